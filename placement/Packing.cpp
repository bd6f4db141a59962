//===- Packing.cpp - What one table can put in one stage ------------------===//

#include "placement/Packing.h"

#include <algorithm>

namespace braid::placement {
namespace {

bool fillFits(const Table &table, const Fill &fill, Room room) {
  // Uses of one resource add up, so each is taken out before the next is checked.
  std::array<int64_t, maxResources> left;
  for (const Fill::Piece &piece : fill.pieces)
    if (piece.shape) {
      left[piece.shape->memory] = room[piece.shape->memory];
      for (Demand demand : piece.shape->demands)
        left[demand.resource] = room[demand.resource];
    }
  for (const Storage &storage : table.storage)
    left[storage.memory] = room[storage.memory];
  bool fitsAll = true;
  forEachUse(table, fill, [&](unsigned resource, int64_t amount) {
    fitsAll &= (left[resource] -= amount) >= 0;
  });
  return fitsAll;
}

class Packer {
public:
  Packer(const Table &table, const PackingRequest &request, Room room, uint64_t &work)
      : table(table), request(request), style(request.style), room(room), work(work) {}

  std::optional<Fill> run() {
    for (const Shape &shape : table.shapes)
      if (shape.side == 0 && allows(shape))
        consider(extend({}, shape));
    bool isSatisfied = best && best->slots >= request.wanted && !request.prices.empty();
    if (table.hasTwoMemories && style.spill != Spill::Never &&
        (!isSatisfied || style.spill == Spill::Gladly))
      for (const Shape &shape : table.shapes)
        if (shape.side == 1 && allows(shape))
          spillInto(shape);
    return best;
  }

private:
  bool allows(const Shape &shape) const {
    if (style.onlyShape < 0)
      return true;
    const Shape &only = table.shapes[style.onlyShape];
    return only.side != shape.side || &only == &shape;
  }

  /// `fill` with as much of `shape` as is of use.
  Fill extend(Fill fill, const Shape &shape) {
    ++work;
    int64_t wanted = unitsFor(shape, request.wanted - fill.slots);
    if (fill.slots + wanted * shape.unitEntries > request.most)
      wanted = (request.most - fill.slots) / shape.unitEntries;
    if (int64_t units = mostUnits(table, shape, fill, wanted, room))
      fill.add(shape, std::max(units - style.trim[shape.side], shape.minUnits));
    return fill;
  }

  /// The second memory is filled first, since its entries may need storage in the first.
  void spillInto(const Shape &second) {
    Fill spilled = extend({}, second);
    if (spilled.slots == 0)
      return;
    consider(spilled);
    if (spilled.slots >= request.wanted && style.spill == Spill::Gladly)
      return;
    int64_t units = spilled.pieces[1].units - (spilled.slots >= request.wanted);
    if (units < second.minUnits)
      return;
    for (const Shape &first : table.shapes) {
      if (first.side != 0 || !allows(first))
        continue;
      auto both = [&](int64_t spilledUnits) {
        Fill fill;
        fill.add(second, spilledUnits);
        return extend(fill, first);
      };
      Fill fill = both(units);
      consider(fill);
      if (fill.slots < request.wanted || style.spill == Spill::Gladly)
        continue;
      for (int64_t low = second.minUnits, high = units; low < high;) {
        int64_t middle = (low + high) / 2;
        fill = both(middle);
        consider(fill);
        if (fill.slots >= request.wanted)
          high = middle;
        else
          low = middle + 1;
      }
    }
  }

  double costOf(const Fill &fill) const {
    if (request.prices.empty())
      return wattsOf(table, fill);
    double cost = 0;
    forEachUse(table, fill, [&](unsigned resource, int64_t amount) {
      cost += request.prices[resource] * static_cast<double>(amount);
    });
    if (const Fill::Piece &spilled = fill.pieces[1]; spilled.shape)
      cost += (style.spill == Spill::Gladly ? -1 : 100) * request.prices[spilled.shape->memory] *
              static_cast<double>(spilled.units * spilled.shape->unitBlocks);
    return cost;
  }

  void consider(const Fill &fill) {
    int64_t useful = std::min(fill.slots, request.wanted);
    if (fill.slots < request.least || useful < bestUseful)
      return;
    double cost = table.shapes.size() == 1 ? 0 : costOf(fill);
    if (best && useful == bestUseful && cost >= bestCost)
      return;
    best = fill;
    bestUseful = useful;
    bestCost = cost;
  }

  const Table &table;
  const PackingRequest &request;
  const PackingStyle &style;
  Room room;
  uint64_t &work;
  std::optional<Fill> best;
  int64_t bestUseful = 1;
  double bestCost = 0;
};

} // namespace

double wattsOf(const Table &table, const Fill &fill) {
  double watts = table.storageWatts;
  for (const Fill::Piece &piece : fill.pieces)
    if (piece.shape)
      watts += piece.shape->partWatts + static_cast<double>(piece.units) * piece.shape->unitWatts;
  return watts;
}

int64_t mostUnits(const Table &table, const Shape &shape, const Fill &other, int64_t wanted,
                  Room room) {
  int64_t high = std::min(wanted, shape.maxUnits);
  if (shape.minUnits * shape.unitBlocks > room[shape.memory] || high < shape.minUnits ||
      !fits(shape.demands, room))
    return 0;
  if (high * shape.unitBlocks > room[shape.memory])
    high = room[shape.memory] / shape.unitBlocks;
  auto fitsWith = [&](int64_t units) {
    Fill fill = other;
    fill.add(shape, units);
    return fillFits(table, fill, room);
  };
  if (fitsWith(high))
    return high;
  int64_t low = shape.minUnits;
  if (low == high || !fitsWith(low))
    return 0;
  while (high - low > 1) {
    int64_t middle = (low + high) / 2;
    (fitsWith(middle) ? low : high) = middle;
  }
  return low;
}

std::optional<Fill> pack(const Table &table, const PackingRequest &request, Room room,
                         uint64_t &work) {
  return Packer(table, request, room, work).run();
}

} // namespace braid::placement
