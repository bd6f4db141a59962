//===- LargeVector.h - Arrays that lookups read at random -----------------===//
//
// With small pages, nearly every lookup in a large table would miss the TLB
// as well as the cache.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "llvm/Support/MemAlloc.h"

#include <sys/mman.h>
#include <vector>

namespace braid::sim {

/// Aligns to cache lines, and asks for huge pages where one would be filled.
template <typename T>
struct LargeAllocator {
  using value_type = T;

  static constexpr size_t lineBytes = 64;
  static constexpr size_t hugePageBytes = 2 << 20;

  static size_t alignmentFor(size_t count) {
    return count * sizeof(T) < hugePageBytes ? lineBytes : hugePageBytes;
  }

  T *allocate(size_t count) {
    void *start = llvm::allocate_buffer(count * sizeof(T), alignmentFor(count));
#ifdef MADV_HUGEPAGE
    if (alignmentFor(count) == hugePageBytes)
      madvise(start, count * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T *>(start);
  }

  void deallocate(T *start, size_t count) {
    llvm::deallocate_buffer(start, count * sizeof(T), alignmentFor(count));
  }

  bool operator==(const LargeAllocator &) const = default;
};

template <typename T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

} // namespace braid::sim
