//===- Pieces.h - Values as runs of other values' bits --------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

namespace braid::pipe {

/// Bits `low` and up of a value that is not wiring, or zeros if there is no `source`.
struct Piece {
  mlir::Value source;
  unsigned low = 0;
  unsigned width = 0;

  bool isWhole() const { return source && width == widthOf(source); }
  bool isConstant() const { return !source || source.getDefiningOp<mlir::arith::ConstantOp>(); }
};

/// Most significant first.
using Pieces = llvm::SmallVector<Piece, 2>;

Pieces piecesOf(mlir::Value value);

/// Joins the pieces again. Constants are made afresh, and `build` gives the bits of the others.
mlir::Value joinPieces(mlir::OpBuilder &builder, mlir::Location loc, llvm::ArrayRef<Piece> pieces,
                       llvm::function_ref<mlir::Value(const Piece &)> build);

/// Bits of a field.
struct FieldBits {
  mlir::FlatSymbolRefAttr field;
  unsigned low = 0;
  unsigned width = 0;

  unsigned end() const { return low + width; }
  bool overlaps(const FieldBits &other) const {
    return field == other.field && low < other.end() && other.low < end();
  }
  bool operator==(const FieldBits &) const = default;
};

inline FieldBits bitsOf(WriteOp write) {
  return {write.getFieldAttr(), write.getLow(), widthOf(write.getValue())};
}

/// Nothing unless the piece is of a read.
std::optional<FieldBits> bitsOf(const Piece &piece);

WriteOp makeWrite(mlir::OpBuilder &builder, mlir::Location loc, mlir::FlatSymbolRefAttr field,
                  mlir::Value value, unsigned low = 0);

/// The op's operands, and the uses in its atom of values from outside.
llvm::SmallVector<mlir::OpOperand *, 4> inputsOf(mlir::Operation *op);

/// Whether the op does nothing but yield values.
bool onlyYields(mlir::Operation *op);

/// Erases, at every depth, the ops that only yield unused values, and empty branches.
void eraseUnused(mlir::Block &block);

/// Copies the value and all that it is computed from.
mlir::Value cloneTree(mlir::OpBuilder &builder, mlir::Value value, mlir::IRMapping &copies);

} // namespace braid::pipe
