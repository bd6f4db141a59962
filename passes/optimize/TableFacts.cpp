//===- TableFacts.cpp - What a lookup can find, whatever software does ----===//

#include "passes/optimize/TableFacts.h"

using namespace mlir;
using llvm::KnownBits;

namespace braid::pipe {
namespace {

void addCall(TableFacts::Action &action, ArrayAttr arguments) {
  for (auto [parameter, argument] : llvm::zip_equal(action.parameters, arguments)) {
    KnownBits bits = KnownBits::makeConstant(cast<IntegerAttr>(argument).getValue());
    parameter = action.canRun() ? parameter.intersectWith(bits) : bits;
  }
}

} // namespace

TableFacts::TableFacts(TableOp table) {
  bool hasProfile = table.getProfileAttr() != nullptr;
  bool entriesChange = hasProfile || (!table.getConstEntries() && !table.getOps<KeyOp>().empty());
  bool defaultChanges = llvm::any_of(table.getOps<DefaultOp>(), [](DefaultOp miss) {
    return !miss.getEmptyGroup() && !miss.getIsConst();
  });
  for (ActionOp declared : table.getOps<ActionOp>()) {
    Action &action = actions.emplace_back();
    action.onHit = hasProfile || (entriesChange && !declared.getDefaultOnly());
    action.onMiss = hasProfile || (defaultChanges && !declared.getEntriesOnly());
    for (int32_t bits : declared.getParameterBits())
      action.parameters.emplace_back(bits);
  }
  for (Operation &op : *table.getBody()) {
    if (auto entry = dyn_cast<EntryOp>(op)) {
      addCall(actions[entry.getAction()], entry.getArguments());
      actions[entry.getAction()].onHit = true;
    } else if (auto miss = dyn_cast<DefaultOp>(op)) {
      addCall(actions[miss.getAction()], miss.getArguments());
      actions[miss.getAction()].onMiss = true;
    }
  }
  canHit = llvm::any_of(actions, [](const Action &action) { return action.onHit; });
}

} // namespace braid::pipe
