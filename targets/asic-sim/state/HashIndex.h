//===- HashIndex.h - Exact match by open addressing -----------------------===//
//
// A slot holds a row's number and a few bits of its hash; the key itself is at
// the start of its row, beside what the caller wants next. Slots are small, so
// the index can be sparse, and nearly every lookup reads one slot and one row.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/state/LargeVector.h"

#include <cstddef>
#include <cstdint>

namespace braid::sim {

constexpr uint32_t noRow = ~uint32_t{0};
constexpr uint32_t rowBits = 28;

/// Rows of equal length that each start with a key.
struct KeyedRows {
  uint32_t keyWords = 0;
  uint32_t stride = 0;
  LargeVector<uint64_t> words;

  uint64_t *operator[](uint32_t row) { return words.data() + size_t{row} * stride; }
  const uint64_t *operator[](uint32_t row) const { return words.data() + size_t{row} * stride; }

  void prefetch(uint32_t row) const {
    __builtin_prefetch((*this)[row]);
    __builtin_prefetch((*this)[row] + stride - 1);
  }

  /// Code for the common widths passes the width as `Words`, so that its loops unroll. Other code
  /// passes 0.
  template <unsigned Words>
  uint32_t width() const {
    return Words != 0 ? Words : keyWords;
  }
};

/// Holds the numbers of rows whose keys differ and have no bit outside `mask`.
class HashIndex {
public:
  /// All that a lookup reads. It is valid until the index changes.
  struct View {
    /// The row whose key is `key & mask`.
    template <unsigned Words>
    [[gnu::always_inline]] uint32_t find(const KeyedRows &rows, const uint64_t *key,
                                         const uint64_t *mask) const {
      uint32_t width = rows.width<Words>();
      uint64_t hash = hashKey(key, mask, width);
      for (uint32_t at = hash & slotMask; slots[at] != 0; at = (at + 1) & slotMask) {
        uint32_t row = slots[at] ^ tagOf(hash);
        if (row >> rowBits != 0)
          continue;
        uint64_t difference = 0;
        for (uint32_t i = 0; i < width; ++i)
          difference |= (key[i] & mask[i]) ^ rows[row][i];
        if (difference == 0) [[likely]]
          return row;
      }
      return noRow;
    }

    uint64_t hashKey(const uint64_t *key, const uint64_t *mask, uint32_t width) const {
      uint64_t hash = 0;
      for (uint32_t i = 0; i < width; ++i)
        hash = fold(hash ^ (key[i] & mask[i]), multiplier);
      return hash;
    }

    const uint32_t *slots;
    uint32_t slotMask;
    uint64_t multiplier;
  };

  View view() const { return {slots.data(), static_cast<uint32_t>(slots.size() - 1), multiplier}; }

  template <unsigned Words>
  [[gnu::always_inline]] uint32_t find(const KeyedRows &rows, const uint64_t *key,
                                       const uint64_t *mask) const {
    return view().find<Words>(rows, key, mask);
  }

  /// Starts to load what `find` would read once it has `depth` reads behind it.
  void prefetch(const KeyedRows &rows, const uint64_t *key, const uint64_t *mask,
                unsigned depth) const;

  void insert(const KeyedRows &rows, uint32_t row);
  /// Puts `replacement`, which has the same key, in the place of `row`; `noRow` frees the place.
  void replace(const KeyedRows &rows, uint32_t row, uint32_t replacement);

private:
  static uint64_t fold(uint64_t value, uint64_t multiplier) {
    unsigned __int128 product = static_cast<unsigned __int128>(value) * multiplier;
    return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
  }

  /// Never 0, which marks a free slot.
  static uint32_t tagOf(uint64_t hash) { return static_cast<uint32_t>(hash >> 61 | 8) << rowBits; }
  static uint32_t rowIn(uint32_t slot) { return slot & ((1U << rowBits) - 1); }

  uint64_t hashRow(const KeyedRows &rows, uint32_t row) const {
    return view().hashKey(rows[row], rows[row], rows.keyWords);
  }

  void place(const KeyedRows &rows, uint32_t row);
  void rebuild(const KeyedRows &rows, size_t size);

  LargeVector<uint32_t> slots = LargeVector<uint32_t>(1);
  uint64_t multiplier = 0x9e3779b97f4a7c15;
  size_t count = 0;
  /// The taken slots that insertions have passed, beyond the one that each is allowed.
  int64_t detours = 0;
};

} // namespace braid::sim
