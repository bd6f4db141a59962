//===- Registers.h - Logical registers ------------------------------------===//
//
// A register lives in one stage, so code works on a copy in a field. One that
// packets only read is loaded once. Any other is loaded and stored once in each
// segment, as close together as can be, which is the form that a stateful atom has.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/npl/Places.h"
#include "passes/lower-npl/PipeBuilder.h"

#include "llvm/ADT/MapVector.h"

namespace braid::npl {

class Registers {
public:
  /// Declares a `pipe.register` named `REGISTER.FIELD` for each field.
  Registers(mlir::ModuleOp module, const Places &places, PipeBuilder &out);

  mlir::Value read(mlir::SymbolRefAttr place);
  void write(mlir::SymbolRefAttr place, mlir::Value value, unsigned low);

  /// Whether the segment has uses whose loads only `endSegment` will add.
  bool awaitLoading() const { return !accesses.empty(); }
  void endSegment();

private:
  Field copyOf(mlir::SymbolRefAttr place);
  void load(mlir::SymbolRefAttr place);
  void surround(mlir::SymbolRefAttr place, mlir::Block &block,
                llvm::ArrayRef<mlir::Operation *> uses);

  const Places &places;
  PipeBuilder &out;
  llvm::DenseSet<mlir::Attribute> written;
  llvm::DenseSet<mlir::Attribute> loaded;
  /// The segment's reads and writes of the copies of written registers, in order.
  llvm::MapVector<mlir::SymbolRefAttr, llvm::SmallVector<mlir::Operation *>> accesses;
};

} // namespace braid::npl
