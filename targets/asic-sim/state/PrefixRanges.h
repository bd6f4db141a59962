//===- PrefixRanges.h - Longest prefix match with no unforeseen branch ----===//
//
// Prefixes cut the space of keys into ranges, each with one best row. A key's
// top bits index the sorted ranges, and a fixed number of comparisons does
// the rest. That beats a trie, whose depth the processor cannot foresee, but no
// row can be added, removed or changed.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/state/BitLayout.h"
#include "targets/asic-sim/state/HashIndex.h"

#include <bit>

namespace braid::sim {

/// For rows as `PrefixTrie` takes them, whose keys have one word.
class PrefixRanges {
public:
  /// `exactMask` covers the keys other than `field`. A row's record is all that follows its length.
  PrefixRanges(const KeyedRows &rows, BitField field, uint64_t exactMask,
               llvm::ArrayRef<uint32_t> liveRows, llvm::ArrayRef<uint64_t> missRecord);

  uint32_t findRow(uint64_t key) const { return bestRows[rangeOf(pointOf(key))]; }

  /// A copy of the best row's record, or of the one for a miss.
  [[gnu::always_inline]] const uint64_t *findRecord(uint64_t key) const {
    uint64_t point = pointOf(key);
    prefetchRecords(buckets[bucketOf(point)]);
    return &records[rangeOf(point) * recordWords];
  }

  /// Starts to load what `findRecord` would read once it has `depth` reads behind it.
  void prefetch(uint64_t key, unsigned depth) const;

private:
  /// With the field in the lowest bits, a prefix is a run of consecutive points.
  uint64_t pointOf(uint64_t key) const { return std::rotr(key & keyMask, fieldShift); }

  /// The first and the last bucket also take all points beyond them.
  size_t bucketOf(uint64_t point) const {
    return std::min((std::max(point, lowest) - lowest) >> bucketShift, lastBucket);
  }

  [[gnu::always_inline]] size_t rangeOf(uint64_t point) const {
    const uint32_t *bucket = &buckets[bucketOf(point)];
    size_t first = bucket[0];
    for (size_t count = bucket[1] - first + 1; count > window; count -= count / 2) [[unlikely]]
      first += count / 2 * (starts[first + count / 2] <= point);
    size_t range = first;
    for (size_t index = 1; index < window; ++index)
      range += starts[first + index] <= point;
    return range;
  }

  /// The records are copied in the order of the ranges so that they can load beside the starts.
  void prefetchRecords(size_t first) const {
    __builtin_prefetch(&records[first * recordWords]);
    __builtin_prefetch(&records[(first + window - 1) * recordWords]);
  }

  void addRange(uint64_t start, uint32_t row);
  void fillBuckets();

  /// The ranges that every search looks through.
  static constexpr size_t window = 4;

  uint64_t keyMask;
  int fieldShift;
  unsigned bucketShift = 0;
  uint64_t lowest = 0;
  uint64_t lastBucket = 0;
  /// The range that holds each bucket's first point, and then the last range.
  LargeVector<uint32_t> buckets;
  size_t recordWords;
  // By range. Each lasts until the next starts, and copies of the last fill its window.
  LargeVector<uint64_t> starts;
  LargeVector<uint64_t> records;
  LargeVector<uint32_t> bestRows;
};

} // namespace braid::sim
