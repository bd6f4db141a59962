//===- Packing.h - What one table can put in one stage --------------------===//

#pragma once

#include "placement/Model.h"

#include "llvm/ADT/ArrayRef.h"

#include <array>
#include <cstdint>
#include <limits>
#include <optional>

namespace braid::placement {

/// What is left of each resource in a stage. Functions that take it to try things out leave it as
/// they found it.
using Room = int64_t *;

/// A table's parts in one stage: at most one on each side (see `Shape::side`).
struct Fill {
  struct Piece {
    const Shape *shape = nullptr;
    int64_t units = 0;
  };

  std::array<Piece, 2> pieces;
  /// The entries that the pieces hold.
  int64_t slots = 0;

  void add(const Shape &shape, int64_t units) {
    pieces[shape.side] = {&shape, units};
    slots += units * shape.unitEntries;
  }
};

/// Calls `visit(resource, amount)` for what `fill` takes, apart from the table's own demands.
template <typename Visit>
void forEachUse(const Table &table, const Fill &fill, Visit visit) {
  for (const Fill::Piece &piece : fill.pieces) {
    if (!piece.shape)
      continue;
    visit(piece.shape->memory, piece.units * piece.shape->unitBlocks);
    for (Demand demand : piece.shape->demands)
      visit(demand.resource, demand.amount);
  }
  for (const Storage &storage : table.storage)
    visit(storage.memory, storage.blocksFor(fill.slots));
}

inline bool fits(const Demands &demands, const int64_t *room) {
  for (Demand demand : demands)
    if (demand.amount > room[demand.resource])
      return false;
  return true;
}

/// Takes `demands` out of `room`; or puts them back, if `sign` is -1.
inline void take(const Demands &demands, Room room, int64_t sign = 1) {
  for (Demand demand : demands)
    room[demand.resource] -= sign * demand.amount;
}

double wattsOf(const Table &table, const Fill &fill);

/// The most units of `shape`, up to `wanted`, that fit beside `other`, which is on the other side
/// or empty. 0 if the shape's smallest part does not fit.
int64_t mostUnits(const Table &table, const Shape &shape, const Fill &other, int64_t wanted,
                  Room room);

/// The units of `shape` that a part needs to hold `entries`.
inline int64_t unitsFor(const Shape &shape, int64_t entries) {
  return std::max(shape.minUnits, ceilDiv(entries, shape.unitEntries));
}

/// How a table with two memories uses its second.
enum class Spill : uint8_t { WhenFull, Never, Gladly };

/// The free choices in packing. The default holds as many entries as it can.
struct PackingStyle {
  /// If this names a shape, no other on that side is used.
  int8_t onlyShape = -1;
  Spill spill = Spill::WhenFull;
  /// On each side, how many of the units that would fit to leave to others.
  std::array<uint16_t, 2> trim = {};
};

struct PackingRequest {
  /// More than this many slots are of no use.
  int64_t wanted = 1;
  int64_t least = 1;
  int64_t most = std::numeric_limits<int64_t>::max();
  PackingStyle style;
  /// The cost of one of each resource. If empty, the cost of a fill is its power.
  llvm::ArrayRef<double> prices;
};

/// The cheapest fill that holds all that is wanted, or else the largest. `room` must already be
/// short of the table's own demands. Adds the number of shapes tried to `work`.
std::optional<Fill> pack(const Table &table, const PackingRequest &request, Room room,
                         uint64_t &work);

} // namespace braid::placement
