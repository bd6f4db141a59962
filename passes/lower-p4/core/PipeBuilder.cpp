//===- PipeBuilder.cpp - Declarations, fields and what is known of them ---===//

#include "passes/lower-p4/core/PipeBuilder.h"

#include "dialects/IrSupport.h"
#include "dialects/pipe/Bits.h"

using namespace mlir;

namespace braid::lower_p4 {

/// The name of a field spells its path, which deep types make long.
constexpr size_t maxPathBytes = 1024;

PipeBuilder::PipeBuilder(Location location, StringRef programName)
    : ImplicitLocOpBuilder(location, location.getContext()),
      owner(pipe::ProgramOp::create(*this, programName, "parser")) {
  moveTo(owner->getBody());
  for (pipe::Side side : pipe::bothSides) {
    pipe::ControlOp::create(*this, side);
    pipe::DeparserOp::create(*this, side);
  }
  firstCode = &owner->getBody()->front();
  setListener(&gauge);
}

PipeBuilder::~PipeBuilder() {
  if (owner)
    clearNest(*owner->getBody());
}

uint64_t PipeBuilder::size() const {
  return gauge.size() + arena.getBytesAllocated() / pipe::bytesPerOp;
}

StringAttr PipeBuilder::uniqueSymbol(const Twine &wanted) {
  SmallString<64> name;
  wanted.toVector(name);
  size_t length = name.size();
  auto [entry, isNew] = symbols.try_emplace(name, 0);
  for (unsigned &suffix = entry->second; !isNew; isNew = symbols.try_emplace(name, 0).second) {
    name.truncate(length);
    ("." + Twine(++suffix)).toVector(name);
  }
  return getStringAttr(name);
}

void PipeBuilder::placeBeforeControl(pipe::ParserOp parser) {
  Operation *control = owner->getControl(parser.getSide());
  parser->moveBefore(control);
  if (firstCode == control)
    firstCode = parser;
}

const Moment *PipeBuilder::now() {
  Block *block = getInsertionBlock();
  Block::iterator next = getInsertionPoint();
  return new (arena) Moment{block, next == block->begin() ? nullptr : &*std::prev(next), clock};
}

void PipeBuilder::moveTo(const Moment &moment) {
  if (moment.after)
    setInsertionPointAfter(moment.after);
  else
    setInsertionPointToStart(moment.block);
}

void PipeBuilder::ifThen(Value condition, Body thenBody, Body elseBody) {
  if (std::optional<APInt> holds = pipe::constantOf(condition)) {
    if (Body taken = holds->isOne() ? thenBody : elseBody)
      taken();
    return;
  }
  auto op = scf::IfOp::create(*this, TypeRange(), condition, true, true);
  InsertionGuard guard(*this);
  SmallVector<Field *> changed;
  for (auto [region, body] : llvm::zip(op->getRegions(), std::array{thenBody, elseBody})) {
    size_t before = mark();
    moveTo(&region.front());
    if (body)
      body();
    rollBack(before, changed);
  }
  forget(changed);
}

//===----------------------------------------------------------------------===//
// Fields
//===----------------------------------------------------------------------===//

void PipeBuilder::describeFields(const Twine &name, Type type, Field *first, Field *valid) {
  const Layout &layout = layouts.of(type);
  if (layout.slots.empty())
    return;
  StringRef prefix = strings.save(name).take_front(maxPathBytes);
  auto describe = [&](Field &field, StringRef suffix) {
    field.name = suffix.empty() ? prefix : strings.save(prefix + suffix);
    field.valid = valid;
    field.owner = type;
  };
  if (auto array = dyn_cast<p4::ArrayType>(type)) {
    for (auto [index, offset] : llvm::enumerate(layout.parts))
      describeFields(prefix + "$" + Twine(index), array.getElement(), first + offset, valid);
    if (array.isStack())
      describe(*cursors.emplace_back(first + layout.slots.size() - 1), ".$next");
  } else if (auto record = dyn_cast<p4::RecordType>(type)) {
    if (record.isHeader()) {
      describe(*first, ".$valid");
      valid = first;
    }
    for (auto [field, offset] : llvm::zip(record.getFields(), layout.parts))
      describeFields(prefix + "." + field.getName().getValue(), field.getType(), first + offset,
                     valid);
    if (record.isUnion()) {
      ArrayRef<Field *> rivals = save<Field *>(
          llvm::map_to_vector(layout.parts, [&](unsigned offset) { return first + offset; }));
      for (Field *rival : rivals)
        rival->rivals = rivals;
    }
  } else {
    describe(*first, "");
    if (isa<p4::VarbitType>(type))
      describe(first[1], ".$length");
  }
}

Place PipeBuilder::allocate(const Twine &name, Type type, bool isLocal) {
  ArrayRef<Slot> slots = layouts.slotsOf(type);
  Field *first = arena.Allocate<Field>(slots.size());
  for (auto [index, slot] : llvm::enumerate(slots)) {
    Field &field = *new (first + index) Field;
    static_cast<Slot &>(field) = slot;
    field.isLocal = isLocal || slot.role == Role::Cursor;
  }
  describeFields(name, type, first, nullptr);
  return {type, save<Place::Choice>(Place::Choice{.first = first})};
}

Field &PipeBuilder::allocateField(const Twine &name, unsigned width, bool isLocal) {
  return allocate(name, getIntegerType(width), isLocal).field();
}

MutableArrayRef<Field> PipeBuilder::fieldsOf(const Place &place) {
  return {place.choices.front().first + place.offset, layouts.slotsOf(place.type).size()};
}

pipe::FieldOp PipeBuilder::declarationOf(Field &field) {
  if (!field.op) {
    StringAttr symbol = uniqueSymbol(field.name);
    field.op = declare<pipe::FieldOp>(symbol, TypeAttr::get(getIntegerType(field.width)),
                                      DenseI32ArrayAttr(), DenseI32ArrayAttr());
    declaredFields[symbol] = &field;
  }
  return field.op;
}

pipe::HeaderOp PipeBuilder::headerOf(Field &valid) {
  if (valid.header)
    return valid.header;
  auto use = [&](Field &field) {
    field.isRead = true;
    return FlatSymbolRefAttr::get(declarationOf(field).getSymNameAttr());
  };
  FlatSymbolRefAttr validSymbol = use(valid);
  SmallVector<Attribute> members;
  IntegerAttr variable;
  FlatSymbolRefAttr length;
  for (Field &field : MutableArrayRef(&valid, layouts.slotsOf(valid.owner).size())) {
    if (field.role == Role::VariableData)
      variable = getI32IntegerAttr(members.size());
    if (field.role == Role::Length)
      length = use(field);
    else if (field.isOnWire() && field.width != 0)
      members.push_back(use(field));
  }
  return valid.header =
             declare<pipe::HeaderOp>(uniqueSymbol(valid.name.rsplit('.').first), validSymbol,
                                     getArrayAttr(members), variable, length);
}

Value PipeBuilder::read(Field &field) {
  if (field.known)
    return constant(field.known.getValue());
  field.isRead = true;
  return pipe::ReadOp::create(*this, declarationOf(field));
}

void PipeBuilder::write(Field &field, Value value, unsigned low) {
  pipe::WriteOp::create(*this, declarationOf(field), value, low);
  noteWrite(field, pipe::widthOf(value) == field.width ? leafOf(value).constant : nullptr);
}

void PipeBuilder::noteWrite(Field &field, IntegerAttr known) {
  field.lastWrite = ++clock;
  setKnown(field, known);
}

void PipeBuilder::input(pipe::Side side, Field &field, pipe::InputKind kind, uint64_t divisor) {
  field.isRead = true;
  declare<pipe::InputOp>(side, declarationOf(field).getSymName(), kind, divisor, uint64_t{0});
}

//===----------------------------------------------------------------------===//
// What is known of fields
//===----------------------------------------------------------------------===//

void PipeBuilder::setKnown(Field &field, IntegerAttr value) {
  if (field.known != value)
    changes.emplace_back(&field, std::exchange(field.known, value));
}

void PipeBuilder::rollBack(size_t mark, SmallVectorImpl<Field *> &changed) {
  while (changes.size() > mark) {
    auto [field, before] = changes.pop_back_val();
    field->known = before;
    changed.push_back(field);
  }
}

void PipeBuilder::forget(ArrayRef<Field *> fields) {
  for (Field *field : fields)
    setKnown(*field, nullptr);
}

void PipeBuilder::forgetSince(size_t mark) {
  SmallVector<Field *> changed;
  rollBack(mark, changed);
  forget(changed);
}

void PipeBuilder::forgetAll() {
  for (Field *field : llvm::make_first_range(changes))
    field->known = nullptr;
  changes.clear();
}

} // namespace braid::lower_p4
