//===- FormUnits.cpp - Predicate control flow -----------------------------===//
//
// Expects conditions that are formed and values that are local. A branch becomes a
// gateway, a lookup a match, and a run of other code a step; each waits for the
// outcomes under which it stood. The words may still hold chains of instructions.
//
//===----------------------------------------------------------------------===//

#include "passes/analysis/Condition.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Logic.h"
#include "passes/parallelize/StraightLine.h"
#include "passes/parallelize/Timeline.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;

namespace braid::pipe {
namespace {

class UnitFormer {
public:
  UnitFormer(Job &job, UnitMaker &maker, Block &control)
      : job(job), maker(maker), control(control), builder(job.program.getContext()) {}

  LogicalResult run();

private:
  void copyInputs(Operation *op, Block &into);
  void takeRun(Block &from, Block &into);
  void addBlock(Block &block, const Enables &enables, StringRef stepName = {});
  void addBranch(scf::IfOp branch, const Enables &enables, StringRef stepName);
  void addLookup(ApplyOp lookup, const Enables &enables);

  Job &job;
  UnitMaker &maker;
  Block &control;
  OpBuilder builder;
  /// Branches and lookups that have their units. Tests of outcomes may still name them.
  Block finished;
  DenseMap<Operation *, MatchOp> matches;
  DenseMap<Operation *, OutcomeTest> outcomeTests;
};

void UnitFormer::copyInputs(Operation *op, Block &into) {
  auto inner = OpBuilder::atBlockEnd(&into);
  IRMapping copies;
  YieldOp::create(inner, op->getLoc(), llvm::map_to_vector(op->getOperands(), [&](Value value) {
                    return cloneTree(inner, value, copies);
                  }));
}

void UnitFormer::takeRun(Block &from, Block &into) {
  auto end = llvm::find_if(
      from, [](Operation &op) { return isBranching(&op) || isa<scf::YieldOp, UnitInterface>(op); });
  into.getOperations().splice(into.end(), from.getOperations(), from.begin(), end);
}

void UnitFormer::addBlock(Block &block, const Enables &enables, StringRef stepName) {
  while (!block.empty() && !isa<scf::YieldOp>(block.front())) {
    Operation *op = &block.front();
    if (isa<UnitInterface>(op)) {
      op->moveBefore(&control, control.end());
    } else if (isBranching(op)) {
      op->moveBefore(&finished, finished.end());
      if (auto branch = dyn_cast<scf::IfOp>(op))
        addBranch(branch, enables, stepName);
      else
        addLookup(cast<ApplyOp>(op), enables);
    } else {
      Block run;
      takeRun(block, run);
      auto effect = llvm::find_if(run, [](Operation &each) { return !onlyYields(&each); });
      Block &home = effect == run.end()
                        ? finished
                        : *maker.step(builder, effect->getLoc(), enables, stepName).getBody();
      home.getOperations().splice(home.end(), run.getOperations());
    }
  }
}

void UnitFormer::addBranch(scf::IfOp branch, const Enables &enables, StringRef stepName) {
  std::array<Enables, 2> arms;
  if (auto found = outcomeTests.find(branch); found != outcomeTests.end()) {
    const OutcomeTest &test = found->second;
    std::array<SmallVector<int32_t>, 2> outcomes;
    for (unsigned outcome = 0; outcome < test.holdsFor.size(); ++outcome)
      outcomes[test.holdsFor[outcome] ? 0 : 1].push_back(outcome);
    // A match has an outcome only if it ran, so its own enables need no repeating.
    Value match = matches[test.lookup];
    Enables further = enables.without(Enables::of(match.getDefiningOp()));
    for (unsigned arm : {0, 1})
      arms[arm] = Enables(further).require(match, outcomes[arm]);
    ++job.statistics["branches on outcomes"];
  } else {
    GatewayOp gateway = maker.gateway(builder, branch.getLoc(), enables);
    copyInputs(branch, *gateway.getBody());
    arms = {Enables().require(gateway, 1), Enables().require(gateway, 0)};
    ++job.statistics["gateways"];
  }
  for (Region &arm : branch->getRegions())
    if (!arm.empty())
      addBlock(arm.front(), arms[arm.getRegionNumber()], stepName);
}

void UnitFormer::addLookup(ApplyOp lookup, const Enables &enables) {
  MatchOp match = maker.match(builder, lookup.getLoc(), enables, lookup.getTableAttr(),
                              lookup.getActions().size());
  matches[lookup] = match;
  copyInputs(lookup, match.getKey().front());
  for (auto [number, word] : llvm::enumerate(match.getActions())) {
    word.takeBody(lookup.getActions()[number]);
    Block &body = word.front();
    auto branch = llvm::find_if(body, llvm::IsaPred<scf::IfOp>);
    if (branch == body.end())
      continue;
    Block rest;
    rest.getOperations().splice(rest.end(), body.getOperations(), branch, body.end());
    addBlock(rest, Enables::afterAction(match, number), maker.nameOfAction(match, number));
  }
  ++job.statistics["matches"];
}

bool isSelfContained(Operation &unit) {
  if (auto gateway = dyn_cast<GatewayOp>(unit))
    if (!conditionOf(gateway.getBody()->back().getOperand(0)))
      return false;
  if (auto match = dyn_cast<MatchOp>(unit))
    if (!llvm::all_of(match.getKey().front().back().getOperands(), isOperand))
      return false;
  return llvm::all_of(unit.getRegions(), [](Region &region) {
    return llvm::all_of(region.front(), [&](Operation &op) {
      return llvm::all_of(inputsOf(&op), [&](OpOperand *input) {
        return input->get().getParentBlock() == op.getBlock();
      });
    });
  });
}

LogicalResult UnitFormer::run() {
  control.walk([&](scf::IfOp branch) {
    if (std::optional<OutcomeTest> test = asOutcomeTest(branch.getCondition()))
      outcomeTests[branch] = *test;
  });
  Block code;
  code.getOperations().splice(code.end(), control.getOperations());
  builder.setInsertionPointToEnd(&control);
  addBlock(code, {});

  // A value may be used by dead code of a later unit, so all uses go before any definition.
  for (Operation &op : finished)
    op.dropAllReferences();
  eraseUnused(control);
  for (Operation &unit : control) {
    if (isSelfContained(unit))
      continue;
    emitError(unit.getLoc(), "this code uses a value from another unit; run "
                             "`--pipe-form-conditions` and `--pipe-localize-values` first");
    control.dropAllReferences();
    control.clear();
    return failure();
  }
  return success();
}

} // namespace

LogicalResult formUnits(Job &job) {
  UnitMaker maker(job.program);
  for (Side side : bothSides)
    if (failed(UnitFormer(job, maker, *job.program.getControl(side).getBody()).run()))
      return failure();
  forEachWord(job.program, [](Block &word) {
    if (forwardFields(word) == 0)
      return;
    simplifyValues(word.begin(), word.end());
    eraseUnused(word);
  });
  job.program.setPhase(Phase::Parallel);
  return success();
}

} // namespace braid::pipe
