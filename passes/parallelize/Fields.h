//===- Fields.h - A program's fields, and new temporaries -----------------===//

#pragma once

#include "passes/parallelize/Pieces.h"

namespace braid::pipe {

class Fields {
public:
  explicit Fields(ProgramOp program);

  mlir::Value read(mlir::OpBuilder &builder, mlir::Location loc, const FieldBits &bits) const;
  FieldOp lookup(mlir::FlatSymbolRefAttr symbol) const { return declarations.at(symbol); }

  /// A field that the caller always writes before any read that matters.
  FieldBits addScratch(mlir::Location loc, unsigned width);
  /// A field whose initial zero the caller relies on.
  FieldBits addZeroed(mlir::Location loc, unsigned width);

private:
  llvm::DenseMap<mlir::Attribute, FieldOp> declarations;
  mlir::OpBuilder declarer;
  unsigned nextNumber = 0;
};

/// Hands out temporaries. The actions of a match never run together, so each gets the same ones.
class TemporaryPool {
public:
  explicit TemporaryPool(Fields &fields) : fields(fields) {}

  void startAction() { used.clear(); }
  FieldBits take(mlir::Location loc, unsigned width) {
    llvm::SmallVector<FieldBits> &list = made[width];
    if (used[width] == list.size())
      list.push_back(fields.addScratch(loc, width));
    return list[used[width]++];
  }

  Fields &fields;

private:
  llvm::DenseMap<unsigned, llvm::SmallVector<FieldBits>> made;
  llvm::DenseMap<unsigned, unsigned> used;
};

} // namespace braid::pipe
