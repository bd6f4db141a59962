//===- EmitValues.cpp - Places, conversions and expressions ---------------===//

#include "frontends/p4_14/Emitter.h"
#include "frontends/p4_14/StandardMetadata.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVectorExtras.h"

namespace braid::p4_14 {

using llvm::APInt;
using llvm::StringRef;
using mlir::Value;

ValueType typeOf(Value value) {
  auto type = mlir::cast<mlir::IntegerType>(p4::valueType(value.getType()));
  return {type.getWidth(), type.isSigned()};
}

mlir::IntegerType Emitter::integerType(ValueType type) {
  return builder.getIntegerType(type.width, type.isSigned);
}

mlir::IntegerAttr Emitter::integerAttr(const APInt &value, ValueType type) {
  return builder.getIntegerAttr(integerType(type), value.sextOrTrunc(type.width));
}

Value Emitter::constant(const APInt &value, ValueType type) {
  return p4::ConstOp::create(builder, integerAttr(value, type));
}

Value Emitter::constant(uint64_t value, unsigned width) {
  return constant(APInt(65, value), {width});
}

Value Emitter::boolean(bool value) {
  return p4::ConstOp::create(builder, builder.getIntegerAttr(builder.getI1Type(), APInt(1, value)));
}

Value Emitter::enumerator(p4::EnumType type, StringRef member) {
  return p4::ConstOp::create(builder, type, builder.getStringAttr(member));
}

/// Truncates, or extends by the value's own signedness.
Value Emitter::convert(Value value, ValueType type) {
  mlir::Type target = integerType(type);
  return value.getType() == target ? value : p4::CastOp::create(builder, target, value);
}

/// The least and the greatest value of `type`, in `width` bits.
static std::pair<APInt, APInt> boundsOf(ValueType type, unsigned width) {
  if (type.isSigned)
    return {APInt::getSignedMinValue(type.width).sext(width),
            APInt::getSignedMaxValue(type.width).sext(width)};
  return {APInt::getZero(width), APInt::getMaxValue(type.width).zext(width)};
}

/// The nearest value of `type`, which is narrower.
Value Emitter::clamp(Value value, ValueType type) {
  ValueType own = typeOf(value);
  auto [min, max] = boundsOf(type, own.width);
  Value isAbove = operate(Operator::Greater, value, constant(max, own));
  Value result = choose(isAbove, constant(max, type), convert(value, type));
  if (!own.isSigned)
    return result;
  return choose(operate(Operator::Less, value, constant(min, own)), constant(min, type), result);
}

Value Emitter::complement(Value value) {
  return p4::UnaryOp::create(builder, p4::UnaryKind::Not, value);
}

Value Emitter::operate(Operator op, Value lhs, Value rhs) {
  using Binary = p4::BinaryKind;
  using Compare = p4::CompareKind;
  // Both in the order of `Operator`.
  static constexpr Binary binaries[] = {Binary::Mul, Binary::Div, Binary::Mod, Binary::Add,
                                        Binary::Sub, Binary::Shl, Binary::Shr, Binary::And,
                                        Binary::Xor, Binary::Or};
  static constexpr Compare comparisons[] = {Compare::Lt, Compare::Le, Compare::Gt,
                                            Compare::Ge, Compare::Eq, Compare::Ne};
  auto after = [&](Operator first) { return static_cast<int>(op) - static_cast<int>(first); };
  if (isComparison(op))
    return p4::CompareOp::create(builder, comparisons[after(Operator::Less)], lhs, rhs);
  if (isLogical(op))
    return p4::BinaryOp::create(builder, op == Operator::And ? Binary::And : Binary::Or, lhs, rhs);
  if (isShift(op))
    rhs = convert(rhs, {typeOf(rhs).width});
  return p4::BinaryOp::create(builder, binaries[after(Operator::Multiply)], lhs, rhs);
}

Value Emitter::choose(Value condition, Value ifTrue, Value ifFalse) {
  auto choice = p4::IfOp::create(builder, condition, ifTrue.getType());
  mlir::OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(&choice.getThenRegion().front());
  p4::YieldOp::create(builder, ifTrue);
  builder.setInsertionPointToEnd(&choice.getElseRegion().front());
  p4::YieldOp::create(builder, ifFalse);
  return choice.getResult();
}

void Emitter::emitIf(Value condition, Body thenBody, Body elseBody) {
  auto branch = p4::IfOp::create(builder, condition);
  mlir::OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(&branch.getThenRegion().front());
  thenBody();
  builder.setInsertionPointToEnd(&branch.getElseRegion().front());
  if (elseBody)
    elseBody();
}

//===----------------------------------------------------------------------===//
// Places
//===----------------------------------------------------------------------===//

Value Emitter::member(Value base, StringRef name) {
  return p4::MemberOp::create(builder, base, name);
}

Value Emitter::read(Value place) { return p4::ReadOp::create(builder, place); }

void Emitter::assign(Value place, Value value) { p4::AssignOp::create(builder, place, value); }

Value Emitter::ownField(StringRef name) {
  return member(member(pipeline.metadata, "standard_metadata"), name);
}

Value Emitter::headerPlace(HeaderRef header) {
  const Instance &instance = *header.instance;
  Value whole =
      member(instance.isMetadata ? pipeline.metadata : pipeline.headers, instance.name.text);
  auto element = [&](Value index) { return p4::ElementOp::create(builder, whole, index); };
  if (header.part == HeaderRef::Part::Whole)
    return whole;
  if (header.part == HeaderRef::Part::Element)
    return element(constant(header.index, 32));
  if (pipeline.isParser)
    return p4::CursorOp::create(
        builder, header.part == HeaderRef::Part::Next ? p4::CursorKind::Next : p4::CursorKind::Last,
        whole);

  // The valid element with the largest index. If there is none, the index is out of range.
  unsigned width = llvm::Log2_32(instance.stackSize) + 1;
  Value last = constant(instance.stackSize, width);
  for (unsigned i = 0; i < instance.stackSize; ++i) {
    Value index = constant(i, width);
    last = choose(p4::IsValidOp::create(builder, element(index)), index, last);
  }
  return element(last);
}

/// Its type is not the declared one if the switch has its own.
Value Emitter::fieldPlace(const Term &field) {
  if (const SwitchField *switchField = findSwitchField(field)) {
    readsChecksumError |= switchField->name == "checksum_error";
    return member(pipeline.standard, switchField->name);
  }
  readsParserStatus |= field.header.instance == program.standardMetadata;
  return member(headerPlace(field.header), field.field->name.text);
}

/// Wraps a value that is too wide.
void Emitter::store(const Term &field, Value value) {
  Value place = fieldPlace(field);
  assign(place, convert(convert(value, field.field->type), typeOf(place)));
}

/// Converts by the rules of the specification's section 15.7, which heed saturation.
void Emitter::storeConverted(const Term &field, Value value) {
  ValueType type = field.field->type;
  bool saturates = field.field->isSaturating && typeOf(value).width > type.width;
  store(field, saturates ? clamp(value, type) : value);
}

void Emitter::storeConverted(const Term &field, const Term &source) {
  ValueType type = field.field->type;
  if (!source.isConstant())
    return storeConverted(field, emitValue(source));
  APInt value = source.value;
  if (field.field->isSaturating && source.constantType().width > type.width) {
    auto [min, max] = boundsOf(type, std::max(value.getBitWidth(), type.width + 1));
    value = llvm::APIntOps::smin(llvm::APIntOps::smax(value.sext(min.getBitWidth()), min), max);
  }
  store(field, constant(value, type));
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

Value Emitter::emitValue(const Term &term, ValueType type) {
  return term.isConstant() ? constant(term.value, type) : convert(emitValue(term), type);
}

Value Emitter::emitValue(const Term &term) {
  switch (term.kind) {
  case Term::Kind::Constant:
    return constant(term.value, term.constantType());
  case Term::Kind::Parameter:
    return parameters.at(term.parameter);
  case Term::Kind::Current:
    return p4::LookaheadOp::create(builder, integerType({term.width}), term.offset);
  case Term::Kind::Valid:
    if (term.header.instance->isMetadata)
      return boolean(true);
    return p4::IsValidOp::create(builder, headerPlace(term.header));
  case Term::Kind::Field: {
    const Field &field = *term.field;
    // A `length` is needed before its header has been extracted.
    if (!term.header.instance)
      return convert(p4::LookaheadOp::create(builder, integerType(field.type), field.offset),
                     typeOf(term));
    Value value = read(fieldPlace(term));
    return field.isVariable ? value : convert(value, field.type);
  }
  case Term::Kind::Unary:
  case Term::Kind::Binary:
    break;
  case Term::Kind::Header:
  case Term::Kind::Object:
    llvm_unreachable("the checker allows only values here");
  }

  if (term.op == Operator::Not)
    return complement(emitCondition(*term.lhs));
  if (isLogical(term.op)) {
    Value lhs = emitCondition(*term.lhs);
    return operate(term.op, lhs, emitCondition(*term.rhs));
  }
  bool compares = isComparison(term.op);
  ValueType type =
      compares ? operandType(term, typeOf(*term.lhs), typeOf(*term.rhs)) : typeOf(term);
  return emitOperation(term, type.width);
}

/// By section 15.7, every part of an expression is worked out at the `width` of its widest value.
Value Emitter::emitOperation(const Term &term, unsigned width) {
  // A constant is built only when its type is known.
  auto emitOperand = [&](const Term &operand) {
    if (operand.isConstant())
      return Value();
    return operand.lhs && !operand.isBoolean() ? emitOperation(operand, width) : emitValue(operand);
  };
  Value lhs = emitOperand(*term.lhs);
  ValueType type = lhs ? typeOf(lhs) : term.lhs->constantType();
  Value rhs;
  if (term.rhs) {
    rhs = isShift(term.op) ? emitValue(*term.rhs) : emitOperand(*term.rhs);
    type = operandType(term, type, rhs ? typeOf(rhs) : term.rhs->constantType());
  }
  type.width = std::max(type.width, width);
  lhs = lhs ? convert(lhs, type) : emitValue(*term.lhs, type);
  if (!term.rhs)
    return p4::UnaryOp::create(
        builder, term.op == Operator::Negate ? p4::UnaryKind::Neg : p4::UnaryKind::Not, lhs);
  if (isShift(term.op))
    return operate(term.op, lhs, rhs);
  return operate(term.op, lhs, rhs ? convert(rhs, type) : emitValue(*term.rhs, type));
}

Value Emitter::emitCondition(const Term &term) {
  if (term.isConstant())
    return boolean(!term.value.isZero());
  Value value = emitValue(term);
  if (term.isBoolean())
    return value;
  return operate(Operator::NotEqual, value, constant(APInt(), typeOf(value)));
}

Value Emitter::aggregate(llvm::ArrayRef<Value> parts) {
  llvm::SmallVector<p4::FieldAttr> fields;
  for (auto [i, part] : llvm::enumerate(parts))
    fields.push_back(p4::FieldAttr::get(std::to_string(i), part.getType()));
  return p4::AggregateOp::create(builder, recordType(p4::RecordKind::Struct, "", fields), parts);
}

Value Emitter::emitFieldList(const FieldList &list) {
  return aggregate(
      llvm::map_to_vector(list.entries, [&](const Term *entry) { return emitValue(*entry); }));
}

} // namespace braid::p4_14
