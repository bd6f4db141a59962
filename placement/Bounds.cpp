//===- Bounds.cpp - What no placement can beat ----------------------------===//
//
// One argument gives nearly every bound here. Take the tables that need at least `a` stages before
// them and `b` after them. If together they take `c` stages' worth of some resource, a placement
// has at least a + c + b stages. The same holds in cycles, and holds for the ancestors of a single
// table, which narrows that table's window in turn.
//
// The resource may be made up: a blend of two memories, which binds tables that can use either, or
// a rounded one, which sees that only five units of 3 blocks fit in 16.
//
//===----------------------------------------------------------------------===//

#include "placement/Bounds.h"

#include "placement/Frugal.h"
#include "placement/Packing.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>

namespace braid::placement {
namespace {

/// Rounds up, forgiving the error of a long sum.
int64_t roundUp(double amount) {
  return static_cast<int64_t>(std::ceil(std::min(amount, 1e15) * (1 - 1e-10) - 1e-9));
}

struct Job {
  unsigned table;
  int64_t before, after;
};

struct Squeeze {
  /// From the start of the first stage to the start of the last.
  int64_t length = -1;
  int64_t before = 0, after = 0;
};

/// Applies the argument at the top of this file to any resource, for a fixed set of tables.
class Squeezer {
public:
  Squeezer(std::vector<Job> given, int64_t step) : jobs(std::move(given)), step(step) {
    llvm::sort(jobs, [](const Job &a, const Job &b) {
      return std::pair(a.after, a.table) > std::pair(b.after, b.table);
    });
    for (const Job &job : jobs)
      thresholds.push_back(job.before);
    llvm::sort(thresholds);
    thresholds.erase(llvm::unique(thresholds), thresholds.end());
  }

  /// Returns the tightest window that is longer than `known`, if there is one.
  Squeeze run(llvm::ArrayRef<double> row, int64_t known) const {
    constexpr size_t mostThresholds = 64;
    Squeeze best{known};
    size_t stride = thresholds.size() / mostThresholds + 1;
    for (size_t index = 0; index < thresholds.size(); index += stride) {
      int64_t before = thresholds[index];
      double sum = 0;
      for (size_t at = 0; at < jobs.size(); ++at) {
        const Job &job = jobs[at];
        sum += job.before >= before ? row[job.table] : 0;
        if (sum == 0 || (at + 1 < jobs.size() && jobs[at + 1].after == job.after))
          continue;
        int64_t length = before + (roundUp(sum) - 1) * step + job.after;
        if (length > best.length)
          best = {length, before, job.after};
      }
      // What fits in one stage says nothing that the chains do not.
      if (sum <= 1)
        break;
    }
    return best;
  }

private:
  std::vector<Job> jobs;
  std::vector<int64_t> thresholds;
  int64_t step;
};

/// No stage holds more of `table`'s entries than this, or more are of no use.
int64_t mostSlots(const Table &table, Room room) {
  constexpr int64_t mostEnumerated = 256;
  std::array<int64_t, 2> alone = {};
  for (const Shape &shape : table.shapes)
    alone[shape.side] = std::max(
        alone[shape.side],
        shape.unitEntries * mostUnits(table, shape, {}, unitsFor(shape, table.entries), room));
  int64_t most = std::max(alone[0], alone[1]);
  if (most >= table.entries)
    return most;
  for (const Shape &second : table.shapes) {
    if (second.side != 1)
      continue;
    int64_t limit = mostUnits(table, second, {}, unitsFor(second, table.entries), room);
    if (limit > mostEnumerated)
      return alone[0] + alone[1];
    for (int64_t units = limit; units >= second.minUnits; --units) {
      Fill fill;
      fill.add(second, units);
      if (fill.slots + alone[0] <= most)
        break;
      for (const Shape &first : table.shapes)
        if (first.side == 0)
          most = std::max(most, fill.slots + first.unitEntries *
                                                 mostUnits(table, first, fill,
                                                           unitsFor(first, table.entries), room));
    }
  }
  return most;
}

} // namespace

/// Values uses of resources so that whatever fits in one stage is worth at most 1.
struct Bounds::Scale {
  struct Term {
    unsigned resource;
    int64_t capacity;
    double weight = 1;
  };

