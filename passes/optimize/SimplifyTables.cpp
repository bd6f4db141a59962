//===- SimplifyTables.cpp - Lookups whose answer cannot matter ------------===//
//
// Only what holds for every write that software may make is used, and a table
// that software sees keeps its declaration, so every such write still succeeds.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/optimize/ProgramIndex.h"
#include "passes/optimize/TableFacts.h"
#include "passes/optimize/Transforms.h"

#include "llvm/ADT/DenseSet.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// If every lookup runs one action with the same arguments, that action takes the lookup's place.
bool inlineOnlyAction(ApplyOp apply, TableOp table, const TableFacts &facts) {
  auto canRun = [](const TableFacts::Action &action) { return action.canRun(); };
  if (table.getIdleTimeout() || llvm::count_if(facts.actions, canRun) != 1)
    return false;
  const TableFacts::Action *action = llvm::find_if(facts.actions, canRun);
  unsigned number = action - facts.actions.begin();
  Block &body = apply.getActions()[number].front();
  SmallVector<Operation *> questions;
  body.walk([&](Operation *op) {
    if (isa<HitOp, EntryIndexOp>(op))
      questions.push_back(op);
  });
  if (facts.canHit && !(questions.empty() && apply.getHit().use_empty()))
    return false;
  for (auto [parameter, bits] : llvm::zip_equal(body.getArguments(), action->parameters))
    if (!parameter.use_empty() && !bits.isConstant())
      return false;

  OpBuilder builder(apply);
  auto fix = [&](Value value, const APInt &bits) {
    if (!value.use_empty())
      value.replaceAllUsesWith(makeConstant(builder, apply.getLoc(), bits));
  };
  for (auto [parameter, bits] : llvm::zip_equal(body.getArguments(), action->parameters))
    fix(parameter, bits.One);
  for (Operation *op : questions) {
    fix(op->getResult(0), isa<HitOp>(op) ? APInt(1, 0) : APInt(64, table.getSize()).trunc(32));
    op->erase();
  }
  fix(apply.getHit(), APInt(1, 0));
  fix(apply.getAction(), APInt(32, number));
  apply->getBlock()->getOperations().splice(apply->getIterator(), body.getOperations());
  apply.erase();
  return true;
}

} // namespace

void simplifyTables(ProgramOp program, Statistics &statistics) {
  ProgramIndex index(program);
  std::vector<std::optional<TableFacts>> allFacts(index.tables.size());
  DenseSet<unsigned> named;
  auto simplify = [&](ApplyOp apply) {
    unsigned number = index.tableNumber(apply.getTableAttr());
    if (!allFacts[number])
      allFacts[number].emplace(index.tables[number]);
    if (inlineOnlyAction(apply, index.tables[number], *allFacts[number])) {
      ++statistics["lookups inlined"];
      return;
    }
    named.insert(number);
    for (auto [action, region] : llvm::zip_equal(allFacts[number]->actions, apply.getActions())) {
      if (!action.canRun() && !region.front().empty()) {
        region.front().clear();
        ++statistics["actions emptied"];
      }
    }
  };
  for (Side side : bothSides)
    index.pipeline(side).control->walk(simplify);

  for (Operation &op : *program.getBody())
    if (isa<CounterOp, MeterOp, RegisterOp>(op))
      if (std::optional<Attribute> owner = op.getInherentAttr("table"); owner && *owner)
        named.insert(index.tableNumber(*owner));
  for (auto [number, table] : llvm::enumerate(index.tables)) {
    if (table.getHidden() && !named.contains(number)) {
      table.erase();
      ++statistics["hidden tables removed"];
    }
  }
}

} // namespace braid::pipe
