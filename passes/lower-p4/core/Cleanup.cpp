//===- Cleanup.cpp - Turn what has been built into valid, tidy IR ---------===//

#include "passes/lower-p4/core/PipeBuilder.h"

using namespace mlir;

namespace braid::lower_p4 {

/// One P4 state may become several, and values reach another state only through a field.
void PipeBuilder::spillAcrossStates(pipe::ParserOp parser) {
  DenseMap<Value, Field *> spills;
  SmallVector<OpOperand *> foreign;
  for (pipe::StateOp state : parser.getOps<pipe::StateOp>())
    state.walk([&](Operation *op) {
      for (OpOperand &operand : op->getOpOperands())
        if (!state->isAncestor(operand.get().getDefiningOp()))
          foreign.push_back(&operand);
    });
  for (OpOperand *operand : foreign) {
    Value value = operand->get();
    Leaf leaf = leafOf(value);
    setLoc(value.getLoc());
    Field *&field = spills[value];
    if (!leaf.constant && !field) {
      field = &allocateField("$carried", pipe::widthOf(value), /*isLocal=*/true);
      setInsertionPointAfterValue(value);
      write(*field, value);
    }
    setInsertionPoint(operand->getOwner());
    operand->set(leaf.constant ? valueOf(leaf) : read(*field));
  }
}

void PipeBuilder::removeUnused(Block &block) {
  for (Operation &op : llvm::make_early_inc_range(llvm::reverse(block))) {
    for (Region &region : op.getRegions())
      for (Block &inner : region)
        removeUnused(inner);
    bool isUnused = false;
    if (auto branch = dyn_cast<scf::IfOp>(op)) {
      if (branch.elseBlock()->empty())
        branch.elseBlock()->erase();
      isUnused = branch.thenBlock()->empty() && branch.getElseRegion().empty();
      for (Region &region : op.getRegions())
        if (!region.empty() && !isUnused) {
          moveTo(&region.front());
          setLoc(op.getLoc());
          scf::YieldOp::create(*this, ValueRange());
        }
    } else if (auto write = dyn_cast<pipe::WriteOp>(op)) {
      Field &field = *declaredFields.at(write.getFieldAttr().getAttr());
      isUnused = field.isLocal && !field.isRead;
    } else if (op.getNumResults() == 1 && op.use_empty()) {
      isUnused = isa<arith::ConstantOp, pipe::ReadOp>(op) || isMemoryEffectFree(&op);
    }
    if (isUnused)
      op.erase();
  }
}

OwningOpRef<pipe::ProgramOp> PipeBuilder::finish() {
  forgetAll();
  for (pipe::ParserOp parser : owner->getOps<pipe::ParserOp>())
    spillAcrossStates(parser);
  for (Operation &op : *owner->getBody()) {
    if (isa<pipe::ParserOp>(op))
      for (Operation &state : llvm::reverse(op.getRegion(0).front()))
        removeUnused(state.getRegion(0).front());
    else if (isa<pipe::ControlOp, pipe::DeparserOp>(op))
      removeUnused(op.getRegion(0).front());
  }
  for (Field *field : llvm::make_second_range(declaredFields))
    if (field->isLocal && !field->isRead)
      field->op.erase();
  return std::move(owner);
}

} // namespace braid::lower_p4