  llvm::SmallVector<Term, 2> terms;
  /// If not 0, shares are rounded by the dual feasible function of Fekete and Schepers: more than
  /// 1/(k+1) of a stage counts as 1/k, and less as nothing.
  int64_t rounding = 0;

  double of(unsigned resource, int64_t amount) const {
    for (const Term &term : terms) {
      if (term.resource != resource || term.capacity == 0)
        continue;
      if (rounding == 0 || (rounding + 1) * amount % term.capacity == 0)
        return term.weight * static_cast<double>(amount) / static_cast<double>(term.capacity);
      int64_t steps = (rounding + 1) * amount / term.capacity;
      return term.weight * static_cast<double>(steps) / static_cast<double>(rounding);
    }
    return 0;
  }

  double of(const Demands &demands) const {
    double sum = 0;
    for (Demand demand : demands)
      sum += of(demand.resource, demand.amount);
    return sum;
  }

  /// The least that `table` is worth, given that it takes at least `span` stages.
  double of(const Table &table, int64_t span) const {
    auto stages = static_cast<double>(span);
    double sum = stages * of(table.demands) + of(table.lastDemands);
    if (table.shapes.empty())
      return sum;
    if (!table.splittable && !table.hasTwoMemories)
      return sum + ofWhole(table);
    constexpr double infinity = std::numeric_limits<double>::infinity();
    double perEntry = infinity, perPart = infinity, smallestPart = infinity;
    for (const Shape &shape : table.shapes) {
      double unit = of(shape.memory, shape.unitBlocks);
      int64_t covered = table.shapes.size() == 1
                            ? ceilDiv(table.entries, shape.unitEntries) * shape.unitEntries
                            : table.entries;
      perEntry = std::min(perEntry, unit * static_cast<double>(covered) /
                                        static_cast<double>(shape.unitEntries));
      perPart = std::min(perPart, of(shape.demands));
      smallestPart = std::min(
          smallestPart, of(shape.demands) + of(shape.memory, shape.minUnits * shape.unitBlocks));
    }
    for (const Storage &storage : table.storage)
      sum += of(storage.memory, storage.unitBlocks) *
             static_cast<double>(std::max(span, ceilDiv(table.entries, storage.unitWords)));
    return sum + std::max(perEntry + stages * perPart, stages * smallestPart);
  }

