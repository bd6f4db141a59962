//===- Lookup.h - A table as packets see it -------------------------------===//
//
// Plain structures with fixed layouts, for generated code as much as for C++.
//
//===----------------------------------------------------------------------===//

#pragma once

#include <cstdint>

namespace braid::sim {

/// The result of a lookup. The action's parameters follow it, from byte 8, as the words of
/// `MatchTable::parameterLayout`. It is valid until the next lookup in the table or write to it.
struct alignas(8) Record {
  /// Twice the index of the action, plus 1 on a hit.
  uint32_t outcome;
  /// The index of the entry; on a miss, the table's size.
  uint32_t entry;

  uint32_t action() const { return outcome >> 1; }
  bool hit() const { return outcome & 1; }
  const uint64_t *data() const { return reinterpret_cast<const uint64_t *>(this + 1); }
};

/// The packets that pass between a key's prefetch and its lookup.
constexpr unsigned prefetchDistance = 16;

struct LookupCounts {
  uint64_t total() const { return hits + misses; }

  uint64_t hits = 0;
  uint64_t misses = 0;
};

struct TablePort;

/// `key` is the words of `MatchTable::keyLayout`; the table applies the masks of its keys itself.
/// The time is only for idle timeouts. Never returns null.
using LookupFunction = const Record *(*)(TablePort * port, const uint64_t *key,
                                         uint64_t nanoseconds);

/// It never moves, but writes to the table change its fields, so load them for each lookup.
struct TablePort {
  LookupFunction lookup = nullptr;
  LookupCounts *counts = nullptr;
};

} // namespace braid::sim
