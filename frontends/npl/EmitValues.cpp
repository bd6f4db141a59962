//===- EmitValues.cpp - From terms to ops of fixed width ------------------===//

#include "frontends/npl/Emitter.h"

using namespace mlir;

namespace braid::npl {

Value Emitter::constant(Location loc, const APInt &value) {
  IntegerType type = builder.getIntegerType(value.getBitWidth());
  return ConstantOp::create(builder, loc, type, builder.getIntegerAttr(type, value));
}

Value Emitter::binary(Operator op, Value left, Value right) {
  Type type = isComparison(op) ? builder.getI1Type() : left.getType();
  return BinaryOp::create(builder, left.getLoc(), type, op, left, right);
}

Value Emitter::slice(Value input, unsigned low, unsigned width) {
  if (width == widthOf(input))
    return input;
  return SliceOp::create(builder, input.getLoc(), builder.getIntegerType(width), input, low);
}

Value Emitter::concat(ValueRange inputs) {
  if (inputs.size() == 1)
    return inputs.front();
  unsigned width = 0;
  for (Value input : inputs)
    width += widthOf(input);
  return ConcatOp::create(builder, inputs.back().getLoc(), builder.getIntegerType(width), inputs);
}

Value Emitter::resize(Value input, unsigned width) {
  if (width <= widthOf(input))
    return slice(input, 0, width);
  return concat({constant(input.getLoc(), APInt(width - widthOf(input), 0)), input});
}

Value Emitter::emitValue(const Term &term, unsigned width) {
  Location loc = locate(term.range);
  if (!spend(term.range) || term.kind == Term::Kind::Constant)
    return constant(loc, term.constant.zextOrTrunc(width));
  if (width > term.exactWidth && !term.mayBeNegative)
    return resize(emitValue(term, term.exactWidth), width);
  Type type = builder.getIntegerType(term.width);
  switch (term.kind) {
  case Term::Kind::Read:
    return resize(emitRead(term.reference), width);
  case Term::Kind::Present: {
    Reference present = term.reference;
    present.declaration = nullptr;
    present.width = 1;
    return emitRead(present);
  }
  case Term::Kind::Fact:
    return resize(FactOp::create(builder, loc, type, term.fact,
                                 SymbolTable::getSymbolName(term.reference.root).getValue(),
                                 term.number ? builder.getI32IntegerAttr(*term.number) : nullptr),
                  width);
  case Term::Kind::Current:
    return resize(CurrentOp::create(builder, loc, type, term.number.value_or(0)), width);
  case Term::Kind::Slice: {
    unsigned low = term.number.value_or(0);
    return slice(emitValue(*term.left, low + width), low, width);
  }
  case Term::Kind::Concat: {
    unsigned lowWidth = term.number.value_or(0);
    Value high = emitValue(*term.left, term.width - lowWidth);
    return resize(concat({high, emitValue(*term.right, lowWidth)}), width);
  }
  case Term::Kind::Complement: {
    Value operand = emitValue(*term.left, width);
    return binary(Operator::Xor, operand, constant(loc, APInt::getAllOnes(width)));
  }
  default:
    return emitBinary(term, width);
  }
}

Value Emitter::emitBinary(const Term &term, unsigned width) {
  // The low bits of most results need only the low bits of the operands.
  unsigned leftWidth = width;
  if (term.op == Operator::Shr)
    leftWidth = term.left->exactWidth;
  else if (isComparison(term.op) || term.op == Operator::Div || term.op == Operator::Rem)
    leftWidth = std::max(term.left->exactWidth, term.right->exactWidth);
  Value left = emitValue(*term.left, leftWidth);
  Value right = emitValue(*term.right, isShift(term.op) ? term.right->exactWidth : leftWidth);
  Value result = binary(term.op, left, right);
  result.getDefiningOp()->setLoc(locate(term.range));
  return resize(result, width);
}

/// With no declaration, it is a header's `_PRESENT` that is read.
Value Emitter::emitChoice(const Reference &reference, ArrayRef<Reference::Choice> choices) {
  if (size_t half = choices.size() / 2) {
    Value first = emitChoice(reference, choices.take_front(half));
    return binary(Operator::Or, first, emitChoice(reference, choices.drop_front(half)));
  }
  Location loc = locate(reference.range);
  const Reference::Choice &choice = choices.front();
  Value value;
  if (reference.declaration) {
    Type type = builder.getIntegerType(places.widthOf(reference.declaration));
    value = slice(ReadOp::create(builder, loc, type, choice.place), reference.low, reference.width);
  } else {
    value = PresentOp::create(builder, loc, builder.getI1Type(), choice.place);
  }
  constexpr unsigned costOfChoosing = 16;
  if (!reference.indices || !spend(reference.range, costOfChoosing))
    return value;
  Value key = emitValue(*reference.indices, choice.key.getBitWidth());
  Value isChosen = resize(binary(Operator::Eq, key, constant(loc, choice.key)), reference.width);
  Value mask = binary(Operator::Sub, constant(loc, APInt(reference.width, 0)), isChosen);
  return binary(Operator::And, value, mask);
}

Value Emitter::emitRead(const Reference &reference) {
  Value value = emitChoice(reference, reference.choices);
  if (!reference.bit)
    return value;
  Value position = emitValue(*reference.bit, reference.bit->exactWidth);
  if (reference.width <= 32)
    return slice(binary(Operator::Shr, value, position), 0, 1);
  // A chip with no wide shifter can still look up `1 << position`.
  Value mask = binary(Operator::Shl, constant(value.getLoc(), APInt(reference.width, 1)), position);
  Value bit = binary(Operator::And, value, mask);
  return binary(Operator::Ne, bit, constant(value.getLoc(), APInt(reference.width, 0)));
}

void Emitter::emitWrite(const Reference &target, function_ref<Value(unsigned)> makeValue) {
  Location loc = locate(target.range);
  if (target.indices) {
    Value key = emitValue(*target.indices, target.choices.front().key.getBitWidth());
    SmallVector<Attribute> labels;
    for (const Reference::Choice &choice : target.choices)
      labels.push_back(builder.getIntegerAttr(key.getType(), choice.key));
    SmallVector<Attribute> masks(
        labels.size(), builder.getIntegerAttr(key.getType(), APInt::getAllOnes(widthOf(key))));
    auto cases = SwitchOp::create(builder, loc, key, builder.getArrayAttr(labels),
                                  builder.getArrayAttr(masks), labels.size());
    Reference element{.range = target.range,
                      .declaration = target.declaration,
                      .low = target.low,
                      .width = target.width,
                      .bit = target.bit};
    OpBuilder::InsertionGuard guard(builder);
    for (auto [choice, region] : llvm::zip(target.choices, cases.getCases())) {
      builder.createBlock(&region);
      element.choices = {choice};
      emitWrite(element, makeValue);
    }
    return;
  }
  if (!target.bit) {
    WriteOp::create(builder, loc, target.place(), target.low, makeValue(target.width));
    return;
  }
  auto branch = IfOp::create(builder, loc, makeValue(1));
  OpBuilder::InsertionGuard guard(builder);
  for (bool sets : {true, false}) {
    builder.createBlock(sets ? &branch.getThenRegion() : &branch.getElseRegion());
    Value old = emitChoice(target, target.choices);
    Value one = constant(loc, APInt(target.width, 1));
    Value mask = binary(Operator::Shl, one, emitValue(*target.bit, target.bit->exactWidth));
    if (!sets)
      mask = binary(Operator::Xor, mask, constant(loc, APInt::getAllOnes(target.width)));
    WriteOp::create(builder, loc, target.place(), target.low,
                    binary(sets ? Operator::Or : Operator::And, old, mask));
  }
}

} // namespace braid::npl
