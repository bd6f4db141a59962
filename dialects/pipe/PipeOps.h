//===- PipeOps.h - The pipe dialect ---------------------------------------===//

#pragma once

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#include "dialects/pipe/PipeDialect.h.inc"
#include "dialects/pipe/PipeEnums.h.inc"

namespace braid::pipe {

inline bool isBits(mlir::Type type) {
  return type.isSignlessInteger() && type.getIntOrFloatBitWidth() > 0;
}

inline unsigned widthOf(mlir::Value value) {
  return llvm::cast<mlir::IntegerType>(value.getType()).getWidth();
}

struct FieldResource : mlir::SideEffects::Resource::Base<FieldResource> {
  llvm::StringRef getName() final { return "fields"; }
};

/// The packet position, and what the deparser has put out.
struct PacketResource : mlir::SideEffects::Resource::Base<PacketResource> {
  llvm::StringRef getName() final { return "packet"; }
};

/// All that outlasts a packet.
struct StateResource : mlir::SideEffects::Resource::Base<StateResource> {
  llvm::StringRef getName() final { return "state"; }
};

mlir::LogicalResult verifyUnit(mlir::Operation *op);

} // namespace braid::pipe

#include "dialects/pipe/PipeInterfaces.h.inc"

#define GET_OP_CLASSES
#include "dialects/pipe/PipeOps.h.inc"

namespace braid::pipe {

constexpr Side bothSides[] = {Side::Ingress, Side::Egress};

/// The outcome of a `pipe.match`.
constexpr int32_t matchOutcome(unsigned action, bool hit) { return 2 * action + (hit ? 1 : 0); }

/// The `when` operand of an op from StateOps.td; nothing for any other op.
std::optional<mlir::MutableOperandRange> guardOf(mlir::Operation *op);

} // namespace braid::pipe
