//===- KeyConditions.h - Conditions as rows of the parser's TCAM ----------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

namespace braid::pipe {

/// Whether the op is one-bit logic, or a comparison with a constant, that rows can decide.
bool isDecidedByRows(mlir::Operation *op);

/// If the key is such an op, matches on its inputs instead, and returns true.
bool matchConditionInputs(TransitionOp transition);

} // namespace braid::pipe
