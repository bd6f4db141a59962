//===- TableUse.h - What generated code assumes of a table ----------------===//
//
// A switch is rarely set up to use all that its program can do. Code that
// leaves out the actions that no entry names, and has the entries of the
// smallest tables built in, is several times smaller and faster. It holds
// until software says otherwise.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/state/MatchTable.h"

namespace braid::sim::jit {

struct TableUse {
  /// Holds whatever software writes.
  static TableUse any(const MatchTable &table);
  static TableUse current(const MatchTable &table);

  bool holdsFor(const MatchTable &table) const;

  /// Those that a lookup can give.
  llvm::BitVector actions;
  /// If present, the code searches this in place of the table.
  std::optional<TableListing> listing;
};

} // namespace braid::sim::jit
