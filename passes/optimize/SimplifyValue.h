//===- SimplifyValue.h - Cheaper ways to compute a value on the chip ------===//

#pragma once

#include "passes/optimize/KnownValues.h"

#include "mlir/IR/Operation.h"

namespace braid::pipe {

/// A cheaper value for the one result of a pure op, built just before it, or null. The op may be
/// changed in place, and is never erased.
///
/// Slices and concatenations are wiring and cost nothing, while every other op costs an ALU and
/// perhaps a stage. So masks, shifts and sums of disjoint bits all become wiring.
mlir::Value simplifyValue(mlir::Operation *op, KnownValues &values);

} // namespace braid::pipe
