//===- PathMetadata.cpp - User metadata that travels on one packet path ---===//

#include "passes/lower-p4/psa/PathMetadata.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;

namespace braid::lower_p4 {
namespace {

/// The one write of each field that a deparser writes; null if it has several.
using Writes = DenseMap<Attribute, pipe::WriteOp>;

/// Builds `value` again, if it is mere wiring from fields that have not changed. Else null.
Value rewire(PipeBuilder &out, Value value, const Writes &writes, unsigned depth = 0) {
  Operation *op = value.getDefiningOp();
  auto read = dyn_cast_or_null<pipe::ReadOp>(op);
  if (depth > 3 || (read ? writes.contains(read.getFieldAttr().getAttr())
                         : !isa_and_nonnull<arith::ConstantOp, arith::ExtUIOp, arith::TruncIOp,
                                            pipe::SliceOp, pipe::ConcatOp>(op)))
    return {};
  IRMapping operands;
  for (Value operand : op->getOperands()) {
    Value copy = rewire(out, operand, writes, depth + 1);
    if (!copy)
      return {};
    operands.map(operand, copy);
  }
  return out.clone(*op, operands)->getResult(0);
}

} // namespace

void PathMetadata::addTo(Send &send, PipeBuilder &out, pipe::DeparserOp deparser) const {
  Writes writes;
  deparser.walk([&](pipe::WriteOp write) {
    if (auto [entry, isNew] = writes.try_emplace(write.getFieldAttr().getAttr(), write); !isNew)
      entry->second = nullptr;
  });
  auto surelyRuns = [&](Operation *write) {
    auto branch = dyn_cast<scf::IfOp>(write->getParentOp());
    if (branch && write->getBlock() == branch.thenBlock() &&
        llvm::is_contained(tests, branch.getCondition()))
      write = branch;
    return write->getParentOp() == deparser;
  };
  for (auto [source, destination] : llvm::zip(out.fieldsOf(written), out.fieldsOf(read))) {
    if (!source.lastWrite || !destination.op)
      continue;
    pipe::WriteOp write = writes.lookup(source.op.getSymNameAttr());
    Value value;
    if (write && pipe::widthOf(write.getValue()) == source.width && surelyRuns(write))
      value = rewire(out, write.getValue(), writes);
    send.sets.emplace_back(&destination, value ? value : out.read(source));
  }
}

} // namespace braid::lower_p4
