//===- Externs.cpp - What the externs of all architectures come down to ---===//

#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/core/Lowering.h"

using namespace mlir;

namespace braid::lower_p4 {

/// Names each slot of `type` that has bits by its path, for the control plane.
static void nameSlots(Layouts &layouts, const Twine &path, Type type,
                      SmallVectorImpl<Attribute> &names, SmallVectorImpl<int32_t> &widths) {
  std::string prefix = path.str();
  auto below = [&](const Twine &name) {
    return (prefix + (prefix.empty() ? "" : ".") + name).str();
  };
  auto add = [&](StringRef name, Slot slot) {
    if (slot.width == 0)
      return;
    names.push_back(StringAttr::get(type.getContext(), name.empty() ? "value" : name));
    widths.push_back(slot.width);
  };
  ArrayRef<Slot> slots = layouts.slotsOf(type);
  if (auto record = dyn_cast<p4::RecordType>(type)) {
    if (record.isHeader())
      add(below("$valid$"), slots.front());
    for (p4::FieldAttr field : record.getFields())
      nameSlots(layouts, below(field.getName().getValue()), field.getType(), names, widths);
  } else if (auto array = dyn_cast<p4::ArrayType>(type)) {
    for (unsigned index = 0; index < array.getSize(); ++index)
      nameSlots(layouts, prefix + "[" + Twine(index) + "]", array.getElement(), names, widths);
    if (array.isStack())
      add(below("$next$"), slots.back());
  } else {
    for (Slot slot : slots)
      add(slot.role == Role::Length ? below("$length$") : prefix, slot);
  }
}

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

namespace {

/// What the declarations of all kinds of state share.
struct StateHead {
  StateHead(PipeBuilder &out, p4::InstanceOp instance, uint64_t wanted, pipe::TableOp owner)
      : name(p4::apiNameOf(instance)), symbol(out.uniqueSymbol(name.getValue())),
        size(out.getI64IntegerAttr(owner ? owner.getSize() + 1 : wanted)),
        table(owner ? FlatSymbolRefAttr::get(owner.getSymNameAttr()) : nullptr) {
    out.setLoc(instance.getLoc());
  }

