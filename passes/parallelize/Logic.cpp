//===- Logic.cpp - Conditions as sums of products -------------------------===//

#include "passes/parallelize/Logic.h"

#include "dialects/pipe/Bits.h"

using namespace mlir;
using Predicate = arith::CmpIPredicate;

namespace braid::pipe {
namespace {

/// Shared logic is expanded once for each path to it, so the work needs a bound.
constexpr int maxOpsExpanded = 1024;

bool areSame(Value left, Value right) {
  return left == right || (left && right && constantOf(left) && left.getType() == right.getType() &&
                           constantOf(left) == constantOf(right));
}

bool contains(const Term &term, const Literal &literal) {
  return llvm::any_of(term, [&](const Literal &other) {
    return other.predicate == literal.predicate && areSame(other.left, literal.left) &&
           areSame(other.right, literal.right);
  });
}

Literal negationOf(const Literal &literal) {
  return {arith::invertPredicate(literal.predicate), literal.left, literal.right};
}

bool implies(const Term &stronger, const Term &weaker) {
  return llvm::all_of(weaker, [&](const Literal &literal) { return contains(stronger, literal); });
}

void addTerm(Terms &terms, const Term &term) {
  if (llvm::any_of(terms, [&](const Term &other) { return implies(term, other); }))
    return;
  llvm::erase_if(terms, [&](const Term &other) { return implies(other, term); });
  terms.push_back(term);
}

class Expander {
public:
  explicit Expander(unsigned maxTerms) : maxTerms(maxTerms) {}

  Terms expand(Value value, bool holds) {
    if (std::optional<APInt> constant = constantOf(value))
      return Terms(constant->isOne() == holds ? 1 : 0);
    if (Operation *op = value.getDefiningOp(); op && --budget > 0)
      if (std::optional<Terms> terms = expand(op, holds))
        return *terms;
    return {{{holds ? Predicate::ne : Predicate::eq, value}}};
  }

private:
  std::optional<Terms> either(std::optional<Terms> left, const std::optional<Terms> &right) const {
    if (!left || !right)
      return std::nullopt;
    for (const Term &term : *right)
      addTerm(*left, term);
    return left->size() <= maxTerms ? left : std::nullopt;
  }

  std::optional<Terms> both(Value first, bool firstHolds, Value second, bool secondHolds) {
    Terms left = expand(first, firstHolds);
    return left.empty() ? left : conjoin(left, expand(second, secondHolds), maxTerms);
  }

  std::optional<Terms> differ(Value left, Value right, bool holds) {
    std::optional<Terms> whenSet = both(right, true, left, !holds);
    return either(whenSet, both(right, false, left, holds));
  }

  std::optional<Terms> expand(Operation *op, bool holds) {
    if (isa<arith::AndIOp, arith::OrIOp>(op)) {
      if (isa<arith::AndIOp>(op) == holds)
        return both(op->getOperand(0), holds, op->getOperand(1), holds);
      Terms left = expand(op->getOperand(0), holds);
      return either(left, expand(op->getOperand(1), holds));
    }
    if (isa<arith::XOrIOp>(op))
      return differ(op->getOperand(0), op->getOperand(1), holds);
    if (auto select = dyn_cast<arith::SelectOp>(op)) {
      std::optional<Terms> whenSet = both(select.getTrueValue(), holds, op->getOperand(0), true);
      return either(whenSet, both(select.getFalseValue(), holds, op->getOperand(0), false));
    }
    auto test = dyn_cast<arith::CmpIOp>(op);
    if (!test)
      return std::nullopt;
    Literal literal = {test.getPredicate(), test.getLhs(), test.getRhs()};
    if (!holds)
      literal = negationOf(literal);
    if (widthOf(literal.left) == 1 && literal.predicate <= Predicate::ne)
      return differ(literal.left, literal.right, literal.predicate == Predicate::ne);
    return Terms{{literal}};
  }

