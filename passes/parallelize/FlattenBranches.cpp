//===- FlattenBranches.cpp - Branches that are cheaper as selects ---------===//
//
// A short-circuit `&&` or `||` arrives as a branch that yields a bit; as logic it
// is part of one gateway. In an action, a branch on one bit would move its arms
// to a later stage, where the parameters are gone; a select runs at once.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/StraightLine.h"
#include "passes/parallelize/Transforms.h"

using namespace mlir;

namespace braid::pipe {
namespace {

bool holdsOnly(scf::IfOp branch, function_ref<bool(Operation *)> isAllowed) {
  return llvm::all_of(branch->getRegions(), [&](Region &arm) {
    return arm.empty() ||
           llvm::all_of(llvm::make_pointer_range(arm.front().without_terminator()), isAllowed);
  });
}

bool isLogic(scf::IfOp branch) {
  return branch.getNumResults() != 0 &&
         llvm::all_of(branch.getResults(), [](Value result) { return widthOf(result) == 1; }) &&
         holdsOnly(branch, [](Operation *op) { return onlyYields(op) && !guardOf(op); });
}

bool isSelectInAction(scf::IfOp branch) {
  Value bit = branch.getCondition();
  bool isNegated = false;
  if (auto negation = bit.getDefiningOp<arith::XOrIOp>();
      negation && constantOf(negation.getRhs())) {
    bit = negation.getLhs();
    isNegated = true;
  }
  return isa<ApplyOp>(branch->getParentOp()) && isOperand(bit) &&
         holdsOnly(branch, [&](Operation *op) {
           bool hasGuardAtHand = !isNegated && op->getBlock() == branch.thenBlock();
           return isa<WriteOp>(op) || (onlyYields(op) && isOperand(op->getResult(0))) ||
                  (hasGuardAtHand && guardOf(op) && op->getNumResults() == 0);
         });
}

} // namespace

LogicalResult flattenBranches(Job &job) {
  std::optional<Fields> fields;
  auto visit = [&](scf::IfOp branch) {
    if (!isLogic(branch) && !isSelectInAction(branch))
      return;
    flattenBranch(branch, fields ? *fields : fields.emplace(job.program));
    ++job.statistics["branches flattened"];
  };
  for (Side side : bothSides) {
    job.program.getControl(side).walk(visit);
    job.program.getDeparser(side).walk(visit);
  }
  return success();
}

} // namespace braid::pipe
