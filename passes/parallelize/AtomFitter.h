//===- AtomFitter.h - Fit a cell's new value to a stateful atom -----------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "proto/chip.pb.h"

#include "llvm/ADT/DenseSet.h"

namespace braid::pipe {

/// Builds, in the empty body of `update`, code that `atomOf` reads and that yields `next`, a
/// function of `cell`. `dependents` are all the values computed from `cell`, and `cell` itself.
/// What does not depend on it is computed before `update`. Builds nothing if it fails.
mlir::LogicalResult fitAtom(RegisterUpdateOp update, mlir::Value cell, mlir::Value next,
                            const llvm::DenseSet<mlir::Value> &dependents,
                            const v1::Chip::Atoms &limits);

} // namespace braid::pipe
