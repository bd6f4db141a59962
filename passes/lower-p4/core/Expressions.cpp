//===- Expressions.cpp - Operators, and operations on headers -------------===//

#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/core/Lowering.h"

using namespace mlir;

namespace braid::lower_p4 {

using Predicate = PipeBuilder::Predicate;

static bool isPlace(Value value) { return isa<p4::RefType>(value.getType()); }

/// Each run of a declaration gets new fields, which are zero unless a parser comes by again.
Place Lowering::newVariable(const Twine &name, Type type) {
  Place place = out.allocate(name, type, /*isLocal=*/true);
  MutableArrayRef<Field> fields = out.fieldsOf(place);
  spend(fields.size());
  for (Field &field : fields) {
    if (field.width != 0 && parser)
      out.write(field, 0);
    else if (field.width != 0)
      out.setKnown(field, out.numberAttr(field.width, 0));
  }
  return place;
}

void Lowering::lower(p4::UseOp op) {
  define(op, Datum{.type = op.getType(), .object = lookup(op, op.getSymbolAttr())});
  if (isPlace(op))
    error() << "the architecture has no global variables";
}

void Lowering::lower(p4::MemberOp op) {
  if (isPlace(op))
    define(op, out.member(placeOf(op.getBase()), op.getField()));
  else
    define(op, out.member(datumOf(op.getBase()), op.getField()));
}

void Lowering::lower(p4::ElementOp op) {
  Value index = out.pack(datumOf(op.getIndex()));
  unsigned size = cast<p4::ArrayType>(p4::valueType(op.getBase().getType())).getSize();
  // A negative index must be out of range, however large the array.
  if (op.getIndex().getType().isSignedInteger() && pipe::widthOf(index) <= llvm::Log2_32(size) + 1)
    index = out.resize(index, llvm::Log2_32(size) + 2, /*isSigned=*/true);
  if (!pipe::constantOf(index) && !spend(size))
    return;
  if (isPlace(op))
    define(op, out.element(placeOf(op.getBase()), index));
  else
    define(op, out.element(datumOf(op.getBase()), index));
}

void Lowering::lower(p4::SliceOp op) {
  if (!isPlace(op))
    return define(op, out.slice(bitsOf(op.getBase()), op.getLow(), scalarWidth(op.getType())));
  Place place = placeOf(op.getBase());
  place.type = p4::valueType(op.getType());
  place.low += op.getLow();
  define(op, place);
}

void Lowering::lower(p4::AggregateOp op) {
  SmallVector<Leaf> leaves;
  if (isHeader(op.getType()))
    leaves.push_back({.constant = out.numberAttr(1, 1)});
  for (Value part : op.getParts())
    llvm::append_range(leaves, datumOf(part).leaves);
  for (Slot cursor : out.layouts.slotsOf(op.getType()).drop_front(leaves.size()))
    leaves.push_back({.constant = out.numberAttr(cursor.width, 0)});
  define(op, out.makeDatum(op.getType(), leaves));
}

//===----------------------------------------------------------------------===//
// Operators
//===----------------------------------------------------------------------===//

void Lowering::lower(p4::UnaryOp op) {
  Value input = bitsOf(op.getInput());
  if (!input)
    define(op, input);
  else if (op.getKind() == p4::UnaryKind::Not)
    define(op, out.complement(input));
  else
    define(op, out.apply<arith::SubIOp>(out.constant(pipe::widthOf(input), 0), input));
}

/// Rounds toward zero, and gives zero for a divisor of zero.
Value Lowering::divide(Value lhs, Value rhs, bool isSigned, bool isRemainder) {
  Value zero = out.constant(pipe::widthOf(lhs), 0);
  auto isNegative = [&](Value value) {
    return isSigned ? out.slice(value, pipe::widthOf(value) - 1, 1) : out.constant(1, 0);
  };
  auto negateIf = [&](Value condition, Value value) {
    return out.select(condition, out.apply<arith::SubIOp>(zero, value), value);
  };
  Value sign = isNegative(lhs);
  Value dividend = negateIf(sign, lhs), divisor = negateIf(isNegative(rhs), rhs);
  Value result = isRemainder ? out.apply<pipe::RemOp>(dividend, divisor)
                             : out.apply<pipe::DivOp>(dividend, divisor);
  if (!isRemainder)
    sign = out.apply<arith::XOrIOp>(sign, isNegative(rhs));
  result = negateIf(sign, result);
  return out.select(out.equals(rhs, 0), zero, result);
}

void Lowering::lower(p4::BinaryOp op) {
  using Kind = p4::BinaryKind;
  Value lhs = bitsOf(op.getLhs()), rhs = bitsOf(op.getRhs());
  if (op.getKind() == Kind::Concat || !lhs || !rhs)
    return define(op, op.getKind() == Kind::Concat ? out.concat({lhs, rhs}) : lhs);
  bool isSigned = op.getLhs().getType().isSignedInteger();
  switch (op.getKind()) {
  case Kind::Add:
    return define(op, out.apply<arith::AddIOp>(lhs, rhs));
  case Kind::Sub:
    return define(op, out.apply<arith::SubIOp>(lhs, rhs));
  case Kind::Mul:
    return define(op, out.multiply(lhs, rhs));
  case Kind::Div:
  case Kind::Mod:
    return define(op, divide(lhs, rhs, isSigned, op.getKind() == Kind::Mod));
  case Kind::AddSat:
    return define(op, out.apply<pipe::AddSatOp>(lhs, rhs, isSigned));
  case Kind::SubSat:
    return define(op, out.apply<pipe::SubSatOp>(lhs, rhs, isSigned));
  case Kind::And:
    return define(op, out.both(lhs, rhs));
  case Kind::Or:
    return define(op, out.either(lhs, rhs));
  case Kind::Xor:
    return define(op, out.apply<arith::XOrIOp>(lhs, rhs));
  case Kind::Shl:
    return define(op, out.shiftLeft(lhs, rhs));
  case Kind::Shr:
    return define(op, out.shiftRight(lhs, rhs, isSigned));
  case Kind::Concat:
    break;
  }
}

/// Two invalid headers are equal, whatever their fields hold.
Value Lowering::areEqual(const Datum &lhs, const Datum &rhs) {
  auto leavesEqual = [&](size_t position) {
    Value first = out.valueOf(lhs.leaves[position]);
    return first ? out.compare(Predicate::eq, first, out.valueOf(rhs.leaves[position]))
                 : out.constant(1, 1);
  };
  Value equal = out.constant(1, lhs.text == rhs.text || !isa<p4::StringType>(lhs.type));
  if (!isa<p4::RecordType, p4::ArrayType>(lhs.type)) {
    for (size_t position = 0; position < lhs.leaves.size(); ++position)
      equal = out.both(leavesEqual(position), equal);
    return equal;
  }
  for (size_t position = 0; position < out.layouts.of(lhs.type).parts.size(); ++position)
    equal = out.both(areEqual(out.part(lhs, position), out.part(rhs, position)), equal);
  if (!isHeader(lhs.type))
    return equal;
  equal = out.either(out.complement(out.valueOf(lhs.leaves.front())), equal);
  return out.both(leavesEqual(0), equal);
}

void Lowering::lower(p4::CompareOp op) {
  using Kind = p4::CompareKind;
  Datum lhs = datumOf(op.getLhs()), rhs = datumOf(op.getRhs());
  if (op.getKind() == Kind::Eq || op.getKind() == Kind::Ne) {
    Value equal = areEqual(lhs, rhs);
    return define(op, op.getKind() == Kind::Eq ? equal : out.complement(equal));
  }
  // From `Lt` on, in the order of `CompareKind`.
  static constexpr Predicate orders[2][4] = {
      {Predicate::ult, Predicate::ule, Predicate::ugt, Predicate::uge},
      {Predicate::slt, Predicate::sle, Predicate::sgt, Predicate::sge}};
  Predicate order = orders[lhs.type.isSignedInteger()][unsigned(op.getKind()) - unsigned(Kind::Lt)];
  Value first = out.pack(lhs);
  define(op, out.compare(order, first, out.pack(rhs)));
}

//===----------------------------------------------------------------------===//
// Headers and stacks
//===----------------------------------------------------------------------===//

void Lowering::lower(p4::IsValidOp op) {
  Datum header = contentOf(op.getHeader());
  if (isHeader(header.type))
    return define(op, Datum{op.getType(), header.leaves.take_front()});
  Value any = out.constant(1, 0);
  for (unsigned offset : out.layouts.of(header.type).parts)
    any = out.either(out.valueOf(header.leaves[offset]), any);
  define(op, any);
}

/// Makes all headers in `place` invalid, and its stacks empty. Their fields keep their values.
void Lowering::invalidate(const Place &place) {
  size_t size = out.layouts.slotsOf(place.type).size();
  spend(size * place.choices.size());
  out.forEachChoice(place, [&](Field *first) {
    for (Field &field : MutableArrayRef(first, size))
      if (field.role == Role::Valid || field.role == Role::Cursor)
        out.write(field, 0);
  });
}

void Lowering::lower(p4::SetValidOp op) {
  Place place = placeOf(op.getHeader());
  architecture->beforeSetValid(place, op.getValid());
  if (!op.getValid())
    return invalidate(place);
  if (!isHeader(place.type)) {
    error() << "only a member of a union can be made valid";
    return;
  }
  size_t size = out.layouts.slotsOf(place.type).size();
  spend(size * place.choices.size());
  out.forEachChoice(place, [&](Field *valid) {
    out.ifThen(out.read(*valid), {}, [&] {
      for (Field &field : MutableArrayRef(valid, size).drop_front())
        if (field.width != 0)
          out.write(field, 0);
    });
    out.write(*valid, 1);
    out.displaceRivals(*valid, out.constant(1, 1));
  });
}

void Lowering::lower(p4::ShiftStackOp op) {
  Place stack = placeOf(op.getStack());
  unsigned size = cast<p4::ArrayType>(stack.type).getSize();
  unsigned count = std::min(op.getCount(), size);
  bool isPush = op.getKind() == p4::ShiftKind::Push;
  Datum before = contentOf(op.getStack());
  // In this order each element is read before it is written.
  for (unsigned step = 0; step < size && count != 0; ++step) {
    unsigned position = isPush ? size - 1 - step : step;
    if (step < size - count)
      out.store(out.part(stack, position),
                out.part(before, isPush ? position - count : position + count));
    else
      invalidate(out.part(stack, position));
  }
  if (!parser)
    return;
  Value cursor = out.valueOf(before.leaves.back());
  auto number = [&](unsigned value) { return out.constant(pipe::widthOf(cursor), value); };
  Value moved = isPush ? out.apply<arith::AddIOp>(
                             out.apply<arith::MinUIOp>(cursor, number(size - count)), number(count))
                       : out.apply<pipe::SubSatOp>(cursor, number(count), false);
  out.forEachChoice(stack,
                    [&](Field *first) { out.write(first[before.leaves.size() - 1], moved); });
}

} // namespace braid::lower_p4
