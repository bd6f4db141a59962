//===- Bits.h - Build bit-level values, folding as they are made ----------===//

#pragma once

#include "mlir/IR/Builders.h"
#include "llvm/ADT/APInt.h"
#include "llvm/ADT/SmallVector.h"

#include <optional>

namespace braid::pipe {

std::optional<llvm::APInt> constantOf(mlir::Value value);

mlir::Value makeConstant(mlir::OpBuilder &builder, mlir::Location loc, const llvm::APInt &value);

/// `value` is cut to `width` bits.
mlir::Value makeConstant(mlir::OpBuilder &builder, mlir::Location loc, unsigned width,
                         uint64_t value);

/// Looks through constants, slices and concatenations.
mlir::Value makeSlice(mlir::OpBuilder &builder, mlir::Location loc, mlir::Value input, unsigned low,
                      unsigned width);

/// Most significant first. There must be at least one part.
mlir::Value makeConcat(mlir::OpBuilder &builder, mlir::Location loc, mlir::ValueRange parts);

/// Cuts or zero-extends.
mlir::Value makeResize(mlir::OpBuilder &builder, mlir::Location loc, mlir::Value input,
                       unsigned width);

struct Ternary {
  llvm::APInt value;
  llvm::APInt mask;
};

/// The fewest prefixes that cover the unsigned range from `low` to `high`, both included.
llvm::SmallVector<Ternary> rangeToTernaries(llvm::APInt low, const llvm::APInt &high);

} // namespace braid::pipe
