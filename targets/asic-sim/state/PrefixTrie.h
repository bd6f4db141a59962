//===- PrefixTrie.h - Longest prefix match by a multibit trie -------------===//
//
// The exact keys pick a root by hashing. A node consumes more bits the more
// prefixes lay under it when the trie was built. A prefix that is alone below
// some cell hangs there as a leaf and is compared whole, so memory follows the
// number of prefixes and not their length.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/state/BitLayout.h"
#include "targets/asic-sim/state/HashIndex.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"

#include <cstdint>
#include <vector>

namespace braid::sim {

/// Indexes rows in which the word after the key holds the prefix length, in its low 32 bits.
class PrefixTrie {
public:
  using Wide = unsigned __int128;
  static constexpr uint32_t maxBits = 128;

  /// `exactMask` covers the keys other than `field`.
  PrefixTrie(const KeyedRows &rows, BitField field, llvm::ArrayRef<uint64_t> exactMask,
             llvm::ArrayRef<uint32_t> initialRows);

  /// `Address` is `uint64_t` if the field fits in one, else `Wide`.
  template <typename Address>
  [[gnu::always_inline]] uint32_t find(const uint64_t *key) const {
    constexpr unsigned width = sizeof(Address) * 8;
    Address address = addressIn<Address>(key);
    Cell cell = rootOf(key);
    uint32_t best = noRow;
    for (Address rest = address; cell.hasNode();) {
      uint32_t bits = cell.bits;
      cell = cells[cell.firstBelow() + static_cast<size_t>(rest >> (width - bits))];
      rest <<= bits;
      best = cell.best != 0 ? cell.best - 1 : best;
    }
    if (cell.below == 0)
      return best;
    uint32_t leaf = cell.below - 1;
    return (address ^ addressIn<Address>(rows[leaf])) >> (width - lengthOf(leaf)) == 0 ? leaf
                                                                                       : best;
  }

  /// Starts to load what `find` would read once it has `depth` cells behind it.
  void prefetch(const uint64_t *key, unsigned depth) const;

  void insert(uint32_t row);
  /// `shortened` finds the row with the same key cut to a length, if there is one.
  void erase(uint32_t row, llvm::function_ref<uint32_t(uint32_t length)> shortened);

  /// Whether it has changed so much that a new trie would be shallower or smaller.
  bool isStale() const { return changes > 3 * initialCount + 16; }

private:
  static constexpr unsigned leastNodeBits = 4;

  /// Rows are numbered from 1 here, so that 0 is none.
  struct Cell {
    bool hasNode() const { return bits != 0; }
    size_t firstBelow() const { return size_t{below} << leastNodeBits; }

    /// Those that the node below consumes.
    uint64_t bits : 5 = 0;
    /// That node, or else a leaf's row.
    uint64_t below : 30 = 0;
    /// The longest prefix that ends within this cell's node and covers the cell.
    uint64_t best : 29 = 0;
  };

  struct Node {
    /// The cell that points to it.
    Cell parent;
    /// The bits that the nodes above it consume.
    uint32_t depth = 0;

    uint32_t end() const { return depth + parent.bits; }
  };

  struct Prefix {
    Wide address;
    uint32_t root;
    uint32_t row;
    uint32_t length;
  };

  /// The field, moved to the top of the word.
  template <typename Address>
  Address addressIn(const uint64_t *key) const {
    Address value = key[field.word] >> field.shift;
    if constexpr (sizeof(Address) > 8)
      if (field.bits > 64)
        value |= Address{key[field.word + 1]} << 64;
    return value << (sizeof(Address) * 8 - field.bits);
  }

  uint32_t lengthOf(uint32_t row) const { return static_cast<uint32_t>(rows[row][rows.keyWords]); }

  Cell rootOf(const uint64_t *key) const { return hasExactKeys ? findRoot(key) : firstRoot; }
  Cell findRoot(const uint64_t *key) const;

  /// Makes a root with no node yet if the row's exact keys are new.
  uint32_t rootFor(uint32_t row);
  Node allocate(uint32_t depth, uint32_t bits);
  /// The prefixes are in order of address, and the node's ancestors do not tell them apart.
  Node build(uint32_t depth, llvm::MutableArrayRef<Prefix> prefixes);
  size_t cellIn(Node node, Wide address) const;
  llvm::MutableArrayRef<Cell> cellsCoveredBy(Node node, Wide address, uint32_t length);
  void cover(Node node, Wide address, uint32_t length, uint32_t row);
  void attach(size_t cell, Node child);
  void insertAt(Node node, uint32_t row);

  const KeyedRows &rows;
  BitField field;
  bool hasExactKeys;
  Cell firstRoot;
  LargeVector<Cell> cells;

  std::vector<uint64_t> exactMask;
  KeyedRows rootKeys;
  HashIndex rootIndex;
  std::vector<Cell> roots;
  size_t initialCount;
  size_t changes = 0;
};

} // namespace braid::sim
