//===- Size.cpp - The largest pipeline that can be compiled ---------------===//

#include "passes/parallelize/Size.h"

#include "dialects/ValueMap.h"
#include "passes/analysis/Instructions.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Numbers the units of a control in order. Straight code takes as many steps as its longest chain
/// of instructions.
class UnitCounter {
public:
  /// Gives the op that passes the limit, or null.
  Operation *addBlock(Block &block);

private:
  struct Source {
    /// The units before it can be used.
    size_t readyAfter = 0;
    /// Only constants and the outcomes of lookups go into it, so a branch on it needs no gateway.
    bool isOutcome = false;
  };

  Source joinOperands(Operation *op) const;
  Operation *addRegions(Operation *op, size_t leastEach);
  void addStraight(Operation *op);

  size_t count = 0;
  /// The units before the present run of straight code.
  size_t runStart = 0;
  ValueMap<Source> values;
  DenseMap<Attribute, size_t> fieldsReadyAfter;
};

UnitCounter::Source UnitCounter::joinOperands(Operation *op) const {
  Source joined{.readyAfter = runStart, .isOutcome = true};
  for (Value operand : op->getOperands()) {
    Source source = values.lookup(operand);
    joined.readyAfter = std::max(joined.readyAfter, source.readyAfter);
    joined.isOutcome &= source.isOutcome;
  }
  return joined;
}

void UnitCounter::addStraight(Operation *op) {
  Source source = joinOperands(op);
  if (auto read = dyn_cast<ReadOp>(op)) {
    source = {.readyAfter = fieldsReadyAfter.lookup(read.getFieldAttr())};
  } else if (isMemoryEffectFree(op)) {
    source.readyAfter += !source.isOutcome && !isWiring(op);
  } else {
    source.isOutcome = false;
    count = std::max({count, source.readyAfter, runStart + 1});
    if (auto write = dyn_cast<WriteOp>(op))
      fieldsReadyAfter[write.getFieldAttr()] = source.readyAfter;
  }
  for (Value result : op->getResults())
    values[result] = source;
}

Operation *UnitCounter::addRegions(Operation *op, size_t leastEach) {
  for (Region &region : op->getRegions()) {
    size_t before = runStart = count;
    if (Operation *past = region.empty() ? nullptr : addBlock(region.front()))
      return past;
    count = std::max(count, before + leastEach);
  }
  runStart = count;
  return nullptr;
}

Operation *UnitCounter::addBlock(Block &block) {
  for (Operation &op : block) {
    Operation *past = nullptr;
    if (isa<scf::IfOp>(op)) {
      count += !joinOperands(&op).isOutcome;
      past = addRegions(&op, 0);
    } else if (isa<ApplyOp>(op)) {
      ++count;
      past = addRegions(&op, 1);
      for (Value result : op.getResults())
        values[result] = {.isOutcome = true};
    } else {
      addStraight(&op);
    }
    if (past || count > maxUnitsAndActions)
      return past ? past : &op;
  }
  return nullptr;
}

} // namespace

LogicalResult refuseUnitCount(Operation *op, Side side) {
  return emitError(op->getLoc()) << stringifySide(side) << " passes the limit of "
                                 << maxUnitsAndActions << " tables, actions, conditions and steps";
}

LogicalResult checkUnitCount(ProgramOp program) {
  for (Side side : bothSides) {
    size_t count = 0;
    for (UnitInterface unit : program.getControl(side).getOps<UnitInterface>())
      if ((count += unit->getNumRegions()) > maxUnitsAndActions)
        return refuseUnitCount(unit, side);
  }
  return success();
}

LogicalResult checkExpectedUnitCount(ProgramOp program) {
  for (Side side : bothSides)
    if (Operation *past = UnitCounter().addBlock(*program.getControl(side).getBody()))
      return refuseUnitCount(past, side);
  return success();
}

} // namespace braid::pipe
