//===- Ways.h - Where an exact table's entries lie in the chip's SRAM -----===//
//
// Each way hashes a key to one word, and the entry must be in a slot of one of
// those words. An insert moves other entries to their other ways to make room.
// This decides only whether an entry fits. Packets find the same entries
// through the table's own index, which is quicker on a processor.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/state/LargeVector.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/DenseMap.h"

#include <cstdint>
#include <vector>

namespace braid::sim {

struct WayShape {
  uint32_t ways = 1;
  uint64_t wordsPerWay = 1;
  uint32_t slotsPerWord = 1;

  uint64_t slots() const { return wordsPerWay * ways * slotsPerWord; }
};

class Ways {
public:
  explicit Ways(WayShape shape) : shape(shape) {}

  /// Starts to load the words in which `insert` will look first.
  void prefetch(llvm::ArrayRef<uint64_t> key) const;
  /// False, with nothing moved, if no chain of moves frees a slot.
  bool insert(llvm::ArrayRef<uint64_t> key);
  void erase(llvm::ArrayRef<uint64_t> key);

  const WayShape shape;

private:
  /// An entry that could move, and the step whose entry would then take its slot.
  struct Step {
    uint64_t slot;
    uint32_t parent;
  };

  uint64_t firstSlot(uint64_t print, uint32_t way) const;
  void prefetchWords(uint64_t print) const;
  uint64_t &at(uint64_t slot);

  /// The fingerprint of each slot's key, or 0. A table that is nearly empty keeps only those
  /// that it has used.
  LargeVector<uint64_t> dense;
  llvm::DenseMap<uint64_t, uint64_t> sparse;
  std::vector<Step> search;
};

} // namespace braid::sim
