//===- Conversions.cpp - Implicit conversions, casts and default values ---===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Numbers.h"
#include "support/Suggest.h"

namespace braid::p4_16 {

const Expr *Checker::makeCast(const Expr *value, const Type *type, SourceRange range) {
  if (value->kind == Expr::Number)
    return makeConstant(type, wrap(value->number, type->representation()), range);
  if (value->type == type && (value->isFolded() || value->kind == Expr::Cast))
    return clone(value, range);
  // Even a cast that changes nothing turns a place into a value.
  return make(Expr::Cast, type, range, {value});
}

const Expr *Checker::asNumber(const Expr *value) {
  return value->type->is(Type::SerializableEnum)
             ? makeCast(value, value->type->named->base, value->range)
             : value;
}

const Expr *Checker::defaultValue(const Type *type, SourceRange range) {
  const Type *held = type->representation();
  if (held->isNumber() || held->is(Type::Bool))
    return makeConstant(type, makeNumber(0), range);
  if (type->is(Type::Enum))
    return clone(type->named->fields.front().value, range);
  if (type->is(Type::Error, Type::String))
    return makeText(type, type->is(Type::Error) ? "NoError" : "", range);
  if (type->isObject() || type->is(Type::MatchKind, Type::List, Type::Void))
    return fail(range, type->describe() + " has no default value");
  Expr *zero = make(Expr::Zero, type, range);
  if (type->is(Type::Variable))
    zero->phase = Phase::Instantiation;
  return zero;
}

const Expr *Checker::settle(const Expr *value) {
  if (!value->type->isUntyped())
    return value;
  if (value->type->is(Type::Integer))
    return fail(value->range, "cannot infer a width for this `int`; give it one, as in `32w1`");
  if (!value->type->is(Type::Sequence))
    return fail(value->range, "cannot infer the type of this value; add a cast");
  Exprs elements;
  TypeList elementTypes;
  for (const Expr *element : value->operands) {
    elements.push_back(settle(element));
    elementTypes.push_back(elements.back()->type);
  }
  const Type *type = checkWellFormed(types.get(Type::Tuple, 0, elementTypes), value->range);
  return type->is(Type::Invalid) ? makeInvalid(value->range)
                                 : make(Expr::Aggregate, type, value->range, elements);
}

static std::string castAdvice(const Type *from, const Type *to) {
  if (from->kind == to->kind && from->isFixedWidth())
    return from->size > to->size
               ? "; add a cast to drop the upper " + counted(from->size - to->size, "bit")
               : "; add a cast to widen it";
  if (from->isNumber() && to->is(Type::Bool))
    return "; compare it with 0";
  if (from->representation()->isNumber() && to->representation()->isNumber())
    return "; add a cast";
  return "";
}

const Expr *Checker::mismatch(const Expr *value, const Type *type, const ast::Name &declared) {
  const Type *from = types.resolve(value->type);
  type = types.resolve(type);
  Report report = error(value->range, "expected " + type->describe() + ", found " +
                                          from->describe() + castAdvice(from, type));
  if (declared.range.isValid())
    report.note(declared.range, quote(declared.text) + " declared here");
  if (from->kind != type->kind || !type->is(Type::Parser, Type::Control))
    return makeInvalid(value->range);

  ArrayRef<Parameter> wanted = type->named->parameters;
  ArrayRef<Parameter> given = from->named->parameters;
  for (auto [want, have] : llvm::zip(wanted, given)) {
    const Type *wantType = types.resolve(types.within(type, want.type));
    if (want.direction != have.direction || !types.unify(wantType, types.within(from, have.type))) {
      std::string spelling = (spell(want.direction) + " " + wantType->str()).str();
      report.note(have.name.range, "parameter " + quote(have.name.text) + " should be " +
                                       quote(StringRef(spelling).ltrim()));
      return makeInvalid(value->range);
    }
  }
  report.note(from->named->name.range, "it has " + counted(given.size(), "parameter") +
                                           ", and should have " + Twine(wanted.size()));
  return makeInvalid(value->range);
}

const Expr *Checker::convert(const Expr *value, const Type *type, const ast::Name &declared) {
  type = types.resolve(type);
  const Type *from = value->type;
  if (from == type)
    return value;
  if (value->isInvalid() || type->is(Type::Invalid)) {
    types.unify(type, types.invalid());
    return makeInvalid(value->range);
  }
  if (type->is(Type::Unknown, Type::DontCare)) {
    value = settle(value);
    if (value->type->is(Type::Void, Type::Table, Type::ApplyResult, Type::ActionRun,
                        Type::ValueSet))
      value = fail(value->range, value->type->describe() + " cannot be passed as an argument");
    types.unify(type, value->type);
    return value;
  }
  if (from->isUntyped() && !from->is(Type::Integer) && value->kind == Expr::Conditional) {
    const Expr *ifTrue = convert(value->operands[1], type, declared);
    return checkConditional(value->operands[0], ifTrue, convert(value->operands[2], type, declared),
                            value->range);
  }
  switch (from->kind) {
  case Type::Integer:
    if (type->isFixedWidth())
      return convertInteger(value, type, /*isExplicit=*/false);
    // As in p4c, though the specification asks for a cast.
    if (type->is(Type::NewType) && type->representation()->isFixedWidth() && value->isFolded())
      return makeCast(convert(value, type->representation()), type, value->range);
    break;
  case Type::SerializableEnum:
    if (from->named->base == type)
      return asNumber(value);
    break;
  case Type::Sequence:
    return convertSequence(value, type, declared);
  case Type::Record:
    if (type->is(Type::Struct, Type::Header))
      return convertRecord(value, type);
    break;
  case Type::Default:
    return defaultValue(type, value->range);
  case Type::InvalidHeader:
    if (type->is(Type::Header, Type::Union))
      return defaultValue(type, value->range);
    break;
  default:
    if (types.unify(type, from))
      return value;
    if (type->is(Type::Integer) && from->isFixedWidth() && value->isConstant())
      return makeCast(value, type, value->range);
  }
  return mismatch(value, type, declared);
}

/// An `int` that is not constant is a choice between constants, and the width reaches those.
const Expr *Checker::convertInteger(const Expr *value, const Type *type, bool isExplicit) {
  if (value->kind == Expr::Number) {
    // `-1` for all ones, and `0xff` for a signed -1, mean what they say.
    bool keepsBits = value->number.isNegative() ? value->number.getSignificantBits() <= type->size
                                                : value->number.getActiveBits() <= type->size;
    const Expr *result = makeCast(value, type, value->range);
    if (!isExplicit && !keepsBits)
      warn("mismatch", value->range,
           toDecimal(value->number) + " does not fit in " + type->describe() + ", and becomes " +
               toDecimal(result->number));
    return result;
  }
  if (value->isConstant() && !context.isConcrete)
    return makeCast(value, type, value->range);
  auto operand = [&](int index) {
    return convertInteger(value->operands[index], type, isExplicit);
  };
  if (value->kind == Expr::Conditional) {
    const Expr *ifTrue = operand(1);
    return checkConditional(value->operands[0], ifTrue, operand(2), value->range);
  }
  if (value->kind == Expr::Unary)
    return checkUnary(value->op, operand(0), value->range);
  if (value->kind == Expr::Binary && value->op == Operator::Shl)
    return checkBinary(value->op, operand(0), value->operands[1], value->range);
  if (value->kind == Expr::Binary && value->op != Operator::Div && value->op != Operator::Mod &&
      value->op != Operator::Shr) {
    const Expr *left = operand(0);
    return checkBinary(value->op, left, operand(1), value->range);
  }
  if (value->isConstant() || value->kind == Expr::Call)
    return makeCast(value, type, value->range);
  return fail(value->range, "an `int` must be known at compile time; give its operands a width");
}

const Expr *Checker::convertSequence(const Expr *value, const Type *type,
                                     const ast::Name &declared) {
  if (!type->is(Type::Struct, Type::Header, Type::Tuple, Type::Array, Type::List))
    return mismatch(value, type, declared);
  ArrayRef<const Expr *> given = value->operands;
  bool hasRest = !given.empty() && given.back()->type->is(Type::Default) &&
                 given.back()->kind == Expr::Zero && !type->is(Type::List);
  given = given.drop_back(hasRest);
  bool isUniform = type->is(Type::Array, Type::List);
  size_t count = type->is(Type::List) ? given.size() : isUniform ? type->size : type->parts.size();
  if (given.size() > count || (given.size() < count && !hasRest))
    return fail(value->range,
                type->describe() + " has " + counted(count, type->named ? "field" : "element") +
                    ", not " + Twine(given.size()),
                type->named ? type->named->name : declared);

  Exprs parts;
  for (size_t i = 0; i < count; ++i) {
    const Type *part = isUniform ? type->element() : type->parts[i];
    parts.push_back(
        i >= given.size()
            ? defaultValue(part, value->operands.back()->range)
            : convert(given[i], part, type->named ? type->named->fields[i].name : declared));
  }
  if (llvm::any_of(parts, [](const Expr *part) { return part->isInvalid(); }))
    return makeInvalid(value->range);
  return make(Expr::Aggregate, types.resolve(type), value->range, parts);
}

const Expr *Checker::convertRecord(const Expr *value, const Type *type) {
  const NamedType &named = *type->named;
  Exprs parts(named.fields.size());
  llvm::SmallVector<unsigned> order;
  const Expr *rest = nullptr;
  for (auto [element, given] : llvm::zip(value->syntax->arguments, value->operands)) {
    if (element.name.text.empty()) {
      rest = given;
      continue;
    }
    std::optional<unsigned> index = named.findField(element.name.text);
    if (!index)
      return fail(element.name.range,
                  type->describe() + " has no field " + quote(element.name.text) +
                      didYouMean(element.name.text, llvm::make_first_range(named.fieldIndex)),
                  named.name);
    if (parts[*index])
      return fail(element.name.range, "field " + quote(element.name.text) + " is given twice");
    parts[*index] = convert(given, type->parts[*index], named.fields[*index].name);
    order.push_back(*index);
  }
  for (auto [index, field] : llvm::enumerate(named.fields)) {
    if (parts[index])
      continue;
    if (!rest)
      return fail(value->range,
                  "field " + quote(field.name.text) + " is not given; end the list " +
                      "with `...` to use default values",
                  field.name);
    parts[index] = defaultValue(type->parts[index], rest->range);
    order.push_back(index);
  }
  if (llvm::any_of(parts, [](const Expr *part) { return part->isInvalid(); }))
    return makeInvalid(value->range);
  Expr *record = make(Expr::Aggregate, types.resolve(type), value->range, parts);
  if (record->hasEffects)
    record->order = arena.copy(order);
  return record;
}

static bool isLegalCast(const Type *from, const Type *to) {
  if (from == to)
    return !to->isObject();
  if (to->is(Type::NewType, Type::SerializableEnum) && from == to->named->base)
    return true;
  if (from->is(Type::NewType))
    return isLegalCast(from->named->base, to) && from->representation() == to->representation();
  if (from->is(Type::SerializableEnum))
    return isLegalCast(from->named->base, to);
  if (to->is(Type::NewType))
    return from == to->representation();
  if (from->isFixedWidth() && to->isFixedWidth())
    return from->kind == to->kind || from->size == to->size;
  const Type *other = from->is(Type::Bool) ? to : from;
  return (from->is(Type::Bool) || to->is(Type::Bool)) && other->is(Type::Bit) && other->size == 1;
}

const Expr *Checker::checkCast(const Expr *value, const Type *type, SourceRange range) {
  if (value->isInvalid() || type->is(Type::Invalid))
    return makeInvalid(range);
  const Type *from = value->type;
  const Type *held = type->representation();
  if (from->is(Type::Integer) && held->isFixedWidth()) {
    value = convertInteger(value, held, /*isExplicit=*/true);
    return value->isInvalid() ? value : makeCast(value, type, range);
  }
  if (from->is(Type::Integer) && held->is(Type::Bool)) {
    if (value->isFolded() && !smallConstant(value, "an `int` that is cast to `bool`", 0, 1))
      return makeInvalid(range);
    return makeCast(convertInteger(value, types.bit(1), /*isExplicit=*/true), type, range);
  }
  if (type->is(Type::Integer) && asNumber(value)->type->isNumber())
    return requireConstant(value, "a value that is cast to `int`") ? makeCast(value, type, range)
                                                                   : makeInvalid(range);
  if (from->isUntyped())
    return clone(convert(value, type), range);
  if (isLegalCast(from, type))
    return makeCast(value, type, range);

  std::string advice;
  if (from->isFixedWidth() && type->isFixedWidth())
    advice = "; change the width and the sign in two casts";
  else if (from->is(Type::NewType) && held->isFixedWidth())
    advice = "; cast to " + from->named->base->describe() + " first";
  else if (type != held && from->representation()->isFixedWidth())
    advice = "; cast to " + type->named->base->describe() + " first";
  return fail(range, "cannot cast " + from->describe() + " to " + type->describe() + advice);
}

} // namespace braid::p4_16
