//===- NplOps.h - The npl dialect -----------------------------------------===//

#pragma once

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"

#include "dialects/npl/NplDialect.h.inc"
#include "dialects/npl/NplEnums.h.inc"

namespace braid::npl {

constexpr unsigned maxValueBits = 1U << 16;
constexpr unsigned maxStructBits = 1U << 20;
/// The widest index of a strength table or a counter.
constexpr unsigned maxIndexBits = 16;

inline bool isBits(mlir::Type type) {
  return type.isSignlessInteger() && type.getIntOrFloatBitWidth() > 0 &&
         type.getIntOrFloatBitWidth() <= maxValueBits;
}

inline bool isComparison(Operator kind) { return kind >= Operator::Eq; }
inline bool isShift(Operator kind) { return kind == Operator::Shl || kind == Operator::Shr; }

} // namespace braid::npl

#define GET_OP_CLASSES
#include "dialects/npl/NplOps.h.inc"
