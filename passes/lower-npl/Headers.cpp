//===- Headers.cpp - Headers as the program sees them, and as bytes -------===//

#include "passes/lower-npl/Headers.h"

using namespace mlir;

namespace braid::npl {

Headers::Headers(ModuleOp module, const Places &places, PipeBuilder &out)
    : places(places), out(out) {
  module.walk([&](Operation *op) {
    if (auto extract = dyn_cast<ExtractOp>(op))
      extracted.insert(extract.getHeader());
    varbitsGrow |= isa<SpliceOp>(op);
  });
}

Header &Headers::header(SymbolRefAttr place) {
  Header *&known = headersByPlace[place];
  if (known)
    return *known;
  Header &header = *(known = &headers.emplace_back());
  header.place = place;
  header.name = spell(place);
  header.present = out.field(header.name + "._PRESENT", 1);
  StructOp shape = places.shapeOf(places.resolve(place));
  for (HeaderLengthOp length : shape.getOps<HeaderLengthOp>())
    header.length = length;
  for (FieldOp field : shape.getOps<FieldOp>()) {
    uint64_t width = field.getWidth();
    if (field.getVarbit() && !varbitsGrow) {
      // Programs often declare more room than their length field can ask for.
      uint64_t longest = llvm::maxUIntN(header.length.getType().getWidth()) *
                             std::min(header.length.getTimes(), maxValueBits) +
                         header.length.getPlus();
      width = std::clamp<int64_t>(8 * longest - header.fixedBits, 8, width);
    }
    std::string name = header.name + "." + field.getSymName().str();
    header.partByName[field.getSymNameAttr()] = header.parts.size();
    header.parts.push_back(out.field(name, width));
    if (field.getVarbit())
      header.parts.push_back(out.field(name + ".$bits", llvm::bit_width(width)));
    else
      header.fixedBits += width;
  }

  if (extracted.contains(place)) {
    header.parsed = &slots.emplace_back(Slot{
        .owner = &header, .name = header.name, .parts = header.parts, .valid = header.present});
    if (header.hasVarbit())
      header.parsed->varbitValid = out.field(header.name + ".$varbit.valid", 1);
    declareHeaders(*header.parsed);
  }
  return header;
}

Slot &Headers::addSlot(Header &owner) {
  Slot &slot = slots.emplace_back(Slot{.owner = &owner, .isAdded = true});
  slot.name = owner.name + ".$added" + std::to_string(owner.added.size());
  slot.valid = out.field(slot.name + ".$valid", 1);
  if (owner.hasVarbit())
    slot.varbitValid = out.field(slot.name + ".$varbit.valid", 1);
  for (Field part : owner.parts)
    slot.parts.push_back(
        out.field(slot.name + part.getSymName().drop_front(owner.name.size()), part.getWidth()));
  slot.diverged.resize(slot.parts.size());
  owner.added.push_back(&slot);
  return slot;
}

void Headers::declareHeaders(Slot &slot) {
  unsigned count = slot.owner->fixedCount();
  auto list = [&](ArrayRef<Field> fields) {
    return out.getArrayAttr(
        llvm::map_to_vector(fields, [](Field field) -> Attribute { return symbolOf(field); }));
  };
  ArrayRef<Field> parts = slot.parts;
  slot.fixedHeader = out.declare<pipe::HeaderOp>(out.getStringAttr(slot.name), symbolOf(slot.valid),
                                                 list(parts.take_front(count)), nullptr, nullptr);
  if (slot.owner->hasVarbit())
    slot.varbitHeader = out.declare<pipe::HeaderOp>(
        out.getStringAttr(slot.name + ".$varbit"), symbolOf(slot.varbitValid),
        list(parts.slice(count, 1)), out.getI32IntegerAttr(0), symbolOf(parts.back()));
}

/// All code so far has left the shared field as it was parsed, so any earlier point will do.
void Headers::separate(Field &own, Field shared) {
  if (own != shared)
    return;
  own = out.field(shared.getSymName() + ".$working", shared.getWidth());
  out.atSegmentStart([&] { out.write(own, out.read(shared)); });
}

void Headers::separate(Header &header, unsigned part) {
  if (header.parsed)
    separate(header.parts[part], header.parsed->parts[part]);
}

void Headers::separatePresent(Header &header) {
  if (header.parsed)
    separate(header.present, header.parsed->valid);
}

void Headers::copyFromSlot(Header &header) {
  for (auto [own, parsed] : llvm::zip(header.parts, header.parsed->parts))
    if (own != parsed)
      out.write(own, out.read(parsed));
  if (header.present != header.parsed->valid)
    out.set(header.present, 1);
}

} // namespace braid::npl
