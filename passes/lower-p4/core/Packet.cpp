//===- Packet.cpp - What a parser does with the packet --------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/core/ParserBuild.h"

using namespace mlir;

namespace braid::lower_p4 {

using Predicate = PipeBuilder::Predicate;

/// No packet is longer.
constexpr uint64_t maxPacketBits = uint64_t{8} << 16;

Value Lowering::packetLength() {
  Field *&length = packetLengths[size_t(currentSide)];
  if (!length) {
    length = &out.allocateField("$packet.length", 32);
    out.input(currentSide, *length, pipe::InputKind::Length);
  }
  return out.read(*length);
}

void Lowering::lower(p4::CursorOp op) {
  Value cursor = out.valueOf(contentOf(op.getStack()).leaves.back());
  if (op.getKind() == p4::CursorKind::NextIndex)
    return define(op, cursor);
  if (op.getKind() == p4::CursorKind::LastIndex)
    return define(op, out.apply<arith::SubIOp>(out.resize(cursor, 32), out.constant(32, 1)));

  bool isLast = op.getKind() == p4::CursorKind::Last;
  unsigned size = cast<p4::ArrayType>(p4::valueType(op.getStack().getType())).getSize();
  if (!require(out.complement(out.equals(cursor, isLast ? 0 : size)), "StackOutOfBounds"))
    return;
  // Read again, in the state that uses it.
  cursor = out.valueOf(contentOf(op.getStack()).leaves.back());
  if (isa<p4::RefType>(op.getType()))
    return define(op, out.element(placeOf(op.getStack()), cursor, isLast));
  Value index = out.apply<arith::SubIOp>(cursor, out.constant(pipe::widthOf(cursor), isLast));
  define(op, out.element(datumOf(op.getStack()), index));
}

void Lowering::lower(p4::VerifyOp op) {
  Datum error = datumOf(op.getError());
  require(bitsOf(op.getCondition()), [&] {
    if (error.text)
      return errorState(error.text);
    pipe::StateOp state = newState("error");
    SmallVector<Field *> changed;
    auto reject = [&] {
      out.store(parser->errorPlace, out.valueOf(error));
      pipe::TransitionOp::create(out, StringAttr());
    };
    buildArm(*state.getBody(), reject, changed);
    return state.getStateNameAttr();
  });
}

void Lowering::lower(p4::LookaheadOp op) {
  if (!isInState())
    return;
  if (llvm::is_contained(
          llvm::map_range(out.layouts.slotsOf(op.getType()), [](Slot slot) { return slot.role; }),
          Role::Length)) {
    error() << "`lookahead` needs a type of fixed width";
    return;
  }
  unsigned width = out.layouts.wireWidth(op.getType());
  Value bits;
  if (width != 0)
    bits = pipe::PeekOp::create(out, out.getIntegerType(width), op.getOffset());
  define(op, out.fromWire(op.getType(), bits));
}

/// As on bmv2.
bool Lowering::requireWholeBytes(Value bits) {
  return trailingZeros(bits) >= 3 ||
         require(out.equals(out.slice(bits, 0, 3), 0), "ParserInvalidArgument");
}

void Lowering::lower(p4::AdvanceOp op) {
  if (isInState() && requireWholeBytes(bitsOf(op.getBits())))
    pipe::AdvanceOp::create(out, bitsOf(op.getBits()));
}

/// A length that is too long for both the packet and the field is `PacketTooShort`.
bool Lowering::requireFit(Type header, Value bits) {
  unsigned maxBits = 0;
  for (Type part : p4::partTypes(header))
    if (auto varbit = dyn_cast<p4::VarbitType>(part))
      maxBits = varbit.getMaxWidth();
  auto atMost = [&](uint64_t bound) {
    return out.compare(Predicate::ule, bits, out.constant(32, bound));
  };
  return require(atMost(maxBits), [&] {
    pipe::StateOp state = newState(parser->sourceState + ".too_long");
    SmallVector<Field *> changed;
    auto reject = [&] {
      pipe::PeekOp::create(out, out.getI1Type(), out.layouts.wireWidth(header));
      if (require(atMost(maxPacketBits), "PacketTooShort"))
        pipe::TransitionOp::create(out, errorState("HeaderTooShort"));
    };
    buildArm(*state.getBody(), reject, changed);
    return state.getStateNameAttr();
  });
}

void Lowering::extractInto(const Place &place, ArrayRef<Place::Choice> choices, Value bits,
                           bool movesCursor) {
  if (choices.empty()) {
    // The index is out of range, so only the packet position changes.
    Place ignored = out.allocate("$ignored", place.type, /*isLocal=*/true);
    return extractInto(ignored, ignored.choices, bits, false);
  }
  const Place::Choice &choice = choices.front();
  auto extract = [&] {
    MutableArrayRef fields(choice.first + place.offset, out.layouts.slotsOf(place.type).size());
    pipe::ExtractOp::create(out, out.headerOf(fields.front()).getSymName(), bits);
    for (Field &field : fields)
      out.noteWrite(field, field.role == Role::Valid ? out.numberAttr(1, 1) : nullptr);
    out.displaceRivals(fields.front(), out.constant(1, 1));
    if (movesCursor)
      out.write(*choice.cursor, choice.cursorAfter);
  };
  // A cursor has been checked, so it names one of the choices.
  if (!choice.when || (movesCursor && choices.size() == 1))
    return extract();
  // Compare again, in the state that branches, so that the condition needs no field of its own.
  Value when = movesCursor && choices.back().cursor == choice.cursor
                   ? out.equals(out.read(*choice.cursor), choice.cursorAfter - 1)
                   : choice.when;
  branchByStates(when, extract,
                 [&] { extractInto(place, choices.drop_front(), bits, movesCursor); });
}

static bool isNextOfStack(Value place) {
  while (auto member = place.getDefiningOp<p4::MemberOp>())
    place = member.getBase();
  auto cursor = place.getDefiningOp<p4::CursorOp>();
  return cursor && cursor.getKind() == p4::CursorKind::Next;
}

void Lowering::lower(p4::ExtractOp op) {
  if (!isInState())
    return;
  Place place = placeOf(op.getHeader());
  Value bits = op.getBits() ? bitsOf(op.getBits()) : Value();
  auto varbits = llvm::count_if(out.layouts.slotsOf(place.type),
                                [](Slot slot) { return slot.role == Role::Length; });
  if (varbits != (bits ? 1 : 0) || (bits && !isHeader(place.type))) {
    error() << "a `varbit` can be extracted only as a field of a header, and only one at a time";
    return;
  }
  if (bits && !(requireWholeBytes(bits) && requireFit(place.type, bits)))
    return;
  if (isHeader(place.type))
    return extractInto(place, place.choices, bits, isNextOfStack(op.getHeader()));
  unsigned width = out.layouts.wireWidth(place.type);
  Value content;
  if (width != 0) {
    content = pipe::PeekOp::create(out, out.getIntegerType(width), 0);
    pipe::AdvanceOp::create(out, out.constant(32, width));
  }
  out.store(place, out.fromWire(place.type, content));
}

} // namespace braid::lower_p4
