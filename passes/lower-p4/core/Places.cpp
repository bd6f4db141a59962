//===- Places.cpp - Take values apart, load them and store them -----------===//

#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/core/PipeBuilder.h"
#include "support/Concat.h"

using namespace mlir;

namespace braid::lower_p4 {

static Type partType(Type whole, unsigned position) {
  if (auto array = dyn_cast<p4::ArrayType>(whole))
    return array.getElement();
  return cast<p4::RecordType>(whole).getFields()[position].getType();
}

static bool isFalse(Value condition) {
  std::optional<APInt> known = pipe::constantOf(condition);
  return known && known->isZero();
}

/// The positions that `index - bias` may name in an array of `size`.
static auto candidates(Value index, unsigned bias, unsigned size) {
  std::optional<APInt> known = pipe::constantOf(index);
  if (!known)
    return llvm::seq(0U, size);
  unsigned position = std::min<uint64_t>(known->getLimitedValue() - bias, size);
  return llvm::seq(position, std::min(position + 1, size));
}

//===----------------------------------------------------------------------===//
// Values
//===----------------------------------------------------------------------===//

Value PipeBuilder::valueOf(const Leaf &leaf) {
  if (leaf.constant)
    return arith::ConstantOp::create(*this, leaf.constant.getType(), leaf.constant);
  if (leaf.value || !leaf.origin)
    return leaf.value;
  if (leaf.isUnchanged())
    return read(*leaf.origin);
  InsertionGuard guard(*this);
  moveTo(*leaf.moment);
  leaf.origin->isRead = true;
  return pipe::ReadOp::create(*this, declarationOf(*leaf.origin));
}

Leaf PipeBuilder::leafOf(Value value) {
  if (auto known = value ? value.getDefiningOp<arith::ConstantOp>() : nullptr)
    return {.constant = cast<IntegerAttr>(known.getValue())};
  return {.value = value};
}

Datum PipeBuilder::makeDatum(Type type, ArrayRef<Leaf> leaves) { return {type, save(leaves)}; }

Datum PipeBuilder::scalar(Type type, Value value) {
  return makeDatum(type, leafOf(resize(value, scalarWidth(type))));
}

void PipeBuilder::appendConstant(Type type, Attribute value, SmallVectorImpl<Leaf> &leaves) {
  auto append = [&](const APInt &number) {
    leaves.push_back({.constant = number.getBitWidth() == 0 ? nullptr : numberAttr(number)});
  };
  ArrayRef<Slot> slots = layouts.slotsOf(type);
  size_t start = leaves.size();
  if (auto number = dyn_cast<IntegerAttr>(value)) {
    append(number.getValue());
  } else if (auto name = dyn_cast<StringAttr>(value); name && isa<p4::EnumType>(type)) {
    auto members = cast<p4::EnumType>(type);
    unsigned number = members.findMember(name).value_or(members.getMembers().size());
    append(APInt(32, number).zextOrTrunc(slots[0].width));
  } else if (auto parts = dyn_cast<ArrayAttr>(value)) {
    if (isHeader(type))
      append(APInt(1, 1));
    for (auto [position, part] : llvm::enumerate(parts))
      appendConstant(partType(type, position), part, leaves);
  }
  for (Slot slot : slots.drop_front(leaves.size() - start))
    append(APInt::getZero(slot.width));
}

Datum PipeBuilder::constantDatum(Type type, Attribute value) {
  SmallVector<Leaf, 1> leaves;
  appendConstant(type, value, leaves);
  return {type, save<Leaf>(leaves), dyn_cast<StringAttr>(value)};
}

Datum PipeBuilder::select(Value condition, const Datum &ifTrue, const Datum &ifFalse) {
  if (pipe::constantOf(condition))
    return isFalse(condition) ? ifFalse : ifTrue;
  SmallVector<Leaf, 1> leaves;
  for (auto [first, second] : llvm::zip_equal(ifTrue.leaves, ifFalse.leaves)) {
    Value value = valueOf(first);
    leaves.push_back(leafOf(value ? select(condition, value, valueOf(second)) : value));
  }
  return makeDatum(ifTrue.type, leaves);
}

Value PipeBuilder::pack(const Datum &datum) {
  Value bits = concat(llvm::map_to_vector(datum.leaves, [&](Leaf leaf) { return valueOf(leaf); }));
  return bits ? bits : constant(1, 0);
}

APInt PipeBuilder::packConstant(Type type, Attribute value) {
  SmallVector<Leaf, 1> leaves;
  appendConstant(type, value, leaves);
  APInt bits = APInt::getZeroWidth();
  for (const Leaf &leaf : leaves)
    if (leaf.constant)
      bits = concatBits(bits, leaf.constant.getValue());
  return bits.getBitWidth() == 0 ? APInt(1, 0) : bits;
}

Datum PipeBuilder::unpack(Type type, Value bits) {
  SmallVector<Leaf, 1> leaves;
  unsigned low = layouts.storedWidth(type);
  for (Slot slot : layouts.slotsOf(type))
    leaves.push_back(leafOf(slot.width ? slice(bits, low -= slot.width, slot.width) : Value()));
  return makeDatum(type, leaves);
}

Datum PipeBuilder::fromWire(Type type, Value bits) {
  SmallVector<Leaf, 1> leaves;
  unsigned low = layouts.wireWidth(type);
  for (Slot slot : layouts.slotsOf(type)) {
    if (slot.isOnWire())
      leaves.push_back(leafOf(slot.width ? slice(bits, low -= slot.width, slot.width) : Value()));
    else
      leaves.push_back({.constant = numberAttr(slot.width, slot.role == Role::Valid)});
  }
  return makeDatum(type, leaves);
}

//===----------------------------------------------------------------------===//
// Parts
//===----------------------------------------------------------------------===//

Datum PipeBuilder::part(const Datum &whole, unsigned position) {
  Type type = partType(whole.type, position);
  return {type,
          whole.leaves.slice(layouts.of(whole.type).parts[position], layouts.slotsOf(type).size())};
}

Place PipeBuilder::part(const Place &whole, unsigned position) {
  return {partType(whole.type, position), whole.choices,
          whole.offset + layouts.of(whole.type).parts[position]};
}

Datum PipeBuilder::member(const Datum &record, StringRef name) {
  return part(record, cast<p4::RecordType>(record.type).findField(name).value_or(0));
}

Place PipeBuilder::member(const Place &record, StringRef name) {
  return part(record, cast<p4::RecordType>(record.type).findField(name).value_or(0));
}

Datum PipeBuilder::element(const Datum &array, Value index) {
  auto type = cast<p4::ArrayType>(array.type);
  Datum result = zero(type.getElement());
  for (unsigned position : candidates(index, 0, type.getSize()))
    result = select(equals(index, position), part(array, position), result);
  return result;
}

Place PipeBuilder::element(const Place &array, Value index, unsigned bias) {
  auto type = cast<p4::ArrayType>(array.type);
  const Layout &layout = layouts.of(type);
  SmallVector<Place::Choice, 1> choices;
  for (unsigned position : candidates(index, bias, type.getSize())) {
    Value isChosen = equals(index, position + bias);
    if (isFalse(isChosen))
      continue;
    for (const Place::Choice &outer : array.choices) {
      Value when = outer.when ? both(outer.when, isChosen) : isChosen;
      Field *stack = outer.first + array.offset;
      choices.push_back({pipe::constantOf(when) ? Value() : when, stack + layout.parts[position],
                         type.isStack() ? stack + layout.slots.size() - 1 : nullptr, position + 1});
    }
  }
  return {type.getElement(), save<Place::Choice>(choices)};
}

//===----------------------------------------------------------------------===//
// Loads and stores
//===----------------------------------------------------------------------===//

Datum PipeBuilder::loadFrom(const Place &place, Field *first) {
  ArrayRef<Slot> slots = layouts.slotsOf(place.type);
  if (slots.size() == 1 && slots[0].width != first->width)
    return scalar(place.type, slice(read(*first), place.low, slots[0].width));
  const Moment *moment = now();
  Leaf *leaves = arena.Allocate<Leaf>(slots.size());
  for (auto [index, field] : llvm::enumerate(MutableArrayRef(first, slots.size())))
    new (leaves + index) Leaf(field.width ? Leaf{field.known, {}, &field, moment} : Leaf());
  return {place.type, {leaves, slots.size()}};
}

Datum PipeBuilder::load(const Place &place) {
  if (place.isFixed())
    return loadFrom(place, &place.field());
  Datum result = zero(place.type);
  for (const Place::Choice &choice : place.choices)
    result = select(choice.when, loadFrom(place, choice.first + place.offset), result);
  return result;
}

void PipeBuilder::forEachChoice(const Place &place, function_ref<void(Field *)> body) {
  for (const Place::Choice &choice : place.choices) {
    Field *first = choice.first + place.offset;
    if (choice.when)
      ifThen(choice.when, [&] { body(first); });
    else
      body(first);
  }
}

void PipeBuilder::displaceRivals(Field &valid, Value isValid) {
  for (Field *rival : valid.rivals)
    if (rival != &valid && !isFalse(isValid))
      write(*rival, both(read(*rival), complement(isValid)));
}

void PipeBuilder::store(const Place &place, const Datum &datum) {
  SmallVector<Value, 1> values;
  for (const Leaf &leaf : datum.leaves)
    values.push_back(valueOf(leaf));
  forEachChoice(place, [&](Field *first) {
    for (auto [index, value] : llvm::enumerate(values))
      if (value)
        write(first[index], value, place.low);
    if (isHeader(place.type))
      displaceRivals(*first, values.front());
  });
}

} // namespace braid::lower_p4
