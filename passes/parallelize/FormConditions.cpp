//===- FormConditions.cpp - Conditions as gateways and outcomes -----------===//
//
// A test of one lookup's outcome needs no gateway, and stays as it is. Any other
// condition becomes a sum of products. What a gateway has no room for is left to
// the ALUs, and the gateway tests the bit that they compute.
//
//===----------------------------------------------------------------------===//

#include "passes/parallelize/Logic.h"
#include "passes/parallelize/Pieces.h"
#include "passes/parallelize/Transforms.h"
#include "proto/ChipGeometry.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Counts a bit once for each comparison of it, which is no less than the hardware does.
unsigned bitsTested(const Terms &terms) {
  unsigned bits = 0;
  llvm::SmallDenseSet<Value, 8> seen;
  for (const Term &term : terms)
    for (const Literal &literal : term)
      for (Value value : {literal.left, literal.right})
        if (value && seen.insert(value).second)
          for (const Piece &piece : piecesOf(value))
            bits += piece.isConstant() ? 0 : piece.width;
  return bits;
}

bool isEmpty(Block *arm) { return !arm || arm->without_terminator().empty(); }

/// `if (hit && more)` with no `else` is `if (hit) if (more)`, which need not wait for `hit`.
bool nestOutcomeTest(scf::IfOp branch) {
  if (!isEmpty(branch.elseBlock()) || branch.getNumResults() != 0)
    return false;
  SmallVector<Value> factors;
  for (SmallVector<Value> pending = {branch.getCondition()}; !pending.empty();) {
    Value value = pending.pop_back_val();
    if (auto both = value.getDefiningOp<arith::AndIOp>(); both && factors.size() < 64)
      pending.append({both.getRhs(), both.getLhs()});
    else
      factors.push_back(value);
  }
  OpBuilder builder(branch);
  Value rest;
  SmallVector<Value> tests;
  llvm::copy_if(factors, std::back_inserter(tests), asOutcomeTest);
  if (tests.empty())
    return false;
  for (Value factor : factors)
    if (!llvm::is_contained(tests, factor))
      rest = rest ? arith::AndIOp::create(builder, branch.getLoc(), rest, factor) : factor;
  branch.getConditionMutable().set(rest ? rest : tests.pop_back_val());
  for (Value test : tests) {
    builder.setInsertionPoint(branch);
    branch->moveBefore(
        scf::IfOp::create(builder, branch.getLoc(), test, /*withElseRegion=*/false).thenYield());
  }
  return true;
}

void formCondition(scf::IfOp branch, Job &job) {
  if (asOutcomeTest(branch.getCondition()))
    return;
  if (nestOutcomeTest(branch)) {
    ++job.statistics["outcome tests split off"];
    if (asOutcomeTest(branch.getCondition()))
      return;
  }
  const v1::Chip::Gateways &gateways = job.chip.stage().gateways();
  Terms terms;
  unsigned maxTerms = std::min(gateways.rows() * gateways.count() / 2, 64U);
  for (; maxTerms > 0; maxTerms /= 2) {
    terms = termsOf(branch.getCondition(), true, maxTerms);
    if (gatewaysFor(job.chip, terms.size(), bitsTested(terms)) <= gateways.count())
      break;
  }
  if (maxTerms == 0) {
    terms = {{{arith::CmpIPredicate::ne, branch.getCondition()}}};
    ++job.statistics["conditions left to ALUs"];
  }
  OpBuilder builder(branch);
  branch.getConditionMutable().set(
      buildCondition(builder, branch.getLoc(), terms, [](Value value) { return value; }));
  ++job.statistics["conditions formed"];
}

} // namespace

LogicalResult formConditions(Job &job) {
  for (Side side : bothSides) {
    ControlOp control = job.program.getControl(side);
    SmallVector<scf::IfOp> branches;
    control.walk([&](scf::IfOp branch) { branches.push_back(branch); });
    for (scf::IfOp branch : branches)
      formCondition(branch, job);
    eraseUnused(*control.getBody());
  }
  return success();
}

} // namespace braid::pipe
