//===- Condition.h - One-bit logic as a gateway holds it ------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

struct Comparison {
  /// EQUAL to LESS_EQUAL_SIGNED.
  v1::Opcode opcode = v1::EQUAL;
  mlir::Value left;
  mlir::Value right;
};

/// An OR of ANDs. With no term it is false, and a term with no comparison is true.
using Condition = llvm::SmallVector<llvm::SmallVector<Comparison, 2>, 1>;

/// Reads a tree of `arith.ori` over trees of `arith.andi` over `arith.cmpi` of operands, or a
/// constant. Nothing if the value has another form.
std::optional<Condition> conditionOf(mlir::Value value);

} // namespace braid::pipe
