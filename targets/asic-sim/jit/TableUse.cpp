//===- TableUse.cpp - What generated code assumes of a table --------------===//

#include "targets/asic-sim/jit/TableUse.h"

namespace braid::sim::jit {

/// Comparing this many words takes about as long as one lookup.
static constexpr uint32_t mostListedWords = 10;

static std::optional<TableListing> listingOf(const MatchTable &table) {
  return table.list(mostListedWords / std::max(table.keyLayout().words, 1U));
}

TableUse TableUse::any(const MatchTable &table) {
  return {llvm::BitVector(table.info.actions_size(), true)};
}

TableUse TableUse::current(const MatchTable &table) {
  return {table.actionsUsed(), listingOf(table)};
}

bool TableUse::holdsFor(const MatchTable &table) const {
  return listing ? listing == listingOf(table) : !table.actionsUsed().test(actions);
}

} // namespace braid::sim::jit
