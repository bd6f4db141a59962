//===- Scheduler.cpp - Place tables one by one, each as early as it fits --===//

#include "placement/placers/Scheduler.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <limits>
#include <queue>

namespace braid::placement {

std::vector<unsigned> orderByRank(const Model &model, bool backwards,
                                  llvm::function_ref<double(unsigned table)> rank) {
  std::vector<unsigned> waiting(model.clusters.size()), order;
  auto forEachFollower = [&](const Table &table, auto visit) {
    for (const Edge &edge : backwards ? table.predecessors : table.successors)
      if (unsigned cluster = model.tables[edge.table].cluster; cluster != table.cluster)
        visit(cluster);
  };
  for (const Table &table : model.tables)
    forEachFollower(table, [&](unsigned cluster) { ++waiting[cluster]; });

  // Ties go to the table that the problem lists first.
  std::priority_queue<std::pair<double, int64_t>> ready;
  auto release = [&](unsigned cluster) {
    double best = std::numeric_limits<double>::lowest();
    for (unsigned table : model.clusters[cluster])
      best = std::max(best, rank(table));
    ready.emplace(best, -int64_t{model.clusters[cluster].front()});
  };
  for (unsigned cluster = 0; cluster < waiting.size(); ++cluster)
    if (waiting[cluster] == 0)
      release(cluster);
  order.reserve(waiting.size());
  while (!ready.empty()) {
    order.push_back(model.tables[-ready.top().second].cluster);
    ready.pop();
    for (unsigned table : model.clusters[order.back()])
      forEachFollower(model.tables[table], [&](unsigned cluster) {
        if (--waiting[cluster] == 0)
          release(cluster);
      });
  }
  return order;
}

Scheduler::Scheduler(const Model &model, const Bounds &bounds)
    : model(model), bounds(bounds), extents(model.tables.size()) {
  for (int64_t capacity : model.capacity)
    prices.push_back(1 / std::max(1.0, static_cast<double>(capacity)));
}

bool Scheduler::run(const Recipe &given, int64_t givenLimit) {
  recipe = &given;
  limit = givenLimit;
  missing.clear();
  room.clear();
  population.clear();
  placed.clear();
  horizon = 0;
  firstOpen.assign(model.capacity.size(), 0);
  awaited.assign(model.capacity.size(), 0);
  if (given.reserves)
    for (const Table &table : model.tables)
      countReserves(table, 1);
  work += 4 + model.edgeCount / 16;

  for (unsigned index : given.order) {
    const Cluster &cluster = model.clusters[index];
    if (given.reserves)
      for (unsigned table : cluster)
        countReserves(model.tables[table], -1);
    if (!(cluster.size() == 1 ? placeTable(cluster.front()) : placeCluster(cluster)))
      return false;
  }
  numberStages(given.backwards);
  return true;
}

void Scheduler::adopt(std::vector<Part> parts) {
  placed = std::move(parts);
  missing.clear();
  horizon = 0;
  for (const Part &part : placed)
    horizon = std::max(horizon, part.slot + 1);
  population.assign(horizon, 0);
  for (const Part &part : placed)
    ++population[part.slot];
  numberStages(false);
}

void Scheduler::countReserves(const Table &table, int64_t sign) {
  for (const Storage &storage : table.storage)
    if (llvm::none_of(table.shapes,
                      [&](const Shape &shape) { return shape.memory == storage.memory; }))
      awaited[storage.memory] += sign * storage.blocksFor(table.entries);
}

Room Scheduler::roomAt(int64_t slot) {
  while (static_cast<int64_t>(population.size()) <= slot) {
    population.push_back(0);
    room.insert(room.end(), model.capacity.begin(), model.capacity.end());
  }
  return room.data() + slot * model.capacity.size();
}

/// Leaves out dependencies within a cluster, which hold once its members end together.
int64_t Scheduler::readySlot(unsigned index) const {
  const Table &table = model.tables[index];
  bool isAlone = model.clusters[table.cluster].size() == 1;
  int64_t slot = 0;
  for (const Edge &edge : recipe->backwards ? table.successors : table.predecessors)
    if (isAlone || model.tables[edge.table].cluster != table.cluster)
      slot = std::max(slot, extents[edge.table].last + recipe->gaps.of(edge));
  return slot;
}

/// The last slot that leaves room for all that must follow the table.
int64_t Scheduler::deadline(unsigned table) const {
  return limit - 1 - (recipe->backwards ? bounds.before(table) : bounds.after(table));
}

Choice Scheduler::choiceFor(unsigned table, size_t part) const {
  if (recipe->choices.empty() || recipe->choices[table].empty())
    return {};
  if (part < recipe->choices[table].size())
    return recipe->choices[table][part];
  Choice choice = recipe->choices[table].back();
  choice.style.trim = {};
  choice.skip = 0;
  return choice;
}

void Scheduler::charge(const Part &part, bool isLast, int64_t sign) {
  const Table &table = model.tables[part.table];
  Room left = roomAt(part.slot);
  take(table.demands, left, sign);
  if (isLast)
    take(table.lastDemands, left, sign);
  if (!table.shapes.empty())
    forEachUse(table, part.fill,
               [&](unsigned resource, int64_t amount) { left[resource] -= sign * amount; });
  population[part.slot] += sign;
}

void Scheduler::commit(const Part &part, bool isLast) {
  charge(part, isLast, 1);
  placed.push_back(part);
}

bool Scheduler::placeTable(unsigned index) {
  const Table &table = model.tables[index];
  int64_t slot = readySlot(index);
  for (Demand demand : table.demands) {
    int64_t &open = firstOpen[demand.resource];
    while (open < horizon && roomAt(open)[demand.resource] == 0)
      ++open;
    slot = std::max(slot, open);
  }
  int64_t remaining = table.entries;
  size_t part = 0;
  int64_t latest = deadline(index);
  for (Choice choice = choiceFor(index, 0);; ++slot) {
    ++work;
    if (slot > latest) {
      missing.push_back({index, remaining});
      extents[index] = {part == 0 ? latest : extents[index].first, latest};
      return true;
    }
    Room left = roomAt(slot);
    if (!fits(table.demands, left))
      continue;
    if (choice.avoidUnused && slot < horizon && population[slot] == 0) {
      --choice.avoidUnused;
      continue;
    }
    std::optional<Fill> fill = fillSlot(index, left, remaining, part == 0, choice);
    if (!fill && slot >= horizon) {
      // No later slot will be any better, so drop the choice and the reserves.
      auto saved = std::exchange(awaited, llvm::SmallVector<int64_t, 16>(awaited.size()));
      fill = fillSlot(index, left, remaining, part == 0, {});
      awaited = saved;
      if (!fill)
        return false;
    }
    if (!fill)
      continue;
    if (choice.skip) {
      --choice.skip;
      continue;
    }
    remaining -= fill->slots;
    commit({index, slot, *fill}, recipe->backwards ? part == 0 : remaining <= 0);
    horizon = std::max(horizon, slot + 1);
    if (part == 0)
      extents[index].first = slot;
    if (remaining <= 0) {
      extents[index].last = slot;
      return true;
    }
    choice = choiceFor(index, ++part);
  }
}

std::optional<Fill> Scheduler::fillSlot(unsigned index, Room left, int64_t remaining, bool isFirst,
                                        const Choice &choice) {
  const Table &table = model.tables[index];
  PackingRequest request{.wanted = remaining, .least = remaining, .style = choice.style};
  if (!table.splittable) {
    request.style.trim = {};
    return packInto(table, left, false, request);
  }
  if (choice.entries)
    request.least = request.wanted = std::min<int64_t>(remaining, choice.entries);
  else
    request.least = std::min(remaining, bounds.stageSlots(index)) * choice.leastEighths / 8;
  if (table.lastDemands.empty() || recipe->backwards)
    return packInto(table, left, isFirst, request);

  // Only the part that completes the table pays for being last.
  if (request.wanted == remaining) {
    PackingRequest completing = request;
    completing.least = remaining;
    if (std::optional<Fill> fill = packInto(table, left, true, completing))
      return fill;
  }
  request.most = remaining - 1;
  return packInto(table, left, false, request);
}

std::optional<Fill> Scheduler::packInto(const Table &table, Room left, bool isLast,
                                        PackingRequest request) {
  if (table.shapes.empty())
    return fits(table.demands, left) ? std::optional(Fill{.slots = table.entries}) : std::nullopt;
  // Jose et al. keep 16 of 106 blocks.
  unsigned memory = table.shapes.front().memory;
  int64_t reserve = 0;
  if (recipe->reserves && table.splittable)
    reserve = std::min(awaited[memory], model.capacity[memory] * 16 / 106);
  if (!recipe->frugal)
    request.prices = prices;

  std::optional<Fill> fill;
  if (!fits(table.demands, left))
    return fill;
  take(table.demands, left);
  if (!isLast || fits(table.lastDemands, left)) {
    take(table.lastDemands, left, isLast);
    reserve = std::min(reserve, left[memory]);
    left[memory] -= reserve;
    fill = pack(table, request, left, work);
    left[memory] += reserve;
    take(table.lastDemands, left, -int64_t{isLast});
  }
  take(table.demands, left, -1);
  return fill;
}

bool Scheduler::placeCluster(const Cluster &cluster) {
  int64_t slot = 0, spans = 0;
  for (unsigned index : cluster) {
    slot = std::max(slot, readySlot(index) + (recipe->backwards ? 0 : bounds.span(index) - 1));
    spans += bounds.span(index);
  }
  slot += choiceFor(cluster.front(), 0).skip;
  for (int64_t hopeless = std::max(slot, horizon) + 2 * spans; slot <= hopeless; ++slot) {
    size_t start = placed.size();
    if (endClusterAt(cluster, slot)) {
      for (unsigned index : cluster)
        extents[index] = {slot, slot};
      for (const Part &part : llvm::drop_begin(placed, start)) {
        Extent &extent = extents[part.table];
        extent = {std::min(extent.first, part.slot), std::max(extent.last, part.slot)};
        horizon = std::max(horizon, part.slot + 1);
      }
      for (unsigned index : cluster)
        if (int64_t latest = deadline(index); extents[index].last > latest) {
          missing.push_back({index, model.tables[index].entries});
          extents[index].last = latest;
        }
      return true;
    }
    for (; placed.size() > start; placed.pop_back())
      charge(placed.back(), placed.back().slot == slot, -1);
  }
  return false;
}

/// Gives each member the least that it needs in `slot`, and then grows those that can be split
/// towards the start of the pipeline.
bool Scheduler::endClusterAt(const Cluster &cluster, int64_t slot) {
  auto tryPart = [&](unsigned index, int64_t at, int64_t wanted, int64_t least, size_t part) {
    ++work;
    const Table &table = model.tables[index];
    PackingStyle style = choiceFor(index, part).style;
    if (!table.splittable)
      style.trim = {};
    return packInto(table, roomAt(at), at == slot,
                    {.wanted = wanted, .least = least, .style = style});
  };
  size_t start = placed.size();
  for (unsigned index : cluster) {
    int64_t least = model.tables[index].splittable ? 1 : model.tables[index].entries;
    std::optional<Fill> fill = tryPart(index, slot, least, least, 0);
    if (!fill)
      return false;
    commit({index, slot, *fill}, true);
  }

  int64_t step = recipe->backwards ? 1 : -1;
  for (auto [member, index] : llvm::enumerate(cluster)) {
    const Table &table = model.tables[index];
    if (!table.splittable)
      continue;
    Part &last = placed[start + member];
    charge(last, true, -1);
    last.fill = tryPart(index, slot, table.entries, 1, 0).value_or(last.fill);
    charge(last, true, 1);
    int64_t remaining = table.entries - last.fill.slots;
    int64_t ready = recipe->backwards ? 0 : readySlot(index);
    size_t part = 1;
    for (int64_t at = slot + step; remaining > 0; at += step) {
      if (at < ready)
        return false;
      if (std::optional<Fill> fill = tryPart(index, at, remaining, 1, part)) {
        commit({index, at, *fill}, false);
        remaining -= fill->slots;
        ++part;
      } else if (population[at] == 0) {
        return false;
      }
    }
  }
  return true;
}

void Scheduler::numberStages(bool backwards) {
  stageNumbers.resize(horizon);
  stageCount = 0;
  for (int64_t step = 0; step < horizon; ++step) {
    int64_t slot = backwards ? horizon - 1 - step : step;
    stageNumbers[slot] = stageCount;
    stageCount += population[slot] != 0;
  }
  work += horizon / 4;
}

Solution Scheduler::solution(llvm::ArrayRef<int64_t> renumbering) const {
  Solution solution;
  solution.mutable_tables()->Reserve(model.problem->tables_size());
  for (const Problem::Table &table : model.problem->tables())
    solution.add_tables()->set_name(table.name());
  for (const Part &part : placed) {
    int64_t stage = stageNumbers[part.slot];
    if (!renumbering.empty())
      stage = renumbering[stage];
    solution.set_stages(std::max<int64_t>(solution.stages(), stage + 1));
    Solution::Table &table = *solution.mutable_tables(static_cast<int>(part.table));
    if (model.tables[part.table].shapes.empty())
      table.add_parts()->set_stage(stage);
    for (const Fill::Piece &piece : part.fill.pieces) {
      if (!piece.shape)
        continue;
      Solution::Part &written = *table.add_parts();
      written.set_stage(stage);
      written.set_memory(model.resourceName(piece.shape->memory));
      written.set_unit_blocks(piece.shape->unitBlocks);
      written.set_units(piece.units);
    }
  }
  return solution;
}

} // namespace braid::placement
