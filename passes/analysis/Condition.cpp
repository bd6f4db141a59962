//===- Condition.cpp - One-bit logic as a gateway holds it ----------------===//

#include "passes/analysis/Condition.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"

using namespace mlir;

namespace braid::pipe {
namespace {

template <typename Join>
SmallVector<Value> leavesOf(Value root) {
  SmallVector<Value> leaves;
  for (SmallVector<Value> pending = {root}; !pending.empty();) {
    Value value = pending.pop_back_val();
    if (auto join = value.getDefiningOp<Join>())
      pending.append({join.getRhs(), join.getLhs()});
    else
      leaves.push_back(value);
  }
  return leaves;
}

} // namespace

std::optional<Condition> conditionOf(Value value) {
  if (std::optional<APInt> constant = constantOf(value))
    return Condition(constant->isOne() ? 1 : 0);
  Condition condition;
  for (Value term : leavesOf<arith::OrIOp>(value)) {
    condition.emplace_back();
    for (Value test : leavesOf<arith::AndIOp>(term)) {
      auto comparison = test.getDefiningOp<arith::CmpIOp>();
      if (!comparison || !llvm::all_of(comparison->getOperands(), isOperand))
        return std::nullopt;
      auto [opcode, swaps] = opcodeOf(comparison.getPredicate());
      condition.back().push_back(
          {opcode, comparison->getOperand(swaps ? 1 : 0), comparison->getOperand(swaps ? 0 : 1)});
    }
  }
  return condition;
}

} // namespace braid::pipe
