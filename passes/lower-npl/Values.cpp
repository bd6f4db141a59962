//===- Values.cpp - Expressions, buses and overlays -----------------------===//

#include "passes/lower-npl/Lowering.h"

#include "support/Numbers.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using Predicate = mlir::arith::CmpIPredicate;

namespace braid::npl {
namespace {

/// Some bits of a place.
struct Piece {
  SymbolRefAttr place;
  unsigned low;
  unsigned width;
};

/// What an overlay or a struct is made of, most significant first.
SmallVector<Piece> piecesOf(const Places &places, SymbolRefAttr place, Operation *declaration) {
  SmallVector<Piece> pieces;
  if (auto overlay = dyn_cast<OverlayOp>(declaration)) {
    for (auto [base, low, width] : llvm::zip(overlay.getBases().getAsRange<FlatSymbolRefAttr>(),
                                             overlay.getLows(), overlay.getWidths()))
      pieces.push_back({childOf(parentOf(place), base.getAttr()), unsigned(low), unsigned(width)});
    return pieces;
  }
  for (Operation &member : bodyOf(places.shapeOf(declaration)))
    if (isa<FieldOp, MemberOp>(member))
      pieces.push_back(
          {childOf(place, SymbolTable::getSymbolName(&member)), 0, places.widthOf(&member)});
  return pieces;
}

} // namespace

Value Lowering::lower(Value value) {
  if (!spend(value.getLoc(), surchargeFor(widthOf(value))))
    return out.constant(widthOf(value), 0);
  return llvm::TypeSwitch<Operation *, Value>(value.getDefiningOp())
      .Case([&](ConstantOp constant) { return out.constant(constant.getValue()); })
      .Case([&](ReadOp read) { return readPlace(read.getPlace()); })
      .Case([&](PresentOp op) { return out.read(headers.header(op.getHeader()).present); })
      .Case([&](VarbitLengthOp op) {
        return out.resize(out.read(headerPart(op.getPlace()).first.parts.back()), lengthBits);
      })
      .Case([&](CurrentOp op) { return out.add<pipe::PeekOp>(op.getType(), op.getOffset()); })
      .Case([&](FactOp fact) { return lowerFact(fact); })
      .Case([&](SliceOp op) { return out.slice(lower(op.getInput()), op.getLow(), widthOf(op)); })
      .Case([&](ConcatOp op) {
        return out.concat(
            llvm::map_to_vector(op.getInputs(), [&](Value input) { return lower(input); }));
      })
      .Case([&](BinaryOp binary) { return lowerBinary(binary); });
}

Value Lowering::lowerBinary(BinaryOp binary) {
  Value left = lower(binary.getLhs());
  Value right = lower(binary.getRhs());
  switch (binary.getKind()) {
  case Operator::Add:
    return out.compute<arith::AddIOp>(left, right);
  case Operator::Sub:
    return out.compute<arith::SubIOp>(left, right);
  case Operator::Mul:
    return out.compute<arith::MulIOp>(left, right);
  case Operator::Div:
    return out.compute<pipe::DivOp>(left, right);
  case Operator::Rem:
    return out.compute<pipe::RemOp>(left, right);
  case Operator::And:
    return out.both(left, right);
  case Operator::Or:
    return out.either(left, right);
  case Operator::Xor:
    return out.compute<arith::XOrIOp>(left, right);
  case Operator::Shl:
    return out.compute<pipe::ShlOp>(left, right);
  case Operator::Shr:
    return out.compute<pipe::ShrOp>(left, right, false);
  case Operator::Eq:
    return out.compare(Predicate::eq, left, right);
  case Operator::Ne:
    return out.compare(Predicate::ne, left, right);
  case Operator::Lt:
    return out.compare(Predicate::ult, left, right);
  case Operator::Le:
    break;
  }
  return out.compare(Predicate::ule, left, right);
}

std::pair<Header &, unsigned> Lowering::headerPart(SymbolRefAttr field) {
  Header &header = headers.header(parentOf(field));
  return {header, header.partByName.lookup(field.getLeafReference())};
}

Value Lowering::readPlace(SymbolRefAttr place) {
  Operation *declaration = places.resolve(place);
  unsigned width = places.widthOf(declaration);
  if (!isa<FieldOp>(declaration))
    return out.concat(llvm::map_to_vector(piecesOf(places, place, declaration), [&](Piece piece) {
      return spend(out.loc) ? out.slice(readPlace(piece.place), piece.low, piece.width)
                            : out.constant(piece.width, 0);
    }));
  Operation *root = places.rootOf(place);
  if (isa<TableOp>(root))
    return readTableField(place, width);
  if (isa<PacketOp>(root)) {
    auto [header, part] = headerPart(place);
    return out.resize(out.read(header.parts[part]), width);
  }
  return isa<RegisterOp>(root) ? registers.read(place) : out.read(out.field(spell(place), width));
}

void Lowering::writePlace(SymbolRefAttr place, unsigned low, Value value) {
  Operation *declaration = places.resolve(place);
  unsigned width = places.widthOf(declaration);
  if (!isa<FieldOp>(declaration)) {
    unsigned end = width;
    for (const Piece &piece : piecesOf(places, place, declaration)) {
      if (!spend(out.loc))
        return;
      unsigned to = std::min(end, low + widthOf(value));
      end -= piece.width;
      if (unsigned from = std::max(end, low); from < to)
        writePlace(piece.place, piece.low + from - end, out.slice(value, from - low, to - from));
    }
    return;
  }
  Operation *root = places.rootOf(place);
  if (isa<PacketOp>(root)) {
    auto [header, part] = headerPart(place);
    if (!active && part < header.fixedCount())
      return editor.write(header, part, value, low);
    fail(out.loc) << "`" << spell(place) << "` cannot be written here";
  } else if (isa<RegisterOp>(root)) {
    registers.write(place, value, low);
  } else {
    out.write(out.field(spell(place), width), value, low);
  }
}

} // namespace braid::npl
