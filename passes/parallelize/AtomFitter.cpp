//===- AtomFitter.cpp - Fit a cell's new value to a stateful atom ---------===//
//
// Evaluates the new value as a sum. Each choice that is met on the way becomes a
// predicate, and the evaluation is repeated for both of its answers. If those are
// too many, the ALUs make beforehand the choices that do not depend on the cell.
//
//===----------------------------------------------------------------------===//

#include "passes/parallelize/AtomFitter.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"

using namespace mlir;
using Comparing = arith::CmpIPredicate;

namespace braid::pipe {
namespace {

struct Sum {
  bool hasCell = false;
  SmallVector<Value, 1> adds;
  SmallVector<Value, 1> subtracts;

  bool operator==(const Sum &) const = default;
};

struct Predicate {
  Comparing comparing = Comparing::eq;
  Sum left;
  Sum right;

  bool operator==(const Predicate &) const = default;
};

/// The answers to some of the predicates.
struct Pattern {
  uint32_t value = 0;
  uint32_t mask = 0;
};

struct Arm {
  Pattern pattern;
  Sum result;
};

/// `usesCell ? cell + addend : addend`, where neither depends on the cell.
struct Linear {
  Value usesCell;
  Value addend;
};

class AtomFitter {
public:
  AtomFitter(RegisterUpdateOp update, Value cell, const DenseSet<Value> &dependents,
             const v1::Chip::Atoms &limits, bool choosesBefore)
      : update(update), cell(cell), dependents(dependents), limits(limits),
        choosesBefore(choosesBefore), outside(update), loc(update.getLoc()) {}

  bool explore(Value next, Pattern pattern);
  bool build();

private:
  // These fail if the value does not fit, or if they need an answer, which they put in `asked`.
  std::optional<bool> ask(Comparing comparing, const Sum &left, const Sum &right);
  std::optional<bool> decide(Value bit);
  std::optional<Sum> sumOf(Value value);
  std::optional<Sum> sumOf(Operation *op, const Sum &left, const Sum &right);

  std::optional<Linear> linearOf(Value value);
  Sum constant(const APInt &value);
  Value buildSum(OpBuilder &inside, const Sum &sum);

