//===- CheckExpressions.cpp - Check literals, names, members and slices ---===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Limits.h"
#include "frontends/p4_16/check/Numbers.h"
#include "support/Numbers.h"
#include "support/Suggest.h"

namespace braid::p4_16 {

using llvm::APInt;

//===----------------------------------------------------------------------===//
// Nodes
//===----------------------------------------------------------------------===//

Expr *Checker::make(Expr::Kind kind, const Type *type, SourceRange range,
                    ArrayRef<const Expr *> operands) {
  ++nodeCount;
  auto *expr = arena.make<Expr>();
  expr->kind = kind;
  expr->type = type;
  expr->range = range;
  expr->operands = arena.copy(operands);
  // An operation is made only if it could not be folded.
  if (kind > Expr::Object && kind < Expr::DontCare)
    expr->phase = Phase::Instantiation;
  for (const Expr *operand : operands) {
    expr->phase = std::max(expr->phase, operand->phase);
    expr->hasEffects |= operand->hasEffects;
  }
  return expr;
}

Expr *Checker::clone(const Expr *expr, SourceRange range) {
  nodeCount += surchargeFor(expr->number.getBitWidth()) + expr->text.size() / itemsPerNode;
  if (expr->kind == Expr::Aggregate)
    nodeCount += expr->type->scalars / scalarsPerNode;
  auto *copy = arena.make<Expr>();
  *copy = *expr;
  copy->range = range;
  return copy;
}

const Expr *Checker::makeInvalid(SourceRange range) {
  return make(Expr::Opaque, types.invalid(), range);
}

const Expr *Checker::makeConstant(const Type *type, const APInt &value, SourceRange range) {
  nodeCount += surchargeFor(value.getBitWidth());
  Expr *expr = make(Expr::Number, type, range);
  expr->number = value;
  return expr;
}

const Expr *Checker::makeBool(bool value, SourceRange range) {
  return makeConstant(types.boolean(), makeNumber(value), range);
}

const Expr *Checker::makeText(const Type *type, StringRef text, SourceRange range) {
  nodeCount += text.size() / itemsPerNode;
  Expr *expr = make(Expr::Text, type, range);
  expr->text = text;
  return expr;
}

const Expr *Checker::partOf(const Expr *base, unsigned index, SourceRange range) {
  bool isArray = base->type->is(Type::Array);
  const Type *type = isArray ? base->type->element() : base->type->parts[index];
  if (type->is(Type::Invalid))
    return makeInvalid(range);
  if (base->kind == Expr::Zero)
    return defaultValue(type, range);
  if (base->kind == Expr::Aggregate && !base->hasEffects && base->operands[index]->isConstant())
    return clone(base->operands[index], range);
  if (isArray)
    return make(Expr::Element, type, range,
                {base, makeConstant(types.bit(32), makeNumber(index), range)});
  Expr *member = make(Expr::Member, type, range, {base});
  member->index = index;
  return member;
}

//===----------------------------------------------------------------------===//
// Requirements
//===----------------------------------------------------------------------===//

bool Checker::requireConstant(const Expr *expr, const Twine &what) {
  if (expr->isInvalid())
    return false;
  if (expr->isFolded() || (expr->isConstant() && !context.isConcrete))
    return true;
  fail(expr->range, what + " must be known at compile time",
       expr->symbol ? expr->symbol->name : ast::Name());
  return false;
}

std::optional<int64_t> Checker::checkSmallConstant(const ast::Expr &syntax, const Twine &what,
                                                   int64_t low, int64_t high) {
  return smallConstant(checkExpr(syntax), what, low, high);
}

std::optional<int64_t> Checker::smallConstant(const Expr *expr, const Twine &what, int64_t low,
                                              int64_t high) {
  expr = asNumber(expr);
  if (!requireConstant(expr, what))
    return std::nullopt;
  if (!expr->type->isNumber()) {
    error(expr->range, what + " must be a number, not " + expr->type->describe());
    return std::nullopt;
  }
  if (!expr->isFolded()) {
    error(expr->range, what + " cannot depend on a parameter");
    return std::nullopt;
  }
  std::optional<int64_t> value = inRange(expr->number, low, high);
  if (!value)
    error(expr->range, what + " must be from " + Twine(low) + " to " + Twine(high) + ", not " +
                           toDecimal(expr->number));
  return value;
}

bool Checker::requireWritable(const Expr *expr) {
  const Expr *root = expr;
  while (root->kind == Expr::Member || root->kind == Expr::Element || root->kind == Expr::Slice ||
         (root->kind == Expr::StackCursor && Cursor(root->index) == Cursor::Next))
    root = root->operands.front();
  const Symbol *symbol = root->symbol;
  if (root->isInvalid() || expr->isInvalid())
    return false;
  if (!symbol) {
    error(expr->range, root->kind == Expr::StackCursor
                           ? "of a stack's cursors, only `next` can be "
                             "written"
                           : "this is a value, not a place to write to");
    return false;
  }
  if (symbol->kind == Symbol::Variable || symbol->direction == Direction::Out ||
      symbol->direction == Direction::InOut)
    return true;
  StringRef why = symbol->kind == Symbol::Constant     ? "a constant"
                  : symbol->kind != Symbol::Parameter  ? "not a variable"
                  : symbol->direction == Direction::In ? "an `in` parameter"
                                                       : "a parameter without a direction";
  fail(expr->range, "cannot write to " + quote(symbol->name.text) + ", which is " + why,
       symbol->name);
  return false;
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

const Expr *Checker::checkAs(const ast::Expr &syntax, const Type *type, const ast::Name &declared) {
  return convert(checkExpr(syntax, type), type, declared);
}

const Expr *Checker::checkExpr(const ast::Expr &syntax, const Type *hint) {
  if (isOverBudget(syntax.range, 0))
    return makeInvalid(syntax.range);
  auto operand = [&](int index) { return checkExpr(*syntax.operands[index]); };
  switch (syntax.kind) {
  case ast::Expr::Number:
    return checkNumber(syntax);
  case ast::Expr::True:
  case ast::Expr::False:
    return makeBool(syntax.kind == ast::Expr::True, syntax.range);
  case ast::Expr::String:
    return makeText(types.get(Type::String), syntax.name.text, syntax.range);
  case ast::Expr::Reference:
    return checkReference(syntax);
  case ast::Expr::This: {
    if (!context.thisType)
      return fail(syntax.range, "`this` exists only in the methods of an extern instance");
    Expr *self = make(Expr::Opaque, context.thisType, syntax.range);
    self->phase = Phase::Instantiation;
    return self;
  }
  case ast::Expr::Default:
    return make(Expr::Zero, types.get(Type::Default), syntax.range);
  case ast::Expr::InvalidHeader:
    return make(Expr::Zero, types.get(Type::InvalidHeader), syntax.range);
  case ast::Expr::Member:
    return syntax.operands[0]->kind == ast::Expr::Type ? checkTypeMember(syntax)
                                                       : checkMember(syntax);
  case ast::Expr::Index:
    return checkIndex(syntax);
  case ast::Expr::Slice:
  case ast::Expr::SizedSlice:
    return checkSlice(syntax);
  case ast::Expr::Unary:
    return checkUnary(syntax.op, operand(0), syntax.range);
  case ast::Expr::Binary: {
    const Expr *left = operand(0);
    return checkBinary(syntax.op, left, operand(1), syntax.range);
  }
  case ast::Expr::Conditional: {
    const Expr *condition = checkAs(*syntax.operands[0], types.boolean());
    const Expr *ifTrue = operand(1);
    return checkConditional(condition, ifTrue, operand(2), syntax.range);
  }
  case ast::Expr::Cast: {
    const Type *type = checkValueType(*syntax.type);
    return checkCast(operand(0), type, syntax.range);
  }
  case ast::Expr::Call:
    return checkCall(syntax, hint);
  case ast::Expr::Construct:
    return checkConstruct(syntax);
  case ast::Expr::Sequence:
  case ast::Expr::Record:
    return checkBraces(syntax);
  case ast::Expr::DontCare:
    return fail(syntax.range, "`_` stands only for an `out` argument or a keyset");
  case ast::Expr::Type:
  case ast::Expr::Mask:
  case ast::Expr::Range:
    return fail(syntax.range, "expected a single value");
  }
  llvm_unreachable("unknown kind of expression");
}

const Expr *Checker::checkNumber(const ast::Expr &syntax) {
  nodeCount += syntax.name.text.size() / itemsPerNode;
  NumberLiteral literal = parseNumber(syntax.name.text);
  if (!literal.fault.empty())
    return fail(syntax.range, "the number " + literal.fault);
  const Expr *value = makeConstant(types.get(Type::Integer), literal.value, syntax.range);
  if (!literal.width)
    return value;
  return convertInteger(value, types.get(literal.isSigned ? Type::Int : Type::Bit, *literal.width),
                        /*isExplicit=*/false);
}

const Expr *Checker::checkReference(const ast::Expr &syntax) {
  const Symbol *symbol = lookup(syntax.name);
  if (!symbol)
    return makeInvalid(syntax.range);
  if (symbol->kind == Symbol::TypeName || symbol->kind == Symbol::Function)
    return fail(syntax.range,
                quote(syntax.name.text) +
                    (symbol->callable ? " is not a value; call it" : " is a type, not a value"),
                symbol->name);
  if (symbol->type->is(Type::Invalid))
    return makeInvalid(syntax.range);
  Expr *expr = symbol->value ? clone(symbol->value, syntax.range)
                             : make(Expr::Reference, symbol->type, syntax.range);
  expr->symbol = symbol;
  expr->table = symbol->table;
  if (expr->kind == Expr::Object)
    expr->type = symbol->type;
  if (symbol->kind == Symbol::Variable || symbol->direction != Direction::None)
    expr->phase = Phase::RunTime;
  return expr;
}

const Expr *Checker::checkBraces(const ast::Expr &syntax) {
  bool isRecord = syntax.kind == ast::Expr::Record;
  Exprs elements;
  TypeList elementTypes;
  for (const ast::Argument &element : syntax.arguments) {
    const Expr *value = checkExpr(*element.value);
    bool isRest = element.name.text.empty() && value->type->is(Type::Default);
    if (isRest && &element != &syntax.arguments.back())
      value = fail(value->range, "`...` must be the last element");
    else if (!isRest && isRecord == element.name.text.empty())
      value = fail(value->range, "either all elements have names, or none has");
    elements.push_back(value);
    elementTypes.push_back(value->type);
  }
  if (llvm::is_contained(elementTypes, types.invalid()))
    return makeInvalid(syntax.range);
  const Type *type =
      isRecord ? types.get(Type::Record) : types.get(Type::Sequence, 0, elementTypes);
  Expr *expr = make(Expr::Aggregate, type, syntax.range, elements);
  expr->syntax = &syntax;
  return expr;
}

static std::string suggestField(const NamedType &named, StringRef misspelt) {
  Suggester suggester(misspelt);
  for (const Field &field : named.fields)
    suggester.consider(field.name.text);
  return suggester.hint();
}

const Expr *Checker::checkTypeMember(const ast::Expr &syntax) {
  const Type *type = checkType(*syntax.operands[0]->type);
  if (type->is(Type::Invalid))
    return makeInvalid(syntax.range);
  if (!type->is(Type::Error, Type::Enum, Type::SerializableEnum))
    return fail(syntax.range, type->describe() + " is not an enum, so it has no member " +
                                  quote(syntax.name.text));
  const NamedType &named = type->is(Type::Error) ? *errors : *type->named;
  std::optional<unsigned> index = named.findField(syntax.name.text);
  if (!index) {
    const Symbol *written = find(syntax.operands[0]->type->name);
    return fail(syntax.name.range,
                type->describe() + " has no member " + quote(syntax.name.text) +
                    suggestField(named, syntax.name.text),
                written ? written->name : named.name);
  }
  return type->is(Type::Error) ? makeText(type, syntax.name.text, syntax.range)
                               : clone(named.fields[*index].value, syntax.range);
}

const Expr *Checker::checkMember(const ast::Expr &syntax) {
  const Expr *base = checkExpr(*syntax.operands[0]);
  const Type *type = base->type;
  StringRef name = syntax.name.text;
  if (base->isInvalid())
    return base;
  if (type->hasFields()) {
    if (std::optional<unsigned> index = type->named->findField(name))
      return partOf(base, *index, syntax.range);
    return fail(syntax.name.range,
                type->describe() + " has no field " + quote(name) +
                    suggestField(*type->named, name),
                type->named->name);
  }
  if (type->is(Type::Array))
    return checkStackMember(base, syntax);
  if (type->is(Type::Record) && !base->hasEffects)
    for (auto [element, value] : llvm::zip(base->syntax->arguments, base->operands))
      if (element.name.text == name)
        return value;
  if (!type->is(Type::ApplyResult))
    return fail(syntax.name.range, type->describe() + " has no field " + quote(name));

  if (name == "action_run")
    return make(Expr::ActionRun, types.get(Type::ActionRun), syntax.range, {base});
  if (name != "hit" && name != "miss")
    return fail(syntax.name.range,
                "the result of a table has `hit`, `miss` and `action_run`, but no " + quote(name));
  const Expr *hit = make(Expr::Hit, types.boolean(), syntax.range, {base});
  return name == "hit" ? hit : checkUnary(Operator::Not, hit, syntax.range);
}

const Expr *Checker::checkStackMember(const Expr *stack, const ast::Expr &syntax) {
  static constexpr llvm::StringLiteral cursors[] = {"next", "last", "nextIndex", "lastIndex"};
  StringRef name = syntax.name.text;
  if (name == "size")
    return makeConstant(types.bit(32), makeNumber(stack->type->size), syntax.range);
  const auto *found = llvm::find(cursors, name);
  if (found == std::end(cursors))
    return fail(syntax.name.range, stack->type->describe() + " has no member " + quote(name) +
                                       didYouMean(name, cursors));
  if (!stack->type->isStack() && !stack->type->element()->is(Type::Variable))
    return fail(syntax.name.range, "only a stack of headers has " + quote(name));
  if (!context.inParser())
    return fail(syntax.name.range, "a stack's " + quote(name) + " can be used only in a parser");
  auto cursor = Cursor(found - std::begin(cursors));
  bool isElement = cursor == Cursor::Next || cursor == Cursor::Last;
  Expr *expr = make(Expr::StackCursor, isElement ? stack->type->element() : types.bit(32),
                    syntax.range, {stack});
  expr->index = unsigned(cursor);
  expr->phase = Phase::RunTime;
  expr->hasEffects |= isElement;
  return expr;
}

const Expr *Checker::checkIndex(const ast::Expr &syntax) {
  const Expr *base = checkExpr(*syntax.operands[0]);
  const Expr *index = asNumber(checkExpr(*syntax.operands[1]));
  if (base->isInvalid() || index->isInvalid())
    return makeInvalid(syntax.range);
  if (!base->type->is(Type::Array, Type::Tuple, Type::Sequence))
    return fail(base->range, base->type->describe() + " cannot be indexed" +
                                 (base->type->isFixedWidth() ? "; a slice is `[high:low]`" : ""));
  if (!index->type->isNumber())
    return fail(index->range, "an index must be a number, not " + index->type->describe());
  bool isArray = base->type->is(Type::Array);
  if (isArray && (!index->isFolded() || context.isUnevaluated)) {
    // A call becomes a case for each object that the index may choose.
    constexpr uint64_t nodesPerCase = 16;
    if (base->type->mentions(Type::Extern) &&
        isOverBudget(syntax.range, base->type->scalars * nodesPerCase))
      return makeInvalid(syntax.range);
    if (index->type->is(Type::Integer))
      index = convertInteger(index, types.bit(32), /*isExplicit=*/true);
    return make(Expr::Element, base->type->element(), syntax.range, {base, index});
  }
  int64_t size = isArray ? base->type->size : base->type->parts.size();
  if (size == 0)
    return fail(index->range, base->type->describe() + " has no elements");
  std::optional<int64_t> place =
      smallConstant(index, "an index into " + base->type->describe(), 0, size - 1);
  if (place && base->type->is(Type::Sequence)) {
    if (!base->hasEffects)
      return base->operands[*place];
    base = settle(base);
  }
  return place && !base->isInvalid() ? partOf(base, *place, syntax.range)
                                     : makeInvalid(syntax.range);
}

const Expr *Checker::checkSlice(const ast::Expr &syntax) {
  const Expr *base = asNumber(checkExpr(*syntax.operands[0]));
  const Expr *first = asNumber(checkExpr(*syntax.operands[1]));
  const Expr *second = checkExpr(*syntax.operands[2]);
  if (base->isInvalid() || first->isInvalid())
    return makeInvalid(syntax.range);
  if (!base->type->isNumber())
    return fail(base->range, "cannot take bits of " + base->type->describe());
  int64_t size = base->type->is(Type::Integer) ? maxWidth : base->type->size;
  if (size == 0)
    return fail(base->range, base->type->describe() + " has no bits");

  std::string of = " of a slice of " + base->type->describe();
  std::optional<int64_t> width;
  const Expr *low = first;
  if (syntax.kind == ast::Expr::Slice) {
    std::optional<int64_t> high = smallConstant(first, "the high bit" + of, 0, size - 1);
    low = asNumber(second);
    if (std::optional<int64_t> bottom =
            smallConstant(low, "the low bit" + of, 0, high.value_or(size));
        high && bottom)
      width = *high - *bottom + 1;
  } else {
    width = smallConstant(second, "the width" + of, 1, size);
    if (width && (low->isFolded() || !low->type->isNumber()) &&
        !smallConstant(low, "the low bit" + of, 0, size - *width))
      width.reset();
  }
  if (!width)
    return makeInvalid(syntax.range);

  const Type *type = types.bit(*width);
  if (base->isFolded() && low->isFolded())
    return foldedResult(type, evaluate(Operator::Shr, base->number, low->number, type),
                        syntax.range);
  if (base->type->is(Type::Integer)) {
    if (!low->isConstant())
      return fail(base->range, "give this `int` a width, as the slice is chosen at run time");
    base = convertInteger(base,
                          types.bit(low->isFolded() ? low->number.getZExtValue() + *width : size),
                          /*isExplicit=*/true);
  }
  if (low->type->is(Type::Integer))
    low = convertInteger(low, types.bit(32), /*isExplicit=*/true);
  return make(Expr::Slice, type, syntax.range, {base, low});
}

} // namespace braid::p4_16
