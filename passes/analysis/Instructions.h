//===- Instructions.h - What each op is on the chip -----------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "proto/chip.pb.h"

#include <optional>

namespace braid::pipe {

/// Marks a field that every trip writes before it reads it, so that it needs no initial zero.
constexpr llvm::StringLiteral scratchMark = "pipe.scratch";

/// Whether the op only picks and joins bits of its inputs.
inline bool isWiring(mlir::Operation *op) {
  return llvm::isa<SliceOp, ConcatOp, mlir::arith::ExtUIOp, mlir::arith::TruncIOp>(op);
}

/// Whether the value is a list of slices of constants, fields and a match's results.
bool isOperand(mlir::Value value);

struct Opcode {
  v1::Opcode code = v1::MOVE;
  /// The chip has no "greater", so it takes the op's two inputs in the other order.
  bool swapsSources = false;
};

/// Nothing for an op that is no instruction.
std::optional<Opcode> opcodeOf(mlir::Operation *op);
Opcode opcodeOf(mlir::arith::CmpIPredicate predicate);

/// The register, counter, meter or digest that the op touches, or null.
mlir::FlatSymbolRefAttr stateObjectOf(mlir::Operation *op);

} // namespace braid::pipe
