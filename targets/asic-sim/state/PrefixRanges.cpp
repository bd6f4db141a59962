//===- PrefixRanges.cpp - Longest prefix match with no unforeseen branch --===//

#include "targets/asic-sim/state/PrefixRanges.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::sim {

/// Real prefixes crowd together, so most buckets must be spare for few to overflow a window.
static constexpr size_t bucketsPerRange = 8;
static constexpr size_t mostBuckets = 1 << 22;

PrefixRanges::PrefixRanges(const KeyedRows &rows, BitField field, uint64_t exactMask,
                           llvm::ArrayRef<uint32_t> liveRows, llvm::ArrayRef<uint64_t> missRecord)
    : keyMask(exactMask | lowBits(field.bits) << field.shift), fieldShift(field.shift),
      recordWords(missRecord.size()) {
  struct Prefix {
    uint64_t first;
    uint32_t freeBits;
    uint32_t row;

    uint64_t last() const { return first | lowBits(freeBits); }
  };
  std::vector<Prefix> prefixes;
  prefixes.reserve(liveRows.size());
  for (uint32_t row : liveRows)
    prefixes.push_back(
        {pointOf(rows[row][0]), field.bits - static_cast<uint32_t>(rows[row][1]), row});
  llvm::sort(prefixes, [](const Prefix &a, const Prefix &b) {
    return a.first != b.first ? a.first < b.first : a.freeBits > b.freeBits;
  });

  starts.reserve(2 * prefixes.size() + window);
  bestRows.reserve(starts.capacity());
  addRange(0, noRow);
  llvm::SmallVector<Prefix> enclosing;
  auto closeInnermost = [&] {
    uint64_t last = enclosing.pop_back_val().last();
    if (last != UINT64_MAX)
      addRange(last + 1, enclosing.empty() ? noRow : enclosing.back().row);
  };
  for (const Prefix &prefix : prefixes) {
    while (!enclosing.empty() && enclosing.back().last() < prefix.first)
      closeInnermost();
    addRange(prefix.first, prefix.row);
    enclosing.push_back(prefix);
  }
  while (!enclosing.empty())
    closeInnermost();
  fillBuckets();
  starts.resize(starts.size() + window - 1, uint64_t{starts.back()});
  bestRows.resize(starts.size(), uint32_t{bestRows.back()});

  records.resize(starts.size() * recordWords);
  for (auto [range, row] : llvm::enumerate(bestRows))
    std::copy_n(row == noRow ? missRecord.data() : rows[row] + 2, recordWords,
                &records[range * recordWords]);
}

void PrefixRanges::addRange(uint64_t start, uint32_t row) {
  if (starts.empty() || starts.back() != start) {
    starts.push_back(start);
    bestRows.emplace_back();
  }
  bestRows.back() = row;
}

void PrefixRanges::fillBuckets() {
  // The outermost few are left to the end buckets: a default route would stretch all the others.
  size_t outer = std::min(window - 1, (starts.size() - 1) / 2);
  lowest = starts[outer];
  uint64_t span = starts[starts.size() - 1 - outer] - lowest;
  while (span >> bucketShift >= std::min(bucketsPerRange * starts.size(), mostBuckets))
    ++bucketShift;
  lastBucket = span >> bucketShift;

  buckets.resize(lastBucket + 2);
  for (uint64_t bucket = 1, range = 0; bucket <= lastBucket; ++bucket) {
    uint64_t point = lowest + (bucket << bucketShift);
    while (range + 1 < starts.size() && starts[range + 1] <= point)
      ++range;
    buckets[bucket] = range;
  }
  buckets.back() = starts.size() - 1;
}

void PrefixRanges::prefetch(uint64_t key, unsigned depth) const {
  const uint32_t *bucket = &buckets[bucketOf(pointOf(key))];
  if (depth == 0)
    return __builtin_prefetch(bucket);
  __builtin_prefetch(&starts[*bucket + 1]);
  __builtin_prefetch(&starts[*bucket + window - 1]);
  prefetchRecords(*bucket);
}

} // namespace braid::sim
