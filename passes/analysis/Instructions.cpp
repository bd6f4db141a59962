//===- Instructions.cpp - What each op is on the chip ---------------------===//

#include "passes/analysis/Instructions.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;

namespace braid::pipe {

bool isOperand(Value value) {
  Operation *op = value.getDefiningOp();
  if (!op)
    return isa<MatchOp, ApplyOp>(value.getParentRegion()->getParentOp());
  if (isWiring(op))
    return llvm::all_of(op->getOperands(), isOperand);
  return isa<arith::ConstantOp, ReadOp, HitOp, EntryIndexOp>(op);
}

Opcode opcodeOf(arith::CmpIPredicate predicate) {
  using enum arith::CmpIPredicate;
  switch (predicate) {
  case eq:
    return {v1::EQUAL};
  case ne:
    return {v1::NOT_EQUAL};
  case ult:
  case ugt:
    return {v1::LESS, predicate == ugt};
  case ule:
  case uge:
    return {v1::LESS_EQUAL, predicate == uge};
  case slt:
  case sgt:
    return {v1::LESS_SIGNED, predicate == sgt};
  case sle:
  case sge:
    return {v1::LESS_EQUAL_SIGNED, predicate == sge};
  }
  llvm_unreachable("unknown predicate");
}

std::optional<Opcode> opcodeOf(Operation *op) {
  static const llvm::DenseMap<TypeID, v1::Opcode> fixed = {
      {TypeID::get<arith::AddIOp>(), v1::ADD},
      {TypeID::get<arith::SubIOp>(), v1::SUBTRACT},
      {TypeID::get<arith::MulIOp>(), v1::MULTIPLY},
      {TypeID::get<arith::AndIOp>(), v1::AND},
      {TypeID::get<arith::OrIOp>(), v1::OR},
      {TypeID::get<arith::XOrIOp>(), v1::XOR},
      {TypeID::get<arith::SelectOp>(), v1::SELECT},
      {TypeID::get<arith::ExtSIOp>(), v1::SIGN_EXTEND},
      {TypeID::get<arith::MinUIOp>(), v1::MIN},
      {TypeID::get<arith::MaxUIOp>(), v1::MAX},
      {TypeID::get<arith::MinSIOp>(), v1::MIN_SIGNED},
      {TypeID::get<arith::MaxSIOp>(), v1::MAX_SIGNED},
      {TypeID::get<ShlOp>(), v1::SHIFT_LEFT},
      {TypeID::get<DivOp>(), v1::DIVIDE},
      {TypeID::get<RemOp>(), v1::REMAINDER},
      {TypeID::get<HashOp>(), v1::HASH},
      {TypeID::get<RandomOp>(), v1::RANDOM},
      {TypeID::get<RegisterReadOp>(), v1::REGISTER_READ},
      {TypeID::get<RegisterWriteOp>(), v1::REGISTER_WRITE},
      {TypeID::get<RegisterUpdateOp>(), v1::REGISTER_UPDATE},
      {TypeID::get<CountOp>(), v1::COUNT},
      {TypeID::get<MarkOp>(), v1::METER},
      {TypeID::get<NotifyOp>(), v1::DIGEST},
      {TypeID::get<LogOp>(), v1::LOG},
  };
  if (auto found = fixed.find(op->getName().getTypeID()); found != fixed.end())
    return Opcode{found->second};
  if (auto comparison = dyn_cast<arith::CmpIOp>(op))
    return opcodeOf(comparison.getPredicate());
  if (auto shift = dyn_cast<ShrOp>(op))
    return Opcode{shift.getIsSigned() ? v1::SHIFT_RIGHT_SIGNED : v1::SHIFT_RIGHT};
  if (auto sum = dyn_cast<AddSatOp>(op))
    return Opcode{sum.getIsSigned() ? v1::ADD_SATURATING_SIGNED : v1::ADD_SATURATING};
  if (auto sum = dyn_cast<SubSatOp>(op))
    return Opcode{sum.getIsSigned() ? v1::SUBTRACT_SATURATING_SIGNED : v1::SUBTRACT_SATURATING};
  return std::nullopt;
}

FlatSymbolRefAttr stateObjectOf(Operation *op) {
  return llvm::TypeSwitch<Operation *, FlatSymbolRefAttr>(op)
      .Case<RegisterReadOp, RegisterWriteOp, RegisterUpdateOp, CountOp, MarkOp, NotifyOp>(
          [](auto user) { return user.getObjectAttr(); })
      .Default(FlatSymbolRefAttr());
}

} // namespace braid::pipe
