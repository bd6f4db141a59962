//===- EmitActions.cpp - Actions and their primitives ---------------------===//

#include "frontends/p4_14/Emitter.h"
#include "frontends/p4_14/StandardMetadata.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSet.h"

namespace braid::p4_14 {

using Kind = PrimitiveKind;
using llvm::APInt;
using llvm::StringRef;
using mlir::Value;

/// Passing a value to an action that ignores it leaves only conversions behind.
static bool isUsed(Value value) {
  return llvm::any_of(value.getUsers(), [](mlir::Operation *user) {
    return !mlir::isa<p4::CastOp>(user) || isUsed(user->getResult(0));
  });
}

/// A null `action` is the one that does nothing.
StringRef Emitter::declareAction(const Action *action, const Memory *directMeter) {
  if (!action)
    directMeter = nullptr;
  if (StringRef symbol = pipeline.actions.lookup({action, directMeter}); !symbol.empty())
    return symbol;
  const Action noAction = {{{"NoAction", {}}, {}}, {}, {}, {}};
  const Action &source = action ? *action : noAction;

  mlir::OpBuilder::InsertionGuard guard(builder);
  beginDeclaration();
  setLocation(source.name.range);
  llvm::SmallVector<p4::ParameterAttr> signature;
  for (const Parameter &parameter : source.parameters)
    signature.push_back(p4::ParameterAttr::get(p4::Direction::None, parameter.name.text,
                                               integerType(parameter.type)));
  auto op = p4::ActionOp::create(builder, uniqueSymbol(source.name.text), signature);
  op.setApiName(source.name.text);
  op.setAnnotationsAttr(annotationsOf(source));
  pipeline.lastDeclaration = op;

  builder.setInsertionPointToEnd(op.getBody());
  for (auto [parameter, argument] :
       llvm::zip_equal(source.parameters, op.getBody()->getArguments()))
    parameters[&parameter] = argument;
  if (directMeter)
    callExtern("direct_meter.read",
               {useMemory(*directMeter, Slot::Meter), fieldPlace(*directMeter->result)});
  for (const Step &step : source.steps) {
    setLocation(step.range);
    emitStep(step);
  }
  for (auto [parameter, argument] : llvm::zip_equal(signature, op.getBody()->getArguments()))
    if (!isUsed(argument))
      parameter = p4::ParameterAttr::get(
          p4::Direction::None, parameter.getName().getValue(), parameter.getType(),
          builder.getDictionaryAttr(builder.getNamedAttr("not_passed", builder.getUnitAttr())));
  op.setParametersAttr(builder.getArrayAttr(llvm::to_vector_of<mlir::Attribute>(signature)));
  return pipeline.actions[{action, directMeter}] = op.getSymName();
}

p4::InstanceOp Emitter::declareMemory(const Memory &memory, Slot kind) {
  static constexpr StringRef units[] = {"packets", "bytes", "packets_and_bytes"};
  llvm::SmallVector<mlir::Type, 2> types;
  llvm::SmallVector<mlir::Attribute, 2> arguments;
  if (kind == Slot::Register)
    types.push_back(integerType({memory.width, memory.isSigned}));
  if (!memory.isDirect) {
    types.push_back(integerType({memory.indexWidth()}));
    arguments.push_back(integerAttr(APInt(64, memory.count), {32}));
  } else if (kind == Slot::Meter) {
    types.push_back(integerType(memory.result->field->type));
  }
  if (kind != Slot::Register)
    arguments.push_back(builder.getStringAttr(units[static_cast<int>(memory.unit)]));
  StringRef name = kind == Slot::Counter ? "direct_counter"
                   : kind == Slot::Meter ? "direct_meter"
                                         : "direct_register";
  if (!memory.isDirect)
    name.consume_front("direct_");
  return instantiate(memory, name, types, arguments);
}

Value Emitter::useMemory(const Memory &memory, Slot kind) {
  p4::InstanceOp instance = declareMemory(memory, kind);
  return p4::UseOp::create(builder, instance.getType(), instance.getSymName());
}

void Emitter::callExtern(StringRef name, llvm::ArrayRef<Value> arguments) {
  p4::ExternCallOp::create(builder, mlir::Type(), name, arguments);
}

/// Has `fill` write a value of `type` to a place, from which it reaches `field`.
void Emitter::receive(const Term &field, ValueType type, llvm::function_ref<void(Value)> fill) {
  if (type == field.field->type && !findSwitchField(field))
    return fill(fieldPlace(field));
  Value result = p4::VariableOp::create(builder, p4::RefType::get(integerType(type)), "result");
  fill(result);
  storeConverted(field, read(result));
}

void Emitter::emitStep(const Step &step) {
  llvm::ArrayRef<const Term *> arguments = step.arguments;
  if (!step.primitive) {
    Value value = emitValue(*arguments[0], step.parameter->type);
    parameters[step.parameter] = value;
    return;
  }
  const Term *destination = arguments.empty() ? nullptr : arguments[0];
  ValueType type = destination && destination->field ? destination->field->type : ValueType();
  auto operand = [&](size_t position) { return emitValue(*arguments[position], type); };
  auto ownTyped = [&](size_t position) { return emitValue(*arguments[position]); };

  switch (step.primitive->kind) {
  case Kind::Modify:
    if (destination->field->isVariable) {
      Value value = ownTyped(1);
      return assign(fieldPlace(*destination), value);
    }
    if (arguments.size() == 3)
      return emitMaskedStore(*destination, operand(1), *arguments[2]);
    return store(*destination, operand(1));
  case Kind::ModifyIf:
    return emitIf(emitCondition(*arguments[1]), [&] { store(*destination, operand(2)); });
  case Kind::ModifyShifted: {
    Value source = ownTyped(1);
    source = convert(operate(Operator::ShiftRight, source, ownTyped(2)), type);
    return emitMaskedStore(*destination, source, *arguments[3]);
  }
  case Kind::Bitwise:
    return store(*destination, emitBitwise(step));
  case Kind::Complement:
    return store(*destination, complement(operand(1)));
  case Kind::Arithmetic:
    return emitArithmetic(step);
  case Kind::Shift: {
    ValueType own = typeOf(*arguments[1]);
    Value source = emitValue(*arguments[1], {std::max(own.width, type.width), own.isSigned});
    return storeConverted(*destination, operate(step.primitive->op, source, ownTyped(2)));
  }
  case Kind::FunnelShift: {
    Value high = emitValue(*arguments[1], {typeOf(*arguments[1]).width});
    Value low = emitValue(*arguments[2], {typeOf(*arguments[2]).width});
    Value both = p4::BinaryOp::create(builder, p4::BinaryKind::Concat, high, low);
    return store(*destination, operate(Operator::ShiftRight, both, ownTyped(3)));
  }
  case Kind::Choose: {
    Value first = operand(1), second = operand(2);
    return store(*destination, choose(operate(step.primitive->op, first, second), first, second));
  }
  case Kind::AddHeader:
  case Kind::CopyHeader:
  case Kind::RemoveHeader:
  case Kind::Push:
  case Kind::Pop:
    return emitHeaderPrimitive(step);
  case Kind::Hash:
    return emitHash(step);
  case Kind::Uniform:
  case Kind::RandomBits:
    return emitRandom(step);
  case Kind::Count:
  case Kind::ExecuteMeter:
  case Kind::RegisterRead:
  case Kind::RegisterWrite:
    return emitMemoryAccess(step);
  case Kind::Digest:
    return emitDigest(step);
  case Kind::Truncate:
    return callExtern("truncate", emitValue(*arguments[0], {32}));
  case Kind::Drop:
    return callExtern("mark_to_drop", pipeline.standard);
  case Kind::NoOp:
    return;
  case Kind::Exit:
    p4::JumpOp::create(builder, p4::JumpKind::Exit, Value());
    return;
  case Kind::Resubmit:
  case Kind::Recirculate:
  case Kind::CloneIngressToIngress:
  case Kind::CloneEgressToIngress:
  case Kind::CloneIngressToEgress:
  case Kind::CloneEgressToEgress:
    return emitCopy(step);
  }
}

void Emitter::emitHeaderPrimitive(const Step &step) {
  Kind kind = step.primitive->kind;
  const Term &target = *step.arguments[0];
  if (kind == Kind::AddHeader || kind == Kind::RemoveHeader) {
    p4::SetValidOp::create(builder, headerPlace(target.header), kind == Kind::AddHeader);
  } else if (kind == Kind::CopyHeader && !target.header.instance->isMetadata) {
    Value source = read(headerPlace(step.arguments[1]->header));
    assign(headerPlace(target.header), source);
  } else if (kind == Kind::CopyHeader) {
    // The switch may keep some of these fields elsewhere.
    for (const Field &field : target.header.instance->type->fields) {
      Term to{.kind = Term::Kind::Field, .range = {}, .header = target.header, .field = &field};
      Term from = to;
      from.header = step.arguments[1]->header;
      store(to, emitValue(from));
    }
  } else {
    unsigned size = target.header.instance->stackSize;
    unsigned count = step.arguments.size() > 1 ? step.arguments[1]->value.getLimitedValue(size) : 1;
    if (count == 0)
      return;
    p4::ShiftStackOp::create(builder, kind == Kind::Push ? p4::ShiftKind::Push : p4::ShiftKind::Pop,
                             headerPlace(target.header), count);
    for (unsigned i = 0; kind == Kind::Push && i < count; ++i)
      p4::SetValidOp::create(builder, headerPlace(target.header.element(i)), true);
  }
}

//===----------------------------------------------------------------------===//
// Arithmetic
//===----------------------------------------------------------------------===//

/// `value` has the type of the field.
void Emitter::emitMaskedStore(const Term &field, Value value, const Term &mask) {
  ValueType type = field.field->type;
  unsigned low = 0, length = 0;
  if (mask.isConstant() && !findSwitchField(field) &&
      mask.value.sextOrTrunc(type.width).isShiftedMask(low, length)) {
    Value bits = p4::SliceOp::create(builder, value, low + length - 1, low);
    return assign(p4::SliceOp::create(builder, fieldPlace(field), low + length - 1, low), bits);
  }
  Value bits = emitValue(mask, type);
  Value old = emitValue(field);
  Value kept = operate(Operator::BitAnd, old, complement(bits));
  store(field, operate(Operator::BitOr, kept, operate(Operator::BitAnd, value, bits)));
}

/// Whether every value of `term` is also one of `type`.
static bool alwaysFits(const Term &term, ValueType type) {
  if (term.isConstant() && type.isSigned)
    return term.value.isSignedIntN(type.width);
  if (term.isConstant())
    return !term.value.isNegative() && term.value.isIntN(type.width);
  ValueType own = typeOf(term);
  if (own.isSigned == type.isSigned)
    return own.width <= type.width;
  return type.isSigned && own.width < type.width;
}

void Emitter::emitArithmetic(const Step &step) {
  const Term &destination = *step.arguments.front();
  const Term &lhs = *step.arguments[step.arguments.size() - 2];
  Term rhs = *step.arguments.back();
  ValueType type = destination.field->type;
  Operator op = step.primitive->op;
  if (rhs.isConstant() && rhs.value.isNegative()) {
    rhs.value = -rhs.value.sext(rhs.value.getBitWidth() + 1);
    op = op == Operator::Add ? Operator::Subtract : Operator::Add;
  }

  bool saturates = llvm::any_of(
      step.arguments, [](const Term *term) { return term->field && term->field->isSaturating; });
  if (saturates && !(alwaysFits(lhs, type) && alwaysFits(rhs, type))) {
    ValueType exact{std::max({type.width, typeOf(lhs).width, typeOf(rhs).width}) + 2, true};
    Value first = emitValue(lhs, exact);
    return store(destination, clamp(operate(op, first, emitValue(rhs, exact)), type));
  }
  Value first = emitValue(lhs, type), second = emitValue(rhs, type);
  if (!saturates)
    return store(destination, operate(op, first, second));
  auto kind = op == Operator::Add ? p4::BinaryKind::AddSat : p4::BinaryKind::SubSat;
  store(destination, p4::BinaryOp::create(builder, kind, first, second));
}

Value Emitter::emitBitwise(const Step &step) {
  auto invertIf = [&](Primitive::Inversion which, Value value) {
    return step.primitive->inversion == which ? complement(value) : value;
  };
  ValueType type = step.arguments[0]->field->type;
  Value first = invertIf(Primitive::First, emitValue(*step.arguments[1], type));
  Value second = invertIf(Primitive::Second, emitValue(*step.arguments[2], type));
  return invertIf(Primitive::Result, operate(step.primitive->op, first, second));
}

//===----------------------------------------------------------------------===//
// Externs
//===----------------------------------------------------------------------===//

void Emitter::emitHash(const Step &step) {
  const Term &destination = *step.arguments[0];
  const auto &calculation = *static_cast<const Calculation *>(step.arguments[2]->object);
  auto unsignedValue = [&](const Term &term) {
    return emitValue(term, {std::max(typeOf(term).width, term.isConstant() ? 32u : 1u)});
  };
  receive(destination, {destination.field->type.width}, [&](Value result) {
    callExtern("hash", {result, enumerator(algorithmType, nameOf(*calculation.algorithm)),
                        unsignedValue(*step.arguments[1]), emitFieldList(*calculation.input),
                        unsignedValue(*step.arguments[3])});
  });
}

void Emitter::emitRandom(const Step &step) {
  const Term &destination = *step.arguments[0];
  ValueType type = destination.field->type;
  if (step.primitive->kind == Kind::Uniform)
    return receive(destination, type, [&](Value result) {
      callExtern("random", {result, emitValue(*step.arguments[1], type),
                            emitValue(*step.arguments[2], type)});
    });

  // The second argument says how many bits are random.
  Value one = constant(1, type.width);
  Value limit = operate(Operator::ShiftLeft, one, emitValue(*step.arguments[1]));
  Value result = p4::VariableOp::create(builder, p4::RefType::get(one.getType()), "result");
  callExtern("random", {result, constant(0, type.width), operate(Operator::Subtract, limit, one)});
  if (step.arguments.size() == 3)
    emitMaskedStore(destination, convert(read(result), type), *step.arguments[2]);
  else
    store(destination, read(result));
}

void Emitter::emitMemoryAccess(const Step &step) {
  Kind kind = step.primitive->kind;
  size_t position = kind == Kind::RegisterRead ? 1 : 0;
  const auto &memory = *static_cast<const Memory *>(step.arguments[position]->object);
  llvm::SmallVector<Value, 3> arguments = {useMemory(memory, step.primitive->slot(position))};
  // The entry chooses the cell of a direct register.
  if (!memory.isDirect)
    arguments.push_back(emitValue(*step.arguments[position + 1], {memory.indexWidth()}));
  std::string registerType = memory.isDirect ? "direct_register" : "register";
  ValueType cell{memory.width, memory.isSigned};

  if (kind == Kind::Count) {
    callExtern("counter.count", arguments);
  } else if (kind == Kind::ExecuteMeter) {
    receive(*step.arguments[2], {step.arguments[2]->field->type.width}, [&](Value color) {
      arguments.push_back(color);
      callExtern("meter.execute_meter", arguments);
    });
  } else if (kind == Kind::RegisterRead) {
    receive(*step.arguments[0], cell, [&](Value result) {
      arguments.insert(arguments.begin() + 1, result);
      callExtern(registerType + ".read", arguments);
    });
  } else {
    const Term &value = *step.arguments[2];
    bool saturates = memory.isSaturating && typeOf(value).width > cell.width;
    arguments.push_back(saturates ? clamp(emitValue(value), cell) : emitValue(value, cell));
    callExtern(registerType + ".write", arguments);
  }
}

void Emitter::emitDigest(const Step &step) {
  const auto &list = *static_cast<const FieldList *>(step.arguments[1]->object);
  Value receiver = emitValue(*step.arguments[0], {32});
  llvm::SmallVector<Value> parts;
  llvm::SmallVector<p4::FieldAttr> fields;
  llvm::StringSet<> names;
  unsigned suffix = 0;
  for (const Term *entry : list.entries) {
    StringRef base = entry->field ? entry->field->name.text : "constant";
    std::string name = base.str();
    while (!names.insert(name).second)
      name = (base + "_" + llvm::Twine(suffix++)).str();
    parts.push_back(emitValue(*entry));
    fields.push_back(p4::FieldAttr::get(name, parts.back().getType()));
  }
  auto type = recordType(p4::RecordKind::Struct, list.name.text, fields, annotationsOf(list));
  callExtern("digest", {receiver, p4::AggregateOp::create(builder, type, parts)});
}

/// Resubmits, recirculates or clones. The reads in the last argument name the fields to keep.
void Emitter::emitCopy(const Step &step) {
  llvm::SmallVector<Value> kept;
  if (step.arguments.size() == step.primitive->signature.size())
    for (const Term *entry :
         static_cast<const FieldList *>(step.arguments.back()->object)->entries) {
      const Instance *instance = entry->header.instance;
      if (!instance || !instance->isMetadata ||
          (instance == program.standardMetadata && !findSwitchField(*entry)))
        continue;
      kept.push_back(read(fieldPlace(*entry)));
      if (auto *initial = initialValues.find({instance, entry->field});
          initial != initialValues.end())
        kept.push_back(read(ownField(initial->second.flag)));
    }

  Kind kind = step.primitive->kind;
  if (kind == Kind::Resubmit || kind == Kind::Recirculate)
    return callExtern(step.primitive->name, aggregate(kept));
  StringRef path = kind == Kind::CloneIngressToEgress    ? "I2E"
                   : kind == Kind::CloneEgressToEgress   ? "E2E"
                   : kind == Kind::CloneIngressToIngress ? "I2I"
                                                         : "E2I";
  callExtern("clone3",
             {enumerator(cloneType, path), emitValue(*step.arguments[0], {32}), aggregate(kept)});
}

} // namespace braid::p4_14