  /// For a table that is exactly one part.
  double ofWhole(const Table &table) const {
    double least = std::numeric_limits<double>::infinity();
    for (const Shape &shape : table.shapes) {
      Fill fill;
      fill.add(shape, unitsFor(shape, table.entries));
      double sum = 0;
      forEachUse(table, fill, [&](unsigned used, int64_t amount) { sum += of(used, amount); });
      least = std::min(least, sum);
    }
    return least;
  }
};

Bounds::Bounds(const Model &model) : model(model) {
  measureTables();
  for (auto [resource, capacity] : llvm::enumerate(model.capacity))
    rows.push_back(makeRow({{{static_cast<unsigned>(resource), capacity}}}));
  windows = findWindows({}, false);
  boundStages();
}

void Bounds::measureTables() {
  spans.assign(model.tables.size(), 1);
  slots.assign(model.tables.size(), 1);
  llvm::SmallVector<int64_t, 16> room = model.capacity;
  for (auto [index, table] : llvm::enumerate(model.tables)) {
    bool isPossible = fits(table.demands, room.data());
    if (isPossible && !table.shapes.empty()) {
      take(table.demands, room.data());
      int64_t most = mostSlots(table, room.data()), mostInLast = most;
      if (!table.lastDemands.empty()) {
        bool lastFits = fits(table.lastDemands, room.data());
        take(table.lastDemands, room.data());
        mostInLast = lastFits ? mostSlots(table, room.data()) : 0;
        take(table.lastDemands, room.data(), -1);
      }
      take(table.demands, room.data(), -1);
      isPossible = mostInLast >= (table.splittable ? 1 : table.entries);
      slots[index] = most;
      if (isPossible && mostInLast < table.entries)
        spans[index] = 1 + ceilDiv(table.entries - mostInLast, most);
    }
    if (!isPossible && !hopeless)
      hopeless = index;
  }
}

Bounds::Row Bounds::makeRow(const Scale &scale) const {
  Row row(model.tables.size());
  for (auto [index, table] : llvm::enumerate(model.tables))
    row[index] = scale.of(table, spans[index]);
  return row;
}

int64_t Bounds::leastUse(unsigned table, unsigned resource) const {
  return roundUp(Scale{{{resource, 1}}}.of(model.tables[table], spans[table]));
}

void Bounds::addDerivedRows() {
  auto total = [](const Row &row) { return std::accumulate(row.begin(), row.end(), 0.0); };
  for (unsigned resource = 0; resource < model.capacity.size(); ++resource) {
    double plain = total(rows[resource]);
    if (plain <= 1)
      continue;
    for (int64_t rounding = 1; rounding <= 5; ++rounding) {
      Row row = makeRow({{{resource, model.capacity[resource]}}, rounding});
      if (total(row) > std::max(1.0, 0.8 * plain) && row != rows[resource])
        rows.push_back(std::move(row));
    }
  }

  // Pairs of resources of which some table can use either.
  constexpr size_t mostPairs = 4;
  std::set<std::pair<unsigned, unsigned>> pairs;
  for (const Table &table : model.tables)
    for (const Shape &second : table.shapes) {
      const Shape &first = table.shapes.front();
      if (second.side != 1 || pairs.size() >= mostPairs)
        continue;
      pairs.emplace(first.memory, second.memory);
      if (!first.demands.empty() && !second.demands.empty() &&
          first.demands[0].resource != second.demands[0].resource)
        pairs.emplace(first.demands[0].resource, second.demands[0].resource);
    }
  for (auto [first, second] : pairs)
    for (double rate : {0.5, 1.0, 2.0, 4.0}) {
      int64_t firstCapacity = model.capacity[first], secondCapacity = model.capacity[second];
      auto firstWorth = static_cast<double>(firstCapacity);
      double share =
          firstWorth / std::max(1.0, firstWorth + rate * static_cast<double>(secondCapacity));
      rows.push_back(
          makeRow({{{first, firstCapacity, share}, {second, secondCapacity, 1 - share}}}));
    }
}

bool Bounds::follows(const Ruler &ruler, unsigned table, const Edge &edge) const {
  return !ruler.perPipeline || model.tables[table].pipeline == model.tables[edge.table].pipeline;
}

Bounds::Windows Bounds::findWindows(const Ruler &ruler, bool countResources) const {
  Windows found;
  sweep(ruler, true, countResources, found.before);
  sweep(ruler, false, countResources, found.after);
  return found;
}

/// Finds each table's least distance from the start of the chip or, going backwards, from its end.
void Bounds::sweep(const Ruler &ruler, bool forwards, bool countResources,
                   std::vector<int64_t> &margin) const {
  margin.assign(model.tables.size(), 0);
  auto extent = [&](unsigned table) { return (spans[table] - 1) * ruler.step; };
  std::vector<unsigned> earlier;
  for (size_t step = 0; step < model.clusters.size(); ++step) {
    const Cluster &cluster = model.clusters[forwards ? step : model.clusters.size() - 1 - step];
    int64_t sharedEnd = 0;
    for (size_t member = 0; member < cluster.size(); ++member) {
      unsigned index = cluster[forwards ? member : cluster.size() - 1 - member];
      const Table &table = model.tables[index];
      for (const Edge &edge : forwards ? table.predecessors : table.successors)
        if (follows(ruler, index, edge))
          margin[index] = std::max(margin[index],
                                   margin[edge.table] + extent(edge.table) + ruler.gaps.of(edge));
      if (countResources) {
        margin[index] = marginFromResources(ruler, forwards, index, earlier, margin);
        earlier.push_back(index);
      }
      sharedEnd = std::max(sharedEnd, margin[index] + (forwards ? extent(index) : 0));
    }
    if (cluster.size() == 1 || ruler.perPipeline)
      continue;
    // Going forwards, a member that can be split may still start early. Its successors then get a
    // weaker bound, which is safe.
    for (unsigned index : cluster)
      if (!forwards || !model.tables[index].splittable)
        margin[index] = sharedEnd;
  }
}

int64_t Bounds::marginFromResources(const Ruler &ruler, bool forwards, unsigned table,
                                    llvm::ArrayRef<unsigned> earlier,
                                    llvm::ArrayRef<int64_t> margin) const {
  // From the near end of each ancestor to the near end of `table`; negative for other tables.
  std::vector<int64_t> distance(model.tables.size(), -1);
  auto reach = [&](unsigned from, int64_t travelled) {
    const Table &source = model.tables[from];
    for (const Edge &edge : forwards ? source.predecessors : source.successors)
      if (follows(ruler, from, edge))
        distance[edge.table] = std::max(distance[edge.table], travelled + ruler.gaps.of(edge));
  };
  std::vector<Job> jobs;
  if (!model.tables[table].splittable)
    jobs.push_back({table, margin[table], 0});
  reach(table, 0);
  for (unsigned ancestor : llvm::reverse(earlier))
    if (distance[ancestor] >= 0) {
      jobs.push_back({ancestor, margin[ancestor], distance[ancestor]});
      reach(ancestor, distance[ancestor] + (spans[ancestor] - 1) * ruler.step);
    }
  Squeezer squeezer(std::move(jobs), ruler.step);
  int64_t length = margin[table];
  for (const Row &row : rows)
    length = squeezer.run(row, length).length;
  return length;
}

void Bounds::boundStages() {
  std::vector<Job> jobs;
  for (unsigned table = 0; table < model.tables.size(); ++table) {
    jobs.push_back({table, before(table), after(table)});
    stageBound = std::max(stageBound, before(table) + spans[table] + after(table));
  }
  Squeezer squeezer(std::move(jobs), 1);
  crowd = {};
  for (auto [index, row] : llvm::enumerate(rows)) {
    Squeeze squeeze = squeezer.run(row, -1);
    stageBound = std::max(stageBound, squeeze.length + 1);
    if (index < model.capacity.size() && squeeze.length + 1 > crowd.stages)
      crowd = {static_cast<unsigned>(index), squeeze.before, squeeze.after, squeeze.length + 1};
  }
}

int64_t Bounds::boundLatency(bool countResources) const {
  Ruler ruler{model.delays, model.stageDelay, true};
  Windows cycles = findWindows(ruler, countResources);
  int64_t total = 0;
  for (unsigned pipeline = 0; pipeline < model.pipelines; ++pipeline) {
    int64_t length = model.exitsEarly ? 0 : (model.stages - 1) * ruler.step;
    std::vector<Job> jobs;
    for (unsigned table = 0; table < model.tables.size(); ++table)
      if (model.tables[table].pipeline == pipeline) {
        jobs.push_back({table, cycles.before[table], cycles.after[table]});
        length = std::max(length, cycles.before[table] + (spans[table] - 1) * ruler.step +
                                      cycles.after[table]);
      }
    Squeezer squeezer(std::move(jobs), ruler.step);
    for (const Row &row : rows)
      length = squeezer.run(row, length).length;
    if (model.pipelines == 1)
      length = std::max(length, (stageBound - 1) * ruler.step);
    total += length + model.exitDelay;
  }
  return total;
}

uint64_t Bounds::boundPower(uint64_t work) {
  uint64_t spent = 0;
  powerBound = 0;
  frugalLayouts.clear();
  for (auto [index, table] : llvm::enumerate(model.tables)) {
    FrugalLayout layout =
        findFrugalLayout(model, table, spans[index], work - std::min(work, spent), spent);
    powerBound += layout.watts;
    frugalLayouts.push_back(std::move(layout.stageSlots));
  }
  return spent;
}

uint64_t Bounds::strengthen(Objective objective, uint64_t work) {
  if (objective == Objective::Power)
    return boundPower(work);
  uint64_t count = model.tables.size(), spent = count * rows.size();
  if (rows.size() == model.capacity.size() && spent <= work)
    addDerivedRows();
  auto depth = static_cast<uint64_t>(std::min<int64_t>(stageBound, 64));
  uint64_t ancestorWork = count * (model.edgeCount + count * rows.size() * depth / 4) / 16;
  bool countResources = ancestorWork <= work;
  if (objective == Objective::Latency) {
    latencyBound = std::max(latencyBound, boundLatency(countResources));
  } else {
    if (countResources)
      windows = findWindows({}, true);
    boundStages();
  }
  return spent + (countResources ? ancestorWork : 0);
}

double Bounds::of(Objective objective) const {
  if (objective == Objective::Power)
    return powerBound;
  return static_cast<double>(objective == Objective::Stages ? stageBound : latencyBound);
}

} // namespace braid::placement
