//===- Ways.cpp - Where an exact table's entries lie in the chip's SRAM ---===//

#include "targets/asic-sim/state/Ways.h"

#include "llvm/Support/xxhash.h"

namespace braid::sim {
namespace {

/// Four ways that are 95% full seldom need a thousand.
constexpr size_t maxSearchSteps = 1 << 16;
constexpr uint32_t noParent = ~0U;

/// Stands for the key: two keys of one table all but never share it. Never 0.
uint64_t fingerprint(llvm::ArrayRef<uint64_t> key) {
  return llvm::xxh3_64bits({reinterpret_cast<const uint8_t *>(key.data()), 8 * key.size()}) | 1;
}

} // namespace

uint64_t Ways::firstSlot(uint64_t print, uint32_t way) const {
  uint64_t hash = (print ^ (print >> 32)) + way * 0x9e3779b97f4a7c15;
  hash = (hash ^ (hash >> 29)) * 0xbf58476d1ce4e5b9;
  auto word = static_cast<uint64_t>(static_cast<unsigned __int128>(hash) * shape.wordsPerWay >> 64);
  return (way * shape.wordsPerWay + word) * shape.slotsPerWord;
}

uint64_t &Ways::at(uint64_t slot) { return dense.empty() ? sparse[slot] : dense[slot]; }

void Ways::prefetchWords(uint64_t print) const {
  for (uint32_t way = 0; way < shape.ways && !dense.empty(); ++way)
    __builtin_prefetch(&dense[firstSlot(print, way)]);
}

void Ways::prefetch(llvm::ArrayRef<uint64_t> key) const { prefetchWords(fingerprint(key)); }

bool Ways::insert(llvm::ArrayRef<uint64_t> key) {
  constexpr uint64_t denseShare = 64;
  if (dense.empty() && sparse.size() >= shape.slots() / denseShare) {
    dense.resize(shape.slots());
    for (auto [slot, print] : std::exchange(sparse, decltype(sparse)()))
      dense[slot] = print;
  }

  // Breadth first, so the chain is a shortest one, and names no slot twice.
  uint64_t newPrint = fingerprint(key);
  search.assign(1, {~uint64_t{0}, noParent});
  for (uint32_t step = 0; step < search.size() && search.size() < maxSearchSteps; ++step) {
    uint64_t print = step == 0 ? newPrint : at(search[step].slot);
    if (step != 0)
      prefetchWords(print);
    for (uint32_t way = 0; way < shape.ways; ++way) {
      uint64_t first = firstSlot(print, way);
      if (search[step].slot - first < shape.slotsPerWord)
        continue;
      for (uint64_t slot = first; slot < first + shape.slotsPerWord; ++slot) {
        if (at(slot) != 0) {
          search.push_back({slot, step});
          continue;
        }
        for (uint32_t mover = step; mover != 0; mover = search[mover].parent) {
          uint64_t moved = at(search[mover].slot);
          at(std::exchange(slot, search[mover].slot)) = moved;
        }
        at(slot) = newPrint;
        return true;
      }
    }
  }
  return false;
}

void Ways::erase(llvm::ArrayRef<uint64_t> key) {
  uint64_t print = fingerprint(key);
  for (uint32_t way = 0; way < shape.ways; ++way) {
    uint64_t first = firstSlot(print, way);
    for (uint64_t slot = first; slot < first + shape.slotsPerWord; ++slot) {
      if (at(slot) == print) {
        at(slot) = 0;
        return;
      }
    }
  }
}

} // namespace braid::sim
