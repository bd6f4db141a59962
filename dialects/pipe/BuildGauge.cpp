//===- BuildGauge.cpp - How much code a builder has made ------------------===//

#include "dialects/pipe/BuildGauge.h"

#include "dialects/pipe/PipeOps.h"

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr unsigned operandsPerOp = bytesPerOp / sizeof(OpOperand);
/// A new name goes into several hash tables.
constexpr unsigned costOfSymbol = 4;

} // namespace

void BuildGauge::notifyOperationInserted(Operation *op, OpBuilder::InsertPoint) {
  total += 1 + op->getNumOperands() / operandsPerOp;
  if (isa<FieldOp>(op))
    total += costOfSymbol;
  if (auto log = dyn_cast<LogOp>(op))
    total += log.getFormat().size() / bytesPerOp;
  if (op->getNumRegions() == 0)
    return;
  for (Region &region : op->getRegions())
    total += 1 + region.getNumArguments();
  unsigned depth = depths.lookup(op->getParentOp()) + 1;
  depths[op] = depth;
  deepest = std::max(deepest, depth);
}

} // namespace braid::pipe
