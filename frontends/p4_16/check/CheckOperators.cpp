//===- CheckOperators.cpp - Check and fold operators ----------------------===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Limits.h"
#include "frontends/p4_16/check/Numbers.h"

namespace braid::p4_16 {

using llvm::APInt;

static std::string notDefined(Operator op, const Type *type) {
  std::string message = quote(spell(op)) + " is not defined on " + type->describe();
  if (type->is(Type::NewType))
    message += "; cast it to " + type->named->base->describe();
  return message;
}

const Expr *Checker::foldedResult(const Type *type, const APInt &value, SourceRange range) {
  APInt result = wrap(value, type);
  if (result.getSignificantBits() > maxWidth + 1)
    return fail(range, "the result is wider than the limit of " + Twine(maxWidth) + " bits");
  return makeConstant(type, result, range);
}

const Expr *Checker::makeBinary(Operator op, const Type *type, const Expr *left, const Expr *right,
                                SourceRange range) {
  Expr *expr = make(Expr::Binary, type, range, {left, right});
  expr->op = op;
  return expr;
}

const Expr *Checker::checkUnary(Operator op, const Expr *operand, SourceRange range) {
  operand = asNumber(operand);
  const Type *type = operand->type;
  if (operand->isInvalid())
    return operand;
  if (op == Operator::Complement && type->is(Type::Integer))
    return fail(range, "`~` needs a width, which an `int` does not have");
  if (op == Operator::Not ? !type->is(Type::Bool) : !type->isNumber())
    return fail(range, notDefined(op, type));
  if (operand->isFolded()) {
    if (op == Operator::Not)
      return makeBool(operand->number.isZero(), range);
    if (op == Operator::Negate)
      return foldedResult(type, evaluate(Operator::Sub, makeNumber(0), operand->number, type),
                          range);
    return foldedResult(type, op == Operator::Plus ? operand->number : ~operand->number, range);
  }
  Expr *expr = make(Expr::Unary, type, range, {operand});
  expr->op = op;
  return expr;
}

const Expr *Checker::checkBinary(Operator op, const Expr *left, const Expr *right,
                                 SourceRange range) {
  if (left->isInvalid() || right->isInvalid())
    return makeInvalid(range);
  switch (op) {
  case Operator::And:
  case Operator::Or:
    return checkLogical(op, left, right, range);
  case Operator::Equal:
  case Operator::NotEqual:
    return checkEquality(op, left, right, range);
  case Operator::Shl:
  case Operator::Shr:
    return checkShift(op, asNumber(left), asNumber(right), range);
  case Operator::Concat:
    return checkConcat(asNumber(left), asNumber(right), range);
  default:
    return checkArithmetic(op, asNumber(left), asNumber(right), range);
  }
}

bool Checker::balance(const Expr *&left, const Expr *&right, StringRef what, SourceRange range) {
  if (left->type != right->type) {
    left = asNumber(left);
    right = asNumber(right);
  }
  if (left->type->isUntyped() && right->type->isUntyped()) {
    if (left->type->is(Type::Integer) && right->type->is(Type::Integer))
      return true;
    left = settle(left);
  }
  if (right->type->isUntyped()) {
    right = convert(right, left->type);
  } else if (left->type->isUntyped()) {
    left = convert(left, right->type);
  } else if (left->type != right->type) {
    bool castHelps = left->type->representation()->isFixedWidth() &&
                     right->type->representation()->isFixedWidth();
    error(range, quote(what) + " needs operands of one type, not " + left->type->describe() +
                     " and " + right->type->describe() + (castHelps ? "; add a cast" : ""));
    return false;
  }
  return !left->isInvalid() && !right->isInvalid();
}

static bool holds(Operator op, int order) {
  return op == Operator::Less        ? order < 0
         : op == Operator::LessEqual ? order <= 0
         : op == Operator::Greater   ? order > 0
                                     : order >= 0;
}

const Expr *Checker::checkArithmetic(Operator op, const Expr *left, const Expr *right,
                                     SourceRange range) {
  bool isDivision = op == Operator::Div || op == Operator::Mod;
  for (const Expr *operand : {left, right}) {
    if (!operand->type->isNumber() || (isDivision && operand->type->is(Type::Int)))
      return fail(range, notDefined(op, operand->type));
    if (isDivision && operand->isFolded() && operand->number.isNegative())
      return fail(range, quote(spell(op)) + " is not defined on negative numbers");
  }
  if (!balance(left, right, spell(op), range))
    return makeInvalid(range);
  const Type *type = left->type;
  // Zero divides alike by anything; the divisor stays for its effects.
  if (isDivision && left->isFolded() && left->number.isZero() && !right->isConstant())
    return makeBinary(Operator::BitAnd, type, left, right, range);
  if (isDivision && !requireConstant(right, "a divisor"))
    return makeInvalid(range);
  if (isDivision && right->isFolded() && right->number.isZero())
    return fail(range, "division by zero");
  if ((op == Operator::AddSat || op == Operator::SubSat) && type->is(Type::Integer))
    return fail(range, notDefined(op, type));

  bool isFolded = left->isFolded() && right->isFolded();
  if (op < Operator::Less)
    return isFolded ? foldedResult(type, evaluate(op, left->number, right->number, type), range)
                    : makeBinary(op, type, left, right, range);
  if (isFolded)
    return makeBool(holds(op, compareNumbers(left->number, right->number)), range);
  if (type->is(Type::Integer) &&
      !(requireConstant(left, "an `int`") && requireConstant(right, "an `int`")))
    return makeInvalid(range);
  return makeBinary(op, types.boolean(), left, right, range);
}

const Expr *Checker::checkShift(Operator op, const Expr *left, const Expr *right,
                                SourceRange range) {
  const Type *type = left->type;
  if (!type->isNumber())
    return fail(range, notDefined(op, type));
  if (!right->type->isNumber() || (right->type->is(Type::Int) && !right->isFolded()))
    return fail(right->range,
                "a shift is by an unsigned number, not by " + right->type->describe());
  if (type->is(Type::Integer) && !right->isFolded() && (context.isConcrete || !right->isConstant()))
    return fail(range, "an `int` cannot be shifted by a run-time amount; give it a width, as in "
                       "`32w1`");
  if (right->isFolded()) {
    if (right->number.isNegative())
      return fail(right->range, "cannot shift by a negative amount");
    // Any larger amount has the same effect on a number that may exist.
    unsigned most = type->is(Type::Integer) ? maxWidth + 1 : type->size;
    unsigned amount = right->number.getLimitedValue(most);
    if (amount == most && type->size > 0)
      warn("overflow", range,
           "shifting " + type->describe() + " by " + toDecimal(right->number) + " loses every bit");
    if (left->isFolded())
      return foldedResult(type, evaluate(op, left->number, makeNumber(amount), type), range);
    right = makeConstant(types.bit(32), makeNumber(amount), right->range);
  } else if (right->type->is(Type::Integer)) {
    right = convertInteger(right, types.bit(32), /*isExplicit=*/true);
  }
  return makeBinary(op, type, left, right, range);
}

const Expr *Checker::checkConcat(const Expr *left, const Expr *right, SourceRange range) {
  bool isFolded = left->isFolded() && right->isFolded();
  if (left->type->is(Type::String) && right->type->is(Type::String)) {
    if (left->text.size() + right->text.size() > maxStringBytes)
      return fail(range, "the string passes the limit of " + Twine(maxStringBytes) + " bytes");
    if (isOverBudget(range, (left->text.size() + right->text.size()) / sizeof(Expr)))
      return makeInvalid(range);
    return isFolded ? makeText(left->type, arena.save(left->text + right->text), range)
                    : makeBinary(Operator::Concat, left->type, left, right, range);
  }
  if (!left->type->isFixedWidth() || !right->type->isFixedWidth())
    return fail(range, "`++` joins two strings, or two numbers that have widths, not " +
                           left->type->describe() + " and " + right->type->describe());
  unsigned width = left->type->size + right->type->size;
  if (width > maxWidth)
    return fail(range, "the result is wider than the limit of " + Twine(maxWidth) + " bits");
  const Type *type = types.get(left->type->kind, width);
  if (!isFolded)
    return makeBinary(Operator::Concat, type, left, right, range);
  APInt high = evaluate(Operator::Shl, left->number, makeNumber(right->type->size), type);
  APInt low = wrap(right->number, types.bit(right->type->size));
  return foldedResult(type, evaluate(Operator::BitOr, high, low, type), range);
}

const Expr *Checker::checkLogical(Operator op, const Expr *left, const Expr *right,
                                  SourceRange range) {
  for (const Expr *operand : {left, right})
    if (!operand->type->is(Type::Bool))
      return fail(operand->range, notDefined(op, operand->type));
  if (!left->isFolded())
    return makeBinary(op, left->type, left, right, range);
  if (left->number.isZero() == (op == Operator::And))
    return makeBool(op == Operator::Or, range);
  return makeCast(right, right->type, range);
}

bool Checker::isSame(const Expr *a, const Expr *b) {
  if (!a || !b)
    return a == b;
  if (a->kind == Expr::Aggregate && b->kind == Expr::Zero)
    std::swap(a, b);
  // A header that is written out is valid, and the default one is not.
  if (a->kind == Expr::Zero && b->kind == Expr::Aggregate && !a->type->is(Type::Header))
    return llvm::all_of(b->operands, [&](const Expr *part) {
      return isSame(defaultValue(part->type, part->range), part);
    });
  return a->kind == b->kind && a->type == b->type && a->op == b->op && a->index == b->index &&
         a->text == b->text && a->callee == b->callee && a->instance == b->instance &&
         (a->kind != Expr::Reference || a->symbol == b->symbol) &&
         (a->kind != Expr::Number || compareNumbers(a->number, b->number) == 0) &&
         isSame(a->object, b->object) &&
         llvm::equal(a->operands, b->operands,
                     [&](const Expr *x, const Expr *y) { return isSame(x, y); });
}

const Expr *Checker::checkEquality(Operator op, const Expr *left, const Expr *right,
                                   SourceRange range) {
  // Two sequences have no type to share, and are compared element by element.
  if (left->type->is(Type::Sequence) && right->type->is(Type::Sequence) && !left->hasEffects &&
      !right->hasEffects && left->operands.size() == right->operands.size()) {
    const Expr *all = makeBool(true, range);
    for (auto [a, b] : llvm::zip(left->operands, right->operands))
      all = checkBinary(Operator::And, all, checkBinary(Operator::Equal, a, b, range), range);
    return op == Operator::Equal ? all : checkUnary(Operator::Not, all, range);
  }
  for (const Expr *operand : {left, right})
    if (operand->type->isObject() || operand->type->is(Type::Void, Type::Table, Type::ApplyResult,
                                                       Type::ActionRun, Type::ValueSet))
      return fail(range, notDefined(op, operand->type));
  if (!balance(left, right, spell(op), range))
    return makeInvalid(range);
  if (left->isFolded() && right->isFolded())
    return makeBool(isSame(left, right) == (op == Operator::Equal), range);
  if (left->type->is(Type::Integer) &&
      !(requireConstant(left, "an `int`") && requireConstant(right, "an `int`")))
    return makeInvalid(range);
  return makeBinary(op, types.boolean(), left, right, range);
}

const Expr *Checker::checkConditional(const Expr *condition, const Expr *ifTrue,
                                      const Expr *ifFalse, SourceRange range) {
  if (condition->isInvalid() || ifTrue->isInvalid() || ifFalse->isInvalid())
    return makeInvalid(range);
  // If neither branch has a type yet, the context will give one to both.
  bool isOpen = ifTrue->type->isUntyped() && ifFalse->type->isUntyped() &&
                ifTrue->type->is(Type::Integer) == ifFalse->type->is(Type::Integer);
  if (!isOpen && !balance(ifTrue, ifFalse, "?:", range))
    return makeInvalid(range);
  if (condition->isFolded()) {
    const Expr *chosen = condition->number.isZero() ? ifFalse : ifTrue;
    return chosen->isFolded() || isOpen ? chosen : makeCast(chosen, chosen->type, range);
  }
  if (ifTrue->type->is(Type::Void, Type::Table, Type::ApplyResult, Type::ActionRun) ||
      (ifTrue->type->isObject() && !condition->isConstant()))
    return fail(range, "`?:` is not defined on " + ifTrue->type->describe());
  const Type *type =
      isOpen && !ifTrue->type->is(Type::Integer) ? types.get(Type::Default) : ifTrue->type;
  return make(Expr::Conditional, type, range, {condition, ifTrue, ifFalse});
}

} // namespace braid::p4_16
