//===- KeyConditions.cpp - Conditions as rows of the parser's TCAM --------===//
//
// A condition becomes a decision list: the first row whose tests all hold gives
// the answer. Negation is then free, and `x != 4` takes one row.
//
//===----------------------------------------------------------------------===//

#include "passes/map/KeyConditions.h"

#include "dialects/pipe/Bits.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// A part of a condition that would take more rows is computed on its own.
constexpr size_t mostRows = 12;

struct Row {
  SmallVector<std::pair<Value, Ternary>, 2> tests;
  bool answer = false;
};

/// The last row has no test.
using Decisions = SmallVector<Row, 2>;

Decisions always(bool answer) { return {Row{{}, answer}}; }

Decisions whenAny(Value value, ArrayRef<Ternary> patterns, bool answer) {
  Decisions rows;
  for (const Ternary &pattern : patterns)
    rows.push_back({{{value, pattern}}, answer});
  rows.push_back({{}, !answer});
  return rows;
}

Decisions whenSet(Value bit) { return whenAny(bit, Ternary{APInt(1, 1), APInt(1, 1)}, true); }

Decisions negate(Decisions rows) {
  for (Row &row : rows)
    row.answer = !row.answer;
  return rows;
}

/// Nothing if no packet passes the tests of both.
std::optional<Row> both(Row first, const Row &second) {
  for (const auto &[value, pattern] : second.tests) {
    auto *known = llvm::find_if(first.tests, [&](auto &test) { return test.first == value; });
    if (known == first.tests.end()) {
      first.tests.push_back({value, pattern});
      continue;
    }
    Ternary &merged = known->second;
    if ((merged.value ^ pattern.value).intersects(merged.mask & pattern.mask))
      return std::nullopt;
    merged = {merged.value | pattern.value, merged.mask | pattern.mask};
  }
  first.answer = second.answer;
  return first;
}

Decisions choose(const Decisions &condition, const Decisions &ifSet, const Decisions &ifClear) {
  Decisions rows;
  for (const Row &outer : condition)
    for (const Row &inner : outer.answer ? ifSet : ifClear)
      if (std::optional<Row> row = both(outer, inner))
        rows.push_back(std::move(*row));
  while (rows.size() > 1 && rows.end()[-2].answer == rows.back().answer)
    rows.erase(rows.end() - 2);
  return rows;
}

std::optional<Decisions> decideComparison(arith::CmpIOp op) {
  using enum arith::CmpIPredicate;
  bool isSwapped = constantOf(op.getLhs()).has_value();
  Value value = isSwapped ? op.getRhs() : op.getLhs();
  std::optional<APInt> constant = constantOf(isSwapped ? op.getLhs() : op.getRhs());
  arith::CmpIPredicate predicate = op.getPredicate();
  if (!constant || llvm::is_contained({slt, sle, sgt, sge}, predicate))
    return std::nullopt;
  APInt top = APInt::getAllOnes(widthOf(value));
  if (predicate == eq || predicate == ne)
    return whenAny(value, Ternary{*constant, top}, predicate == eq);

  // The values up to `limit` give one answer, and those above it the other.
  bool lowAnswer = (predicate == ult || predicate == ule) != isSwapped;
  bool constantIsLow = (predicate == ule || predicate == uge) == lowAnswer;
  if (constantIsLow ? constant->isAllOnes() : constant->isZero())
    return always(constantIsLow == lowAnswer);
  APInt limit = constantIsLow ? *constant : *constant - 1;
  SmallVector<Ternary> low = rangeToTernaries(APInt::getZero(widthOf(value)), limit);
  SmallVector<Ternary> high = rangeToTernaries(limit + 1, top);
  if (std::min(low.size(), high.size()) >= mostRows)
    return std::nullopt;
  return low.size() <= high.size() ? whenAny(value, low, lowAnswer)
                                   : whenAny(value, high, !lowAnswer);
}

bool isLogic(Operation *op) {
  return isa<arith::AndIOp, arith::OrIOp, arith::XOrIOp, arith::SelectOp>(op) &&
         widthOf(op->getResult(0)) == 1;
}

Decisions decideLogic(Operation *op, function_ref<Decisions(Value)> decideInput) {
  Decisions first = decideInput(op->getOperand(0));
  Decisions second = decideInput(op->getOperand(1));
  if (isa<arith::AndIOp>(op))
    return choose(first, second, always(false));
  if (isa<arith::OrIOp>(op))
    return choose(first, always(true), second);
  if (isa<arith::XOrIOp>(op))
    return choose(first, negate(second), second);
  return choose(first, second, decideInput(op->getOperand(2)));
}

class Decider {
public:
  Decisions decide(Value bit) {
    if (auto found = known.find(bit); found != known.end())
      return found->second;
    Decisions rows = decideAfresh(bit);
    return known[bit] = rows;
  }

private:
  Decisions decideAfresh(Value bit) {
    Operation *op = bit.getDefiningOp();
    if (std::optional<APInt> constant = constantOf(bit))
      return always(constant->isOne());
    if (auto comparison = dyn_cast<arith::CmpIOp>(op))
      return decideComparison(comparison).value_or(whenSet(bit));
    if (!isLogic(op))
      return whenSet(bit);
    Decisions rows = decideLogic(op, [&](Value input) { return decide(input); });
    return rows.size() <= mostRows ? rows : decideLogic(op, whenSet);
  }

  DenseMap<Value, Decisions> known;
};

StringAttr targetFor(TransitionOp transition, bool key) {
  for (CaseOp row : transition.getCases().getOps<CaseOp>())
    if (row.getMask()->isZero() || row.getValue()->isOne() == key)
      return row.getNextAttr();
  return transition.getNextAttr();
}

} // namespace

bool isDecidedByRows(Operation *op) {
  auto comparison = dyn_cast<arith::CmpIOp>(op);
  return comparison ? decideComparison(comparison).has_value() : isLogic(op);
}

bool matchConditionInputs(TransitionOp transition) {
  Value key = transition.getKey();
  if (!key || !isDecidedByRows(key.getDefiningOp()) ||
      llvm::any_of(transition.getCases().getOps<CaseOp>(),
                   [](CaseOp row) { return row.getValueSetAttr(); }))
    return false;
  Decisions rows = Decider().decide(key);
  StringAttr targets[] = {targetFor(transition, false), targetFor(transition, true)};

  llvm::MapVector<Value, unsigned> lows;
  unsigned width = 0;
  for (const Row &row : rows)
    for (const auto &[value, pattern] : row.tests)
      if (lows.try_emplace(value, width).second)
        width += widthOf(value);

  OpBuilder builder(transition);
  Location loc = transition.getLoc();
  SmallVector<Value> inputs(llvm::reverse(llvm::make_first_range(lows)));
  StringAttr otherwise = targets[rows.pop_back_val().answer];
  auto replacement = TransitionOp::create(
      builder, loc, otherwise, rows.empty() ? Value() : makeConcat(builder, loc, inputs));
  transition.erase();
  for (const Row &row : rows) {
    Ternary whole{APInt(width, 0), APInt(width, 0)};
    for (const auto &[value, pattern] : row.tests) {
      whole.value.insertBits(pattern.value, lows[value]);
      whole.mask.insertBits(pattern.mask, lows[value]);
    }
    builder.setInsertionPointToEnd(&replacement.getCases().front());
    CaseOp::create(builder, loc, whole.value, whole.mask, targets[row.answer]);
  }
  return true;
}

} // namespace braid::pipe