  RegisterUpdateOp update;
  Value cell;
  const DenseSet<Value> &dependents;
  const v1::Chip::Atoms &limits;
  bool choosesBefore;
  DenseMap<Value, std::optional<Linear>> linears;
  OpBuilder outside;
  Location loc;
  DenseMap<APInt, Value> constants;
  SmallVector<Predicate> predicates;
  SmallVector<Arm> arms;
  Pattern known;
  std::optional<unsigned> asked;
  /// Shared values are evaluated once for each path to them, so the work needs a bound.
  int budget = 1 << 14;
};

std::optional<Sum> add(Sum left, const Sum &right) {
  if (left.hasCell && right.hasCell)
    return std::nullopt;
  left.hasCell |= right.hasCell;
  left.adds.append(right.adds);
  left.subtracts.append(right.subtracts);
  return left;
}

std::optional<Sum> subtract(const Sum &left, const Sum &right) {
  return right.hasCell ? std::nullopt : add(left, {false, right.subtracts, right.adds});
}

Sum AtomFitter::constant(const APInt &value) {
  Value &made = constants[value];
  made = made ? made : makeConstant(outside, loc, value);
  return {false, {made}};
}

std::optional<bool> AtomFitter::ask(Comparing comparing, const Sum &left, const Sum &right) {
  Comparing opposite = arith::invertPredicate(comparing);
  Predicate predicate = {std::min(comparing, opposite), left, right};
  unsigned number = llvm::find(predicates, predicate) - predicates.begin();
  if (number >= std::min(limits.predicates(), 8U))
    return std::nullopt;
  if (number == predicates.size())
    predicates.push_back(predicate);
  if (known.mask >> number & 1)
    return bool(known.value >> number & 1) == (comparing < opposite);
  asked = asked.value_or(number);
  return std::nullopt;
}

std::optional<bool> AtomFitter::decide(Value bit) {
  if (std::optional<APInt> value = constantOf(bit))
    return value->isOne();
  Operation *op = bit.getDefiningOp();
  bool isDependent = dependents.contains(bit);
  if (--budget < 0)
    return std::nullopt;
  if (auto test = dyn_cast_or_null<arith::CmpIOp>(op)) {
    std::optional<Sum> left = sumOf(test.getLhs());
    std::optional<Sum> right = left ? sumOf(test.getRhs()) : std::nullopt;
    return right ? ask(test.getPredicate(), *left, *right) : std::nullopt;
  }
  // Other logic that the ALUs can work out beforehand takes just one predicate.
  bool isNegation = isa_and_present<arith::XOrIOp>(op) && constantOf(op->getOperand(1));
  if (bit == cell || (!isDependent && !isNegation))
    return ask(Comparing::ne, *sumOf(bit), constant(APInt(1, 0)));
  if (!isa<arith::AndIOp, arith::OrIOp, arith::XOrIOp, arith::AddIOp, arith::SubIOp,
           arith::SelectOp>(op))
    return std::nullopt;
  std::optional<bool> first = decide(op->getOperand(0));
  if (!first)
    return std::nullopt;
  if (isa<arith::SelectOp>(op))
    return decide(op->getOperand(*first ? 1 : 2));
  if (isa<arith::AndIOp, arith::OrIOp>(op))
    return *first == isa<arith::OrIOp>(op) ? first : decide(op->getOperand(1));
  std::optional<bool> second = decide(op->getOperand(1));
  return second ? std::optional(*first != *second) : std::nullopt;
}

std::optional<Sum> AtomFitter::sumOf(Operation *op, const Sum &left, const Sum &right) {
  auto choose = [&](Comparing comparing, const Sum &first, const Sum &second,
                    const std::optional<Sum> &ifTrue, const std::optional<Sum> &ifFalse) {
    std::optional<bool> holds = ask(comparing, first, second);
    return holds ? (*holds ? ifTrue : ifFalse) : std::nullopt;
  };
  unsigned width = widthOf(op->getResult(0));
  switch (opcodeOf(op).value_or(Opcode()).code) {
  case v1::ADD:
    return add(left, right);
  case v1::SUBTRACT:
    return subtract(left, right);
  case v1::MIN:
    return choose(Comparing::ult, left, right, left, right);
  case v1::MAX:
    return choose(Comparing::ult, left, right, right, left);
  case v1::MIN_SIGNED:
    return choose(Comparing::slt, left, right, left, right);
  case v1::MAX_SIGNED:
    return choose(Comparing::slt, left, right, right, left);
  case v1::ADD_SATURATING:
    if (std::optional<Sum> total = add(left, right))
      return choose(Comparing::ult, *total, left, constant(APInt::getAllOnes(width)), total);
    return std::nullopt;
  case v1::SUBTRACT_SATURATING:
    return choose(Comparing::ult, left, right, constant(APInt(width, 0)), subtract(left, right));
  default:
    return std::nullopt;
  }
}

std::optional<Linear> AtomFitter::linearOf(Value value) {
  if (value == cell)
    return Linear{constant(APInt(1, 1)).adds[0], constant(APInt(widthOf(cell), 0)).adds[0]};
  if (!dependents.contains(value))
    return Linear{constant(APInt(1, 0)).adds[0], value};
  if (auto found = linears.find(value); found != linears.end())
    return found->second;
  Operation *op = value.getDefiningOp();
  std::optional<Linear> result;
  bool isChoice = isa<arith::SelectOp>(op) && !dependents.contains(op->getOperand(0));
  if (--budget > 0 && (isChoice || isa<arith::AddIOp, arith::SubIOp>(op))) {
    Value first = op->getOperand(isChoice ? 1 : 0);
    Value second = op->getOperands().back();
    std::optional<Linear> left = linearOf(first);
    std::optional<Linear> right = left ? linearOf(second) : std::nullopt;
    auto choose = [&](Value ifTrue, Value ifFalse) {
      return outside.createOrFold<arith::SelectOp>(loc, op->getOperand(0), ifTrue, ifFalse);
    };
    if (right && isChoice)
      result = {choose(left->usesCell, right->usesCell), choose(left->addend, right->addend)};
    else if (right && isa<arith::SubIOp>(op) && !dependents.contains(second))
      result = {left->usesCell, outside.createOrFold<arith::SubIOp>(loc, left->addend, second)};
    else if (right && isa<arith::AddIOp>(op) &&
             dependents.contains(first) != dependents.contains(second))
      result = {dependents.contains(first) ? left->usesCell : right->usesCell,
                outside.createOrFold<arith::AddIOp>(loc, left->addend, right->addend)};
  }
  return linears[value] = result;
}

std::optional<Sum> AtomFitter::sumOf(Value value) {
  if (value == cell)
    return Sum{true};
  if (std::optional<APInt> bits = constantOf(value))
    return constant(*bits);
  if (!dependents.contains(value))
    return Sum{false, {value}};
  Operation *op = value.getDefiningOp();
  if (--budget < 0)
    return std::nullopt;
  if (std::optional<Linear> linear = choosesBefore ? linearOf(value) : std::nullopt) {
    std::optional<bool> holds = decide(linear->usesCell);
    return holds ? std::optional(Sum{*holds, {linear->addend}}) : std::nullopt;
  }
  if (auto select = dyn_cast<arith::SelectOp>(op)) {
    std::optional<bool> holds = decide(select.getCondition());
    return holds ? sumOf(op->getOperand(*holds ? 1 : 2)) : std::nullopt;
  }
  if (widthOf(value) == 1) {
    std::optional<bool> holds = decide(value);
    return holds ? std::optional(constant(APInt(1, *holds))) : std::nullopt;
  }
  if (op->getNumOperands() != 2 || !opcodeOf(op))
    return std::nullopt;
  std::optional<Sum> left = sumOf(op->getOperand(0));
  std::optional<Sum> right = left ? sumOf(op->getOperand(1)) : std::nullopt;
  return right ? sumOf(op, *left, *right) : std::nullopt;
}

bool AtomFitter::explore(Value next, Pattern pattern) {
  known = pattern;
  asked.reset();
  if (std::optional<Sum> result = sumOf(next)) {
    arms.push_back({pattern, *result});
    return true;
  }
  if (!asked)
    return false;
  uint32_t bit = 1U << *asked;
  return explore(next, {pattern.value | bit, pattern.mask | bit}) &&
         explore(next, {pattern.value, pattern.mask | bit});
}

Value AtomFitter::buildSum(OpBuilder &inside, const Sum &sum) {
  auto total = [&](ArrayRef<Value> values) {
    Value result = values.front();
    for (Value value : values.drop_front())
      result = outside.createOrFold<arith::AddIOp>(loc, result, value);
    return result;
  };
  Value result = sum.hasCell ? update.getRegion().getArgument(0) : Value();
  if (!sum.adds.empty())
    result = result ? arith::AddIOp::create(inside, loc, result, total(sum.adds)) : total(sum.adds);
  if (!sum.subtracts.empty())
    result = arith::SubIOp::create(inside, loc, result, total(sum.subtracts));
  return result;
}

bool AtomFitter::build() {
  // The patterns are disjoint, so any one result can be the last resort. No arm is needed to keep
  // the cell, and one serves for all the patterns with another result.
  Sum rest = {true};
  auto cost = [&](const Sum &sum) {
    return llvm::count_if(arms, [&](const Arm &arm) { return arm.result != sum; }) +
           (sum == Sum{true} ? 0 : 1);
  };
  for (const Arm &arm : arms)
    if (cost(arm.result) < cost(rest) || arms.size() == 1)
      rest = arm.result;
  if (cost(rest) > limits.arms())
    return false;

  auto inside = OpBuilder::atBlockEnd(&update.getRegion().front());
  SmallVector<Value> tests;
  for (const Predicate &predicate : predicates) {
    Value left = buildSum(inside, predicate.left);
    Value right = buildSum(inside, predicate.right);
    tests.push_back(arith::CmpIOp::create(inside, loc, predicate.comparing, left, right));
  }
  Value next = buildSum(inside, rest);
  for (const Arm &arm : arms) {
    if (arm.result == rest)
      continue;
    Value fits;
    for (auto [number, test] : llvm::enumerate(tests)) {
      if (!(arm.pattern.mask >> number & 1))
        continue;
      Value answer = arm.pattern.value >> number & 1
                         ? test
                         : arith::XOrIOp::create(inside, loc, test, constant(APInt(1, 1)).adds[0]);
      fits = fits ? arith::AndIOp::create(inside, loc, fits, answer) : answer;
    }
    next = arith::SelectOp::create(inside, loc, fits, buildSum(inside, arm.result), next);
  }
  YieldOp::create(inside, loc, next);
  return true;
}

} // namespace

LogicalResult fitAtom(RegisterUpdateOp update, Value cell, Value next,
                      const DenseSet<Value> &dependents, const v1::Chip::Atoms &limits) {
  return success(llvm::any_of(ArrayRef{false, true}, [&](bool choosesBefore) {
    AtomFitter fitter(update, cell, dependents, limits, choosesBefore);
    return fitter.explore(next, {}) && fitter.build();
  }));
}

} // namespace braid::pipe
