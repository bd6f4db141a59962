//===- ShortenLives.cpp - Move planned units so that fewer bits are live --===//
//
// A placer puts a table as early as it can, often long before its results are
// used. This is a local search: each unit goes to the stage, among those that its
// dependencies and the resources allow, with the least sum of the squares of the
// bits that are live in each stage. Ties go late and early by turns, so that a
// unit makes way for its neighbours.
//
//===----------------------------------------------------------------------===//

#include "passes/place/ShortenLives.h"

#include "passes/map/FieldUse.h"

using namespace mlir;
using braid::placement::Problem;
using braid::placement::Solution;

namespace braid::pipe {
namespace {

constexpr unsigned sweeps = 5;

struct Link {
  unsigned unit;
  /// The stages that must lie between the end of one and the start of the other.
  int gap;
};

struct Unit {
  int first = 0;
  int last = 0;
  bool canMove = true;
  SmallVector<Link> before, after;
  /// By resource, in the last stage.
  SmallVector<int64_t, 12> use;
  SmallVector<unsigned> fields;
};

/// A field whose life depends on the stages of its units.
struct Field {
  int64_t width = 0;
  bool isUsedAtStart = false;
  bool isUsedAtEnd = false;
  SmallVector<unsigned> units;
};

class Shortener {
public:
  Shortener(const Problem &problem, const Solution &solution);

  /// Of one side, whose units start at `firstUnit`.
  void run(const ProgramIndex &index, const SideUse &use, unsigned firstUnit);

  std::vector<Unit> units;

private:
  void addTable(const Problem::Table &table, const Solution::Table &placed);
  void count(const Unit &unit, int sign);
  void count(const Field &field, int sign);
  void improve(Unit &unit, bool prefersLate);

