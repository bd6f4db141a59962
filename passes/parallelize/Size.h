//===- Size.h - The largest pipeline that can be compiled -----------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

namespace braid::pipe {

/// The analyses of exclusion and of sharing keep a bit for each pair of these.
constexpr size_t maxUnitsAndActions = 1 << 15;

/// Reports that `side` passes the limit at `op`.
mlir::LogicalResult refuseUnitCount(mlir::Operation *op, Side side);

/// Reports a side that is past the limit, in the phase `parallel`.
mlir::LogicalResult checkUnitCount(ProgramOp program);

/// The same for lowered code, by the units that it would become as it stands. The passes between
/// the two take seconds on so large a program, and this spares its user the wait.
mlir::LogicalResult checkExpectedUnitCount(ProgramOp program);

} // namespace braid::pipe