  StringAttr name;
  StringAttr symbol;
  IntegerAttr size;
  FlatSymbolRefAttr table;
};

} // namespace

uint64_t Lowering::numberArgument(p4::InstanceOp instance, unsigned position) {
  ArrayAttr arguments = instance.getArguments();
  auto number = position < arguments.size() ? dyn_cast<IntegerAttr>(arguments[position]) : nullptr;
  return number ? number.getValue().getLimitedValue(UINT32_MAX) : 0;
}

StringRef Lowering::textArgument(p4::InstanceOp instance, unsigned position) {
  ArrayAttr arguments = instance.getArguments();
  auto text = position < arguments.size() ? dyn_cast<StringAttr>(arguments[position]) : nullptr;
  return text ? text.getValue() : "";
}

void Lowering::declareRegister(p4::InstanceOp instance, uint64_t size, Type cell,
                               pipe::TableOp table, Attribute initial) {
  StateHead head(out, instance, size, table);
  SmallVector<Attribute> names;
  SmallVector<int32_t> widths;
  if (!isa<IntegerType, p4::EnumType>(cell))
    nameSlots(out.layouts, "", cell, names, widths);
  if (initial && !p4::isConstantOf(initial, cell)) {
    error() << "the initial value must be a constant of the register's type";
    return;
  }
  out.declare<pipe::RegisterOp>(
      head.symbol, head.name, head.size,
      TypeAttr::get(out.getIntegerType(std::max(1U, out.layouts.storedWidth(cell)))),
      initial ? out.numberAttr(out.packConstant(cell, initial)) : nullptr,
      names.empty() ? nullptr : out.getArrayAttr(names),
      names.empty() ? nullptr : out.getDenseI32ArrayAttr(widths), head.table);
  objects[instance] = FlatSymbolRefAttr::get(head.symbol);
}

void Lowering::declareCounter(p4::InstanceOp instance, uint64_t size, bool packets, bool bytes,
                              pipe::TableOp table) {
  StateHead head(out, instance, size, table);
  out.declare<pipe::CounterOp>(head.symbol, head.name, head.size,
                               packets ? out.getUnitAttr() : nullptr,
                               bytes ? out.getUnitAttr() : nullptr, head.table);
  objects[instance] = FlatSymbolRefAttr::get(head.symbol);
}

void Lowering::declareMeter(p4::InstanceOp instance, uint64_t size, bool bytes,
                            pipe::TableOp table) {
  StateHead head(out, instance, size, table);
  out.declare<pipe::MeterOp>(head.symbol, head.name, head.size, bytes ? out.getUnitAttr() : nullptr,
                             head.table);
  objects[instance] = FlatSymbolRefAttr::get(head.symbol);
}

void Lowering::declareProfile(p4::InstanceOp instance, uint64_t size,
                              std::optional<pipe::HashAlgorithm> selector, unsigned hashBits) {
  StateHead head(out, instance, size, {});
  out.declare<pipe::ProfileOp>(head.symbol, head.name, head.size,
                               selector ? pipe::HashAlgorithmAttr::get(out.getContext(), *selector)
                                        : nullptr,
                               out.getI32IntegerAttr(std::min(hashBits, 64U)));
  objects[instance] = FlatSymbolRefAttr::get(head.symbol);
}

FlatSymbolRefAttr Lowering::declareValueSet(p4::InstanceOp instance) {
  StateHead head(out, instance, numberArgument(instance, 0), {});
  ArrayRef<Type> element = instance.getType().getArguments();
  unsigned width = element.empty() ? 0 : out.layouts.storedWidth(element.front());
  out.declare<pipe::ValueSetOp>(head.symbol, head.name, head.size,
                                TypeAttr::get(out.getIntegerType(std::max(1U, width))));
  return objects[instance] = FlatSymbolRefAttr::get(head.symbol);
}

FlatSymbolRefAttr Lowering::declareDigest(StringRef name, Type type) {
  SmallVector<Attribute> names;
  SmallVector<int32_t> widths;
  nameSlots(out.layouts, "", type, names, widths);
  StringAttr symbol = out.uniqueSymbol(name);
  out.declare<pipe::DigestOp>(symbol.getValue(), name, out.getArrayAttr(names), ArrayRef(widths));
  return FlatSymbolRefAttr::get(symbol);
}

SmallVector<p4::InstanceOp> Lowering::instancesIn(p4::TableOp table, StringRef property,
                                                  ArrayRef<StringRef> externNames) {
  Attribute value = table.getSettingsAttr() ? table.getSettingsAttr().get(property) : nullptr;
  SmallVector<p4::InstanceOp> instances;
  if (!value)
    return instances;
  auto list = dyn_cast<ArrayAttr>(value);
  for (Attribute item : list ? list.getValue() : ArrayRef(value)) {
    auto instance = dyn_cast_or_null<p4::InstanceOp>(lookup(table, item));
    if (instance && llvm::is_contained(externNames, instance.getType().getName().getValue()))
      instances.push_back(instance);
    else
      error(table.getLoc()) << "the property `" << property << "` must name an instance of `"
                            << llvm::join(externNames, "` or `") << "`";
  }
  return instances;
}

//===----------------------------------------------------------------------===//
// State
//===----------------------------------------------------------------------===//

Value Lowering::indexOf(const Datum &number) {
  Value index = out.pack(number);
  unsigned width = pipe::widthOf(index);
  if (width <= 64)
    return index;
  // No array has 2^32 cells.
  Value isTooLarge = out.complement(out.equals(out.slice(index, 32, width - 32), 0));
  return out.concat({isTooLarge, out.slice(index, 0, 32)});
}

Value Lowering::entryIndex() { return pipe::EntryIndexOp::create(out, out.getI32Type()); }

Value Lowering::hit() { return pipe::HitOp::create(out, out.getI1Type()); }

Datum Lowering::readRegister(p4::InstanceOp instance, Value index, Type cell) {
  Type bits = out.getIntegerType(std::max(1U, out.layouts.storedWidth(cell)));
  return out.unpack(cell,
                    pipe::RegisterReadOp::create(out, bits, symbolOf(instance), index, Value()));
}

void Lowering::writeRegister(p4::InstanceOp instance, Value index, const Datum &value) {
  pipe::RegisterWriteOp::create(out, symbolOf(instance), index, out.pack(value), Value());
}

void Lowering::count(p4::InstanceOp instance, Value index, Value when) {
  pipe::CountOp::create(out, symbolOf(instance), index, when);
}

Value Lowering::mark(p4::InstanceOp instance, Value index, Value colour, Value when) {
  return pipe::MarkOp::create(out, out.getIntegerType(2), symbolOf(instance), index,
                              out.resize(colour, 2), when);
}

void Lowering::notify(FlatSymbolRefAttr digest, const Datum &data) {
  SmallVector<Value> values;
  for (const Leaf &leaf : data.leaves)
    if (Value value = out.valueOf(leaf))
      values.push_back(value);
  pipe::NotifyOp::create(out, digest, values, Value());
}

Datum Lowering::random(const Datum &low, const Datum &high) {
  Value from = out.pack(low), to = out.pack(high);
  // Flipping the sign bit puts signed numbers in unsigned order.
  unsigned width = pipe::widthOf(from);
  Value flip =
      out.constant(low.type.isSignedInteger() ? APInt::getSignMask(width) : APInt(width, 0));
  from = out.apply<arith::XOrIOp>(from, flip);
  to = out.apply<arith::XOrIOp>(to, flip);
  Value drawn = pipe::RandomOp::create(out, from.getType(), from, to, Value());
  return out.unpack(low.type, out.apply<arith::XOrIOp>(drawn, flip));
}

//===----------------------------------------------------------------------===//
// Hashes
//===----------------------------------------------------------------------===//

/// `count` if the one-bit `condition` holds and otherwise 0, as wiring alone.
static Value countIf(PipeBuilder &out, Value condition, unsigned count) {
  SmallVector<Value> bits;
  for (int bit = llvm::Log2_32(count); bit >= 0; --bit)
    bits.push_back(count >> bit & 1 ? condition : out.constant(1, 0));
  return out.concat(bits);
}

Value Lowering::hash(const HashRequest &request) {
  SmallVector<Value> inputs, lengths;
  SmallVector<int32_t> variable;
  auto addVariable = [&](Value bits, Value length) {
    variable.push_back(inputs.size());
    inputs.push_back(bits);
    lengths.push_back(length);
  };
  // Neighbouring fields of a header that may be invalid are left out together.
  Field *runValid = nullptr;
  SmallVector<Value> run;
  auto endRun = [&] {
    if (Value bits = out.concat(std::exchange(run, {})))
      addVariable(bits, countIf(out, out.read(*runValid), pipe::widthOf(bits)));
  };
  ArrayRef<Leaf> leaves = request.data.leaves;
  for (auto [index, slot] : llvm::enumerate(out.layouts.slotsOf(request.data.type))) {
    Field *valid = leaves[index].isUnchanged() ? leaves[index].origin->valid : nullptr;
    if (!slot.isOnWire() || slot.width == 0 ||
        (valid && valid->known && valid->known.getValue().isZero()))
      continue;
    if (valid && valid->known)
      valid = nullptr;
    if (valid != runValid || slot.role == Role::VariableData)
      endRun();
    runValid = valid;
    Value bits = out.valueOf(leaves[index]);
    if (slot.role == Role::Data) {
      (valid ? run : inputs).push_back(bits);
      continue;
    }
    Value length = out.valueOf(leaves[index + 1]);
    if (valid)
      length = out.select(out.read(*valid), length, out.constant(pipe::widthOf(length), 0));
    addVariable(bits, length);
  }
  endRun();
  return pipe::HashOp::create(out, out.getIntegerType(std::max(1U, request.width)),
                              request.algorithm, inputs,
                              variable.empty() ? nullptr : out.getDenseI32ArrayAttr(variable),
                              lengths, request.withPayload, request.modulus);
}

Value Lowering::hashInRange(pipe::HashAlgorithm algorithm, const Datum &data, const Datum &base,
                            const Datum &max, unsigned width) {
  width = std::max(1U, width);
  HashRequest request{algorithm, data, width, out.pack(max)};
  Value offset;
  if (std::optional<APInt> known = pipe::constantOf(request.modulus)) {
    // No hash has more than 64 bits.
    bool isWhole = known->getActiveBits() > 64;
    if (known->isPowerOf2() && !isWhole)
      request.width = std::min(width, known->logBase2());
    request.modulus = known->isPowerOf2() || isWhole
                          ? Value()
                          : out.resize(request.modulus, known->getActiveBits());
    if (known->ugt(1))
      offset = hash(request);
  } else if (pipe::widthOf(request.modulus) > 64) {
    Value modulus = std::exchange(request.modulus, {});
    request.width = pipe::widthOf(modulus);
    offset = divide(hash(request), modulus, /*isSigned=*/false, /*isRemainder=*/true);
  } else {
    offset = hash(request);
  }
  offset = out.resize(offset, width);
  return out.apply<arith::AddIOp>(offset,
                                  out.resize(out.pack(base), width, base.type.isSignedInteger()));
}

//===----------------------------------------------------------------------===//
// Messages
//===----------------------------------------------------------------------===//

void Lowering::check(Value condition, StringRef message) {
  pipe::LogOp::create(out, message, ValueRange(), /*fatal=*/true, out.complement(condition));
}

/// Writes a record as p4c does: `(a:1,b:2)`.
static void describe(PipeBuilder &out, const Datum &datum, std::string &format,
                     SmallVectorImpl<Value> &values) {
  if (!isa<p4::RecordType, p4::ArrayType>(datum.type)) {
    format += "{}";
    values.push_back(out.pack({datum.type, datum.leaves.take_front()}));
    return;
  }
  auto record = dyn_cast<p4::RecordType>(datum.type);
  format += '(';
  for (size_t position = 0; position < out.layouts.of(datum.type).parts.size(); ++position) {
    format += position == 0 ? "" : ",";
    if (record && !record.getName().empty())
      format += record.getFields()[position].getName().str() + ":";
    describe(out, out.part(datum, position), format, values);
  }
  format += ')';
}

void Lowering::log(StringRef format, const Datum &data) {
  SmallVector<Datum> parts;
  if (isa_and_present<p4::RecordType>(data.type))
    for (size_t position = 0; position < out.layouts.of(data.type).parts.size(); ++position)
      parts.push_back(out.part(data, position));
  if (data.type &&
      (!isa<p4::RecordType>(data.type) || (parts.size() > 1 && format.count("{}") == 1)))
    parts = {data};
  if (data.type && format.count("{}") != parts.size()) {
    error() << "the message has " << format.count("{}") << " `{}` for " << parts.size()
            << (parts.size() == 1 ? " value" : " values");
    return;
  }
  std::string text;
  SmallVector<Value> values;
  for (const Datum &part : parts) {
    auto [before, after] = format.split("{}");
    text += before;
    describe(out, part, text, values);
    format = after;
  }
  pipe::LogOp::create(out, text + format.str(), values, /*fatal=*/false, Value());
}

} // namespace braid::lower_p4