  unsigned maxTerms;
  int budget = maxOpsExpanded;
};

/// The one lookup that the value is computed from, with nothing else but constants.
bool findLookup(Value value, ApplyOp &lookup, int &budget) {
  Operation *op = value.getDefiningOp();
  if (auto apply = dyn_cast_or_null<ApplyOp>(op))
    return llvm::is_contained({ApplyOp(), apply}, std::exchange(lookup, apply));
  return --budget > 0 &&
         isa_and_present<arith::ConstantOp, arith::AndIOp, arith::OrIOp, arith::XOrIOp,
                         arith::CmpIOp, arith::SelectOp>(op) &&
         llvm::all_of(op->getOperands(),
                      [&](Value operand) { return findLookup(operand, lookup, budget); });
}

APInt evaluate(Value value, unsigned action, bool hit) {
  Operation *op = value.getDefiningOp();
  if (auto apply = dyn_cast<ApplyOp>(op))
    return value == apply.getHit() ? APInt(1, hit) : APInt(32, action);
  if (std::optional<APInt> constant = constantOf(value))
    return *constant;
  APInt first = evaluate(op->getOperand(0), action, hit);
  if (isa<arith::SelectOp>(op))
    return evaluate(op->getOperand(first.isOne() ? 1 : 2), action, hit);
  APInt second = evaluate(op->getOperand(1), action, hit);
  if (auto test = dyn_cast<arith::CmpIOp>(op))
    return {1, arith::applyCmpPredicate(test.getPredicate(), first, second)};
  if (isa<arith::XOrIOp>(op))
    return first ^ second;
  return isa<arith::AndIOp>(op) ? first & second : first | second;
}

} // namespace

Terms termsOf(Value condition, bool holds, unsigned maxTerms) {
  return Expander(maxTerms).expand(condition, holds);
}

std::optional<Terms> conjoin(const Terms &left, const Terms &right, unsigned maxTerms) {
  Terms product;
  for (const Term &first : left) {
    for (const Term &second : right) {
      if (llvm::any_of(second,
                       [&](const Literal &each) { return contains(first, negationOf(each)); }))
        continue;
      Term joined = first;
      llvm::copy_if(second, std::back_inserter(joined),
                    [&](const Literal &each) { return !contains(first, each); });
      addTerm(product, joined);
      if (product.size() > maxTerms)
        return std::nullopt;
    }
  }
  return product;
}

Value buildCondition(OpBuilder &builder, Location loc, const Terms &terms,
                     function_ref<Value(Value)> build) {
  if (terms.empty() || terms.front().empty())
    return makeConstant(builder, loc, 1, terms.size());
  Value any;
  for (const Term &term : terms) {
    Value all;
    for (const Literal &literal : term) {
      Value left = build(literal.left);
      Value right =
          literal.right ? build(literal.right) : makeConstant(builder, loc, widthOf(left), 0);
      Value test = arith::CmpIOp::create(builder, loc, literal.predicate, left, right);
      all = all ? arith::AndIOp::create(builder, loc, all, test) : test;
    }
    any = any ? arith::OrIOp::create(builder, loc, any, all) : all;
  }
  return any;
}

std::optional<OutcomeTest> asOutcomeTest(Value condition) {
  OutcomeTest test;
  int budget = maxOpsExpanded;
  if (!findLookup(condition, test.lookup, budget) || !test.lookup)
    return std::nullopt;
  unsigned actions = test.lookup.getActions().size();
  test.holdsFor.resize(2 * actions);
  for (unsigned action = 0; action < actions; ++action)
    for (bool hit : {false, true})
      test.holdsFor[matchOutcome(action, hit)] = evaluate(condition, action, hit).isOne();
  return test;
}

Value makeNot(OpBuilder &builder, Location loc, Value bit) {
  return builder.createOrFold<arith::XOrIOp>(loc, bit, makeConstant(builder, loc, 1, 1));
}

} // namespace braid::pipe
