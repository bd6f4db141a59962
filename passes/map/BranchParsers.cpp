//===- BranchParsers.cpp - Leave only straight-line code in parser states -===//
//
// The parser's one way to decide is its TCAM. So each `scf.if` becomes states of
// its own, and so does a choice or a condition for which it has no instruction.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/map/KeyConditions.h"
#include "passes/map/ParserEditor.h"
#include "passes/map/Transforms.h"
#include "passes/parallelize/Pieces.h"
#include "proto/ChipGeometry.h"

using namespace mlir;

namespace braid::pipe {
namespace {

class Brancher {
public:
  Brancher(ParserOp parser, const v1::Chip &chip, ParserTemporaries &temporaries,
           Statistics &statistics)
      : editor(parser, temporaries), chip(chip), statistics(statistics) {}

  void run(StateOp original) {
    editor.temporaries.releaseAll();
    for (pending = {original}; !pending.empty();) {
      StateOp state = pending.pop_back_val();
      if (matchConditionInputs(state.getTransition()))
        ++statistics["conditions matched by rows"];
      eraseUnused(*state.getBody());
      if (scf::IfOp branch = lastBranch(state))
        split(state, branch);
    }
  }

private:
  scf::IfOp lastBranch(StateOp state);
  StateOp moveToNewState(iterator_range<Block::iterator> ops, scf::IfOp branch);
  void split(StateOp state, scf::IfOp branch);

  ParserEditor editor;
  const v1::Chip &chip;
  Statistics &statistics;
  SmallVector<StateOp> pending;
};

/// Makes a branch after `op` that yields one of two values, and gives it the uses of `op`.
scf::IfOp replaceWithBranch(Operation *op, Value condition, Value ifSet, Value ifClear) {
  OpBuilder builder(op->getNextNode());
  auto yield = [](Value value) {
    return [value](OpBuilder &arm, Location loc) { scf::YieldOp::create(arm, loc, value); };
  };
  auto branch = scf::IfOp::create(builder, op->getLoc(), condition, yield(ifSet), yield(ifClear));
  op->getResult(0).replaceAllUsesExcept(branch.getResult(0), branch);
  return branch;
}

/// From the end, so that logic which only feeds a branch has gone into its rows by the time that
/// it would be reached.
scf::IfOp Brancher::lastBranch(StateOp state) {
  for (Operation &op : llvm::reverse(*state.getBody())) {
    if (auto branch = dyn_cast<scf::IfOp>(op))
      return branch;
    if (!opcodeOf(&op) || parserCanRun(chip, &op))
      continue;
    if (auto select = dyn_cast<arith::SelectOp>(op))
      return replaceWithBranch(&op, select.getCondition(), select.getTrueValue(),
                               select.getFalseValue());
    if (isDecidedByRows(&op)) {
      OpBuilder builder(&op);
      Value one = makeConstant(builder, op.getLoc(), 1, 1);
      return replaceWithBranch(&op, op.getResult(0), one, makeConstant(builder, op.getLoc(), 1, 0));
    }
  }
  return {};
}

StateOp Brancher::moveToNewState(iterator_range<Block::iterator> ops, scf::IfOp branch) {
  StateOp state = editor.addStateAfter(branch->getParentOfType<StateOp>());
  Block *body = state.getBody();
  body->getOperations().splice(body->end(), ops.begin()->getBlock()->getOperations(), ops.begin(),
                               ops.end());
  DenseMap<Value, Value> brought;
  body->walk([&](Operation *op) {
    for (OpOperand &use : op->getOpOperands()) {
      if (use.get().getParentBlock() != branch->getBlock())
        continue;
      Value &copy = brought[use.get()];
      if (!copy)
        copy = editor.bring(use.get(), branch, state);
      use.set(copy);
    }
  });
  pending.push_back(state);
  return state;
}

void Brancher::split(StateOp state, scf::IfOp branch) {
  Location loc = branch.getLoc();
  OpBuilder builder(branch->getNextNode());
  for (OpResult result : branch.getResults()) {
    FieldOp temporary = editor.temporaries.take(loc, widthOf(result));
    result.replaceAllUsesWith(ReadOp::create(builder, loc, temporary));
    for (scf::YieldOp yield : {branch.thenYield(), branch.elseYield()}) {
      OpBuilder arm(yield);
      WriteOp::create(arm, loc, temporary, yield.getOperand(result.getResultNumber()));
    }
  }

  // The rest comes first, while the arms still show which fields they change.
  StringAttr rest =
      moveToNewState({std::next(branch->getIterator()), state.getBody()->end()}, branch)
          .getStateNameAttr();
  StringAttr targets[] = {rest, rest};
  for (auto [target, arm] : llvm::zip(targets, branch->getRegions())) {
    if (arm.empty() || arm.front().without_terminator().empty())
      continue;
    StateOp armState = moveToNewState(arm.front().without_terminator(), branch);
    builder.setInsertionPointToEnd(armState.getBody());
    TransitionOp::create(builder, loc, rest);
    target = armState.getStateNameAttr();
  }

  builder.setInsertionPointToEnd(state.getBody());
  auto transition = TransitionOp::create(builder, loc, targets[1], branch.getCondition());
  builder.setInsertionPointToEnd(&transition.getCases().front());
  CaseOp::create(builder, loc, APInt(1, 1), APInt(1, 1), targets[0]);
  branch.erase();
  pending.push_back(state);
  ++statistics["branches made states"];
}

} // namespace

bool parserCanRun(const v1::Chip &chip, Operation *op) {
  unsigned widest = 0;
  for (Value value : llvm::concat<Value>(op->getOperands(), op->getResults()))
    widest = std::max(widest, widthOf(value));
  return supports(chip.parser().instructions(), opcodeOf(op)->code, widest);
}

LogicalResult branchParsers(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  ParserTemporaries temporaries(program);
  for (ParserOp parser : program.getOps<ParserOp>()) {
    Brancher brancher(parser, chip, temporaries, statistics);
    for (StateOp state : llvm::to_vector(parser.getOps<StateOp>()))
      brancher.run(state);
  }
  if (statistics.contains("branches made states"))
    simplifyParsers(program, statistics);
  return success();
}

} // namespace braid::pipe