  int stages;
  llvm::StringMap<unsigned> resources;
  /// By stage and resource.
  std::vector<SmallVector<int64_t, 12>> room;
  std::vector<Field> fields;
  /// By stage.
  std::vector<int64_t> liveBits;
};

void Shortener::addTable(const Problem::Table &table, const Solution::Table &placed) {
  Unit &unit = units.emplace_back();
  unit.first = placed.parts().begin()->stage();
  unit.last = placed.parts().rbegin()->stage();
  unit.canMove = unit.first == unit.last;
  unit.use.resize(resources.size());
  // Each part pays in full, which is too much where a stage has two, and so safe.
  for (const Solution::Part &part : placed.parts()) {
    auto charge = [&](StringRef name, int64_t amount) {
      room[part.stage()][resources.at(name)] -= amount;
      unit.use[resources.at(name)] += amount;
    };
    auto chargeAll = [&](const auto &demands) {
      for (const Problem::Demand &demand : demands)
        charge(demand.resource(), demand.amount());
    };
    chargeAll(table.demands());
    if (int(part.stage()) == unit.last)
      chargeAll(table.last_stage_demands());
    for (const Problem::Shape &shape : table.shapes()) {
      if (shape.memory() != part.memory() || shape.unit_blocks() != part.unit_blocks())
        continue;
      chargeAll(shape.demands());
      charge(shape.memory(), int64_t{part.units()} * part.unit_blocks());
      uint64_t slots = uint64_t{part.units()} * shape.unit_entries();
      for (const Problem::Storage &storage : table.storage())
        charge(storage.memory(),
               llvm::divideCeil(slots, storage.unit_words()) * storage.unit_blocks());
    }
  }
}

Shortener::Shortener(const Problem &problem, const Solution &solution)
    : stages(solution.stages()), room(stages) {
  for (auto [number, resource] : llvm::enumerate(problem.chip().resources())) {
    resources[resource.name()] = number;
    for (auto &left : room)
      left.push_back(resource.capacity());
  }
  llvm::StringMap<unsigned> numbers;
  for (auto [table, placed] : llvm::zip_equal(problem.tables(), solution.tables())) {
    numbers[table.name()] = units.size();
    addTable(table, placed);
  }
  for (const Problem::Dependency &dependency : problem.dependencies()) {
    unsigned from = numbers.at(dependency.from()), to = numbers.at(dependency.to());
    int gap = dependency.kind() == Problem::Dependency::MATCH ||
              dependency.kind() == Problem::Dependency::ACTION;
    units[from].after.push_back({to, gap});
    units[to].before.push_back({from, gap});
  }
  for (const Problem::Group &group : problem.groups())
    for (const std::string &name : group.tables())
      units[numbers.at(name)].canMove = false;
}

void Shortener::count(const Field &field, int sign) {
  int birth = field.isUsedAtStart ? 0 : stages, death = field.isUsedAtEnd ? stages - 1 : 0;
  for (unsigned unit : field.units) {
    birth = std::min(birth, units[unit].first);
    death = std::max(death, units[unit].last);
  }
  for (int stage = birth; stage <= death; ++stage)
    liveBits[stage] += sign * field.width;
}

void Shortener::count(const Unit &unit, int sign) {
  for (auto [left, amount] : llvm::zip_equal(room[unit.last], unit.use))
    left -= sign * amount;
  for (unsigned field : unit.fields)
    count(fields[field], sign);
}

void Shortener::improve(Unit &unit, bool prefersLate) {
  int earliest = 0, latest = stages - 1;
  for (Link link : unit.before)
    earliest = std::max(earliest, units[link.unit].last + link.gap);
  for (Link link : unit.after)
    latest = std::min(latest, units[link.unit].first - link.gap);
  if (!unit.canMove || earliest == latest)
    return;

  count(unit, -1);
  int home = unit.last, best = home;
  double leastCost = INFINITY;
  for (int stage = earliest; stage <= latest; ++stage) {
    if (stage != home && !llvm::equal(unit.use, room[stage], [](int64_t amount, int64_t left) {
          return amount == 0 || amount <= left;
        }))
      continue;
    unit.first = unit.last = stage;
    count(unit, 1);
    double cost = 0;
    for (int64_t bits : liveBits)
      cost += double(bits) * double(bits);
    count(unit, -1);
    if (cost < leastCost || (cost == leastCost && prefersLate)) {
      leastCost = cost;
      best = stage;
    }
  }
  unit.first = unit.last = best;
  count(unit, 1);
}

void Shortener::run(const ProgramIndex &index, const SideUse &use, unsigned firstUnit) {
  fields.clear();
  liveBits.assign(stages, 0);
  for (auto [width, source] : llvm::zip_equal(index.widths, use.fields)) {
    if (!source.needsContainers || (source.isUsedAtStart && source.isUsedAtEnd))
      continue;
    Field field{width, source.isUsedAtStart, source.isUsedAtEnd};
    auto addSite = [&](unsigned site) {
      unsigned unit = firstUnit + use.unitOfSite[site];
      if (!units[unit].fields.empty() && units[unit].fields.back() == fields.size())
        return;
      units[unit].fields.push_back(fields.size());
      field.units.push_back(unit);
    };
    llvm::for_each(source.readers, addSite);
    for (const FieldUse::Write &write : source.writes)
      addSite(write.site);
    count(fields.emplace_back(std::move(field)), 1);
  }

  MutableArrayRef<Unit> own = MutableArrayRef(units).slice(firstUnit, use.units.size());
  for (unsigned sweep = 0; sweep < sweeps; ++sweep) {
    for (Unit &unit : llvm::reverse(own))
      improve(unit, /*prefersLate=*/true);
    for (Unit &unit : own)
      improve(unit, /*prefersLate=*/false);
  }
}

} // namespace

unsigned shortenLives(ProgramOp program, const Problem &problem, Solution &solution) {
  ProgramIndex index(program);
  std::array<SideUse, 2> uses = findFieldUses(index);
  Shortener shortener(problem, solution);
  unsigned firstUnit = 0;
  for (auto [side, use] : llvm::zip(bothSides, uses)) {
    if (!program.getControl(side).getContainers())
      shortener.run(index, use, firstUnit);
    firstUnit += use.units.size();
  }

  unsigned moves = 0, stages = 0;
  for (auto [unit, table] : llvm::zip_equal(shortener.units, *solution.mutable_tables())) {
    stages = std::max<unsigned>(stages, unit.last + 1);
    if (int(table.parts().rbegin()->stage()) == unit.last)
      continue;
    ++moves;
    for (Solution::Part &part : *table.mutable_parts())
      part.set_stage(unit.last);
  }
  solution.set_stages(stages);
  return moves;
}

} // namespace braid::pipe
