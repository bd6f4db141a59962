//===- StraightLine.h - Code without branches, as pure data flow ----------===//

#pragma once

#include "passes/parallelize/Fields.h"

namespace braid::pipe {

/// For the ops from `begin` up to `end`, none of which branches: gives each read what was last
/// written, and leaves only disjoint writes, after all else. Returns how many reads it answered.
unsigned forwardFields(mlir::Block &block, mlir::Block::iterator begin, mlir::Block::iterator end);
unsigned forwardFields(mlir::Block &block);

/// Folds the values of those ops and shares equal ones. What it replaces stays, unused.
void simplifyValues(mlir::Block::iterator begin, mlir::Block::iterator end);

/// Replaces a branch that holds no lookup, emit or send by selects and guarded state ops.
void flattenBranch(mlir::scf::IfOp branch, const Fields &fields);

} // namespace braid::pipe
