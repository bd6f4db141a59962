//===- Repacker.cpp - Squeeze in what a schedule left out -----------------===//

#include "placement/placers/Repacker.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <cmath>

namespace braid::placement {
namespace {

// Costs are in stages' worth of a resource.
constexpr double temperature = 0.01;
/// Each further part takes a share of a stage's crossbars, and narrows its neighbours' windows.
constexpr double partCost = 0.01;

bool isSame(const Fill &a, const Fill &b) {
  return llvm::equal(a.pieces, b.pieces, [](const Fill::Piece &x, const Fill::Piece &y) {
    return x.shape == y.shape && x.units == y.units;
  });
}

/// A piece that would be below its shape's least size goes altogether.
void removeUnits(Fill &fill, unsigned side, int64_t units) {
  Fill::Piece &piece = fill.pieces[side];
  if (piece.units - units < piece.shape->minUnits)
    units = piece.units;
  fill.slots -= units * piece.shape->unitEntries;
  if ((piece.units -= units) == 0)
    piece = {};
}

} // namespace

void Repacker::use(int64_t stage, unsigned resource, int64_t amount) {
  size_t index = stage * model.capacity.size() + resource;
  int64_t before = std::max<int64_t>(-room[index], 0);
  room[index] -= amount;
  if (int64_t change = std::max<int64_t>(-room[index], 0) - before) {
    excess += change;
    cost += penalties[index] * static_cast<double>(change);
  }
}

void Repacker::charge(const Table &table, const Share &share, int64_t sign) {
  for (Demand demand : table.demands)
    use(share.stage, demand.resource, sign * demand.amount);
  if (!table.shapes.empty())
    forEachUse(table, share.fill, [&](unsigned resource, int64_t amount) {
      use(share.stage, resource, sign * amount);
    });
}

/// Touches only the stages in which the layouts differ.
void Repacker::replace(const Table &table, const Layout &from, const Layout &to) {
  const Share *old = from.begin(), *fresh = to.begin();
  while (old != from.end() || fresh != to.end()) {
    if (fresh == to.end() || (old != from.end() && old->stage < fresh->stage))
      charge(table, *old++, -1);
    else if (old == from.end() || old->stage != fresh->stage || !isSame(old->fill, fresh->fill))
      charge(table, *fresh++, 1);
    else
      ++old, ++fresh;
  }
  for (Demand demand : table.lastDemands) {
    if (!from.empty())
      use(from.back().stage, demand.resource, -demand.amount);
    use(to.back().stage, demand.resource, demand.amount);
  }
}

/// The stages that the table's neighbours, where they now lie, leave to it.
std::pair<int64_t, int64_t> Repacker::window(unsigned index) const {
  const Table &table = model.tables[index];
  int64_t first = 0, last = stageCount - 1;
  for (const Edge &edge : table.predecessors)
    first = std::max(first, layouts[edge.table].back().stage + edge.needsLaterStage());
  for (const Edge &edge : table.successors)
    last = std::min(last, layouts[edge.table].front().stage - edge.needsLaterStage());
  return {first, last};
}

/// Whatever the table has on that side of the stage is laid out again in `shape`.
bool Repacker::addEntries(const Table &table, Layout &layout, int64_t stage, const Shape &shape,
                          int64_t entries) {
  Share *share = llvm::find_if(layout, [&](const Share &each) { return each.stage >= stage; });
  if (share == layout.end() || share->stage != stage)
    share = layout.insert(share, {stage, {}});
  if (Fill::Piece piece = share->fill.pieces[shape.side]; piece.shape) {
    entries += piece.units * piece.shape->unitEntries;
    removeUnits(share->fill, shape.side, piece.units);
  }
  int64_t units = unitsFor(shape, entries);
  share->fill.add(shape, units);
  return units <= shape.maxUnits;
}

bool Repacker::start(const Scheduler &scheduler, bool backwards) {
  auto stageOf = [&](int64_t slot) { return backwards ? stageCount - 1 - slot : slot; };
  layouts.assign(model.tables.size(), {});
  for (const Scheduler::Part &part : scheduler.parts()) {
    if (part.slot >= stageCount)
      return false;
    layouts[part.table].push_back({stageOf(part.slot), part.fill});
  }
  for (Layout &layout : layouts)
    llvm::sort(layout, [](const Share &a, const Share &b) { return a.stage < b.stage; });
  for (auto [index, entries] : scheduler.shortfalls()) {
    const Table &table = model.tables[index];
    int64_t slot = scheduler.lastSlot(index);
    if (slot < 0 || model.clusters[table.cluster].size() > 1)
      return false;
    if (table.shapes.empty())
      layouts[index].push_back({stageOf(slot), {}});
    else if (!addEntries(table, layouts[index], stageOf(slot), table.shapes.front(), entries))
      return false;
  }

  room.clear();
  penalties.clear();
  for (int64_t stage = 0; stage < stageCount; ++stage)
    for (int64_t capacity : model.capacity) {
      room.push_back(capacity);
      penalties.push_back(1 / std::max(1.0, static_cast<double>(capacity)));
    }
  excess = 0;
  cost = 0;
  residents.assign(stageCount, {});
  for (auto [index, layout] : llvm::enumerate(layouts)) {
    auto [first, last] = window(index);
    if (layout.front().stage < first || layout.back().stage > last)
      return false;
    replace(model.tables[index], {}, layout);
    for (const Share &share : layout)
      residents[share.stage].push_back(index);
  }
  return true;
}

/// Takes some units from a piece in stage `from`, and makes up for them in `stage`.
bool Repacker::moveUnits(const Table &table, Layout &layout, int64_t from, int64_t stage) {
  auto spare = [&] {
    int64_t slots = 0;
    for (const Share &share : layout)
      slots += share.fill.slots;
    return slots - table.entries;
  };
  Fill &source = llvm::find_if(layout, [&](Share &each) { return each.stage == from; })->fill;
  unsigned side = random.below(2);
  if (!source.pieces[side].shape)
    side = 1 - side;
  int64_t units = source.pieces[side].units;
  if (table.splittable && !random.chance(0.2))
    units = 1 + random.below(std::min<int64_t>(units, int64_t{1} << random.below(6)));
  removeUnits(source, side, units);

  if (int64_t missing = -spare(); missing > 0) {
    const Shape *shape = &table.shapes[random.below(table.shapes.size())];
    const Share *there = llvm::find_if(layout, [&](Share &each) { return each.stage == stage; });
    if (there != layout.end() && there->fill.pieces[shape->side].shape && random.chance(0.8))
      shape = there->fill.pieces[shape->side].shape;
    if (!addEntries(table, layout, stage, *shape, missing))
      return false;
  }
  // Rounding up may have made a unit elsewhere needless.
  Fill &other = layout[random.below(layout.size())].fill;
  for (auto [otherSide, piece] : llvm::enumerate(other.pieces))
    if (piece.shape)
      if (int64_t needless = std::min(spare() / piece.shape->unitEntries, piece.units);
          needless == piece.units || piece.units - needless >= piece.shape->minUnits)
        removeUnits(other, otherSide, needless);
  llvm::erase_if(layout, [](const Share &share) { return share.fill.slots == 0; });
  return true;
}

/// Moves some of what the table has in stage `from` to stage `to`, if its dependencies allow.
bool Repacker::apply(Move &move, int64_t from, int64_t to) {
  const Table &table = model.tables[move.table];
  Layout &layout = layouts[move.table];
  move.before = layout;
  bool isMade = true;
  if (table.shapes.empty() || (!table.splittable && random.chance(0.5)))
    layout.front().stage = to;
  else
    isMade = moveUnits(table, layout, from, to);
  bool isPinned = model.clusters[table.cluster].size() > 1;
  if (!isMade || (!table.splittable && layout.size() > 1) ||
      (isPinned && layout.back().stage != move.before.back().stage)) {
    layout = move.before;
    return false;
  }
  replace(table, move.before, layout);
  cost += partCost * (static_cast<double>(layout.size()) - static_cast<double>(move.before.size()));
  move.to = to;
  return true;
}

void Repacker::undo(const Move &move) {
  replace(model.tables[move.table], layouts[move.table], move.before);
  layouts[move.table] = move.before;
}

void Repacker::commit(const Move &move) {
  if (!llvm::is_contained(residents[move.to], move.table))
    residents[move.to].push_back(move.table);
}

std::optional<unsigned> Repacker::pickResident(int64_t stage) {
  std::vector<unsigned> &tables = residents[stage];
  while (!tables.empty()) {
    unsigned &table = tables[random.below(tables.size())];
    if (llvm::any_of(layouts[table], [&](const Share &share) { return share.stage == stage; }))
      return table;
    table = tables.back();
    tables.pop_back();
  }
  return std::nullopt;
}

/// One move, and if that overfills its stage, a second that makes room there.
void Repacker::step(int64_t from, uint64_t &work) {
  Move moves[2];
  size_t count = 0;
  double before = cost;
  double allowed = before - temperature * std::log(1 - random.fraction());
  for (int64_t source = from; count < 2 && (count == 0 || cost > allowed); ++count) {
    std::optional<unsigned> table = pickResident(source);
    work += 6;
    if (!table)
      break;
    work +=
        (model.tables[*table].predecessors.size() + model.tables[*table].successors.size()) / 16;
    auto [first, last] = window(*table);
    bool swaps = count > 0 && first <= from && from <= last && random.chance(0.8);
    int64_t to = swaps ? from : first + random.below(last - first + 1);
    moves[count].table = *table;
    if (!apply(moves[count], source, to))
      break;
    source = to;
  }
  if (cost <= allowed) {
    for (const Move &move : llvm::ArrayRef(moves, count))
      commit(move);
    return;
  }
  while (count > 0)
    undo(moves[--count]);
  cost = before;
}

/// An overfull stage grows dearer, which lifts the search out of a hollow.
void Repacker::adjustPenalties() {
  overfull.clear();
  size_t index = 0;
  for (int64_t stage = 0; stage < stageCount; ++stage)
    for (int64_t capacity : model.capacity) {
      double least = 1 / std::max(1.0, static_cast<double>(capacity));
      double &penalty = penalties[index];
      if (room[index++] < 0) {
        penalty += least * 0.3;
        overfull.push_back(stage);
      } else {
        penalty = least + (penalty - least) * 0.98;
      }
    }
}

bool Repacker::run(const Scheduler &scheduler, bool backwards, int64_t stages, uint64_t &work,
                   uint64_t workLimit) {
  stageCount = stages;
  work += 4 * model.tables.size() + model.edgeCount / 4;
  if (!start(scheduler, backwards))
    return false;
  while (excess > 0 && work < workLimit) {
    adjustPenalties();
    work += penalties.size() / 16;
    for (int64_t steps = 20 * stages; steps > 0 && excess > 0; --steps)
      step(random.chance(0.3) ? overfull[random.below(overfull.size())] : random.below(stages),
           work);
  }
  return excess == 0;
}

std::vector<Scheduler::Part> Repacker::parts() const {
  std::vector<Scheduler::Part> all;
  for (auto [table, layout] : llvm::enumerate(layouts))
    for (const Share &share : layout)
      all.push_back({static_cast<unsigned>(table), share.stage, share.fill});
  return all;
}

} // namespace braid::placement
