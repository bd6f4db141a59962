//===- HashIndex.cpp - Exact match by open addressing ---------------------===//

#include "targets/asic-sim/state/HashIndex.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace braid::sim {

/// A small index can afford to be sparser, and then mispredicts fewer branches.
static size_t slotsFor(size_t rows) {
  return std::bit_ceil(std::max(2 * rows, std::min<size_t>(8 * rows, 1 << 14)));
}

void HashIndex::prefetch(const KeyedRows &rows, const uint64_t *key, const uint64_t *mask,
                         unsigned depth) const {
  View index = view();
  uint64_t hash = index.hashKey(key, mask, rows.keyWords);
  uint32_t at = hash & index.slotMask;
  if (depth == 0)
    return __builtin_prefetch(&slots[at]);
  for (; slots[at] != 0; at = (at + 1) & index.slotMask)
    if ((slots[at] ^ tagOf(hash)) >> rowBits == 0)
      rows.prefetch(rowIn(slots[at]));
}

void HashIndex::place(const KeyedRows &rows, uint32_t row) {
  uint64_t hash = hashRow(rows, row);
  size_t at = hash & (slots.size() - 1);
  for (--detours; slots[at] != 0; ++detours)
    at = (at + 1) & (slots.size() - 1);
  slots[at] = tagOf(hash) | row;
}

void HashIndex::rebuild(const KeyedRows &rows, size_t size) {
  detours = 0;
  for (uint32_t slot : std::exchange(slots, LargeVector<uint32_t>(size)))
    if (slot != 0)
      place(rows, rowIn(slot));
}

void HashIndex::insert(const KeyedRows &rows, uint32_t row) {
  if (slotsFor(++count) > slots.size())
    rebuild(rows, slotsFor(count));
  place(rows, row);
  // Keys that crowd together under one multiplier do not under the next.
  if (detours > static_cast<int64_t>(count) + 16) {
    multiplier = fold(multiplier, multiplier) | 1;
    rebuild(rows, slots.size());
  }
}

void HashIndex::replace(const KeyedRows &rows, uint32_t row, uint32_t replacement) {
  size_t slotMask = slots.size() - 1;
  uint64_t hash = hashRow(rows, row);
  size_t hole = hash & slotMask;
  while (slots[hole] != (tagOf(hash) | row))
    hole = (hole + 1) & slotMask;
  if (replacement != noRow) {
    slots[hole] = tagOf(hash) | replacement;
    return;
  }

  // Each later row of the run moves up if the hole lies on its way.
  for (size_t at = (hole + 1) & slotMask; slots[at] != 0; at = (at + 1) & slotMask)
    if (((at - hashRow(rows, rowIn(slots[at]))) & slotMask) >= ((at - hole) & slotMask))
      slots[std::exchange(hole, at)] = slots[at];
  slots[hole] = 0;
  --count;
}

} // namespace braid::sim
