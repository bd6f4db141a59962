//===- BuildGauge.h - How much code a builder has made --------------------===//

#pragma once

#include "mlir/IR/Builders.h"

namespace braid::pipe {

/// About the memory that one op takes.
constexpr unsigned bytesPerOp = 128;

/// One op of the source can become any number of pipe ops, so a lowering limits what it builds.
class BuildGauge : public mlir::OpBuilder::Listener {
public:
  /// Ops, with more for those that have regions, names, long lists or long text.
  uint64_t size() const { return total; }
  /// The deepest nesting of regions so far.
  unsigned depth() const { return deepest; }

private:
  void notifyOperationInserted(mlir::Operation *op, mlir::OpBuilder::InsertPoint) override;

  uint64_t total = 0;
  unsigned deepest = 0;
  llvm::DenseMap<mlir::Operation *, unsigned> depths;
};

} // namespace braid::pipe
