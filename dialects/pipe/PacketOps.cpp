//===- PacketOps.cpp - Parsers, deparsers and sends -----------------------===//

#include "dialects/pipe/Verification.h"

using namespace mlir;

namespace braid::pipe {
namespace {

LogicalResult verifyInsideDeparser(Operation *op) {
  if (!op->getParentOfType<DeparserOp>())
    return op->emitOpError("must be inside a deparser");
  return success();
}

} // namespace

void ParserOp::build(OpBuilder &builder, OperationState &state, StringRef name, Side side) {
  Properties &properties = state.getOrAddProperties<Properties>();
  properties.sym_name = builder.getStringAttr(name);
  properties.side = SideAttr::get(builder.getContext(), side);
  state.addRegion()->emplaceBlock();
}

LogicalResult ParserOp::verifyRegions() {
  DenseSet<StringAttr> names;
  for (Operation &op : *getBody()) {
    auto state = dyn_cast<StateOp>(op);
    if (!state)
      return op.emitOpError("must be inside a state");
    if (!names.insert(state.getStateNameAttr()).second)
      return state.emitOpError("has the name of an earlier state");
  }
  if (names.empty())
    return emitOpError("needs a state");

  auto verifyTarget = [&](Operation *user, StringAttr next) -> LogicalResult {
    if (next && !names.contains(next))
      return user->emitOpError() << "goes to " << next << ", which is no state of the parser";
    return success();
  };
  for (StateOp state : getOps<StateOp>()) {
    TransitionOp transition = state.getTransition();
    if (failed(verifyTarget(transition, transition.getNextAttr())))
      return failure();
    for (CaseOp row : transition.getCases().getOps<CaseOp>())
      if (failed(verifyTarget(row, row.getNextAttr())))
        return failure();
  }
  return verifyTarget(*this, getOnShortAttr());
}

void StateOp::build(OpBuilder &builder, OperationState &state, StringRef name) {
  state.getOrAddProperties<Properties>().state_name = builder.getStringAttr(name);
  state.addRegion()->emplaceBlock();
}

TransitionOp StateOp::getTransition() { return cast<TransitionOp>(getBody()->back()); }

LogicalResult StateOp::verifyRegions() {
  if (getBody()->empty() || !isa<TransitionOp>(getBody()->back()))
    return emitOpError("must end with a `pipe.transition`");
  return verifyCode(getRegion());
}

LogicalResult ExtractOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto header = resolve<HeaderOp>(*this, symbols, getHeaderAttr());
  if (header && header.getVariable().has_value() != (getVariableBits() != nullptr))
    return emitOpError("takes a length if, and only if, the header has a variable field");
  return success(header != nullptr);
}

void TransitionOp::build(OpBuilder &, OperationState &state, StringAttr next, Value key) {
  state.getOrAddProperties<Properties>().next = next;
  Region *cases = state.addRegion();
  if (!key)
    return;
  state.addOperands(key);
  cases->emplaceBlock();
}

LogicalResult TransitionOp::verifyRegions() {
  if (getCases().empty() == (getKey() != nullptr))
    return emitOpError("has cases if, and only if, it has a key");
  for (Operation &op : getCases().getOps()) {
    auto row = dyn_cast<CaseOp>(op);
    if (!row)
      return op.emitOpError("cannot be a case");
    auto fitsKey = [&](IntegerAttr bits) { return bits && bits.getType() == getKey().getType(); };
    if (!row.getValueSet() && !(fitsKey(row.getValueAttr()) && fitsKey(row.getMaskAttr())))
      return row.emitOpError() << "needs a value and a mask of " << getKey().getType();
  }
  return success();
}

void CaseOp::build(OpBuilder &builder, OperationState &state, const APInt &value, const APInt &mask,
                   StringAttr next) {
  IntegerType type = builder.getIntegerType(value.getBitWidth());
  build(builder, state, builder.getIntegerAttr(type, value & mask),
        builder.getIntegerAttr(type, mask), FlatSymbolRefAttr(), next);
}

LogicalResult CaseOp::verifySymbolUses(SymbolTableCollection &symbols) {
  if (!getValueSet())
    return success();
  auto set = resolve<ValueSetOp>(*this, symbols, getValueSetAttr());
  if (set && set.getType() != getParentOp().getKey().getType())
    return emitOpError() << "names a set of " << set.getType() << ", which is not the key's type";
  return success(set != nullptr);
}

void DeparserOp::build(OpBuilder &builder, OperationState &state, Side side) {
  state.getOrAddProperties<Properties>().side = SideAttr::get(builder.getContext(), side);
  state.addRegion()->emplaceBlock();
}

LogicalResult DeparserOp::verifyRegions() {
  bool outputBegun = false;
  WalkResult result = getRegion().walk([&](Operation *op) -> WalkResult {
    outputBegun |= isa<EmitOp, SendOp>(op);
    if (outputBegun && (isa<WriteOp>(op) || guardOf(op)))
      return op->emitOpError("must come before every emit and send");
    return WalkResult::advance();
  });
  return failure(result.wasInterrupted() || failed(verifyCode(getRegion())));
}

LogicalResult EmitOp::verify() { return verifyInsideDeparser(*this); }

LogicalResult EmitOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return success(resolve<HeaderOp>(*this, symbols, getHeaderAttr()) != nullptr);
}

std::optional<Side> SendOp::getNextSide() {
  if (getNext() == Next::Wire)
    return std::nullopt;
  return getNext() == Next::Ingress ? Side::Ingress : Side::Egress;
}

LogicalResult SendOp::verify() {
  if (failed(verifyInsideDeparser(*this)))
    return failure();
  Destination destination = getDestination();
  if ((destination == Destination::Direct) == (getTarget() != nullptr))
    return emitOpError("takes a target unless it is `direct`");
  if (getNext() != Next::Egress && destination != Destination::Direct &&
      destination != Destination::Port)
    return emitOpError("can make copies only on the way to egress");
  if (getNext() == Next::Wire &&
      (getContent() == Content::Fields || getParser() || getKeeps() || getSets()))
    return emitOpError("can put only bytes on the wire");
  if (getSetFields().size() != getValues().size())
    return emitOpError("needs one value for each field that it sets");
  return failure((destination != Destination::Bitmap &&
                  failed(verifyWidth(*this, "a target", getTarget(), 32))) ||
                 failed(verifyWidth(*this, "a length", getTruncate(), 32)) ||
                 failed(verifyWidth(*this, "a queue", getQueue(), 32)));
}

LogicalResult SendOp::verifySymbolUses(SymbolTableCollection &symbols) {
  for (Attribute field : getKeptFields())
    if (!resolve<FieldOp>(*this, symbols, field))
      return failure();
  for (auto [name, value] : llvm::zip(getSetFields(), getValues())) {
    auto field = resolve<FieldOp>(*this, symbols, name);
    if (!field)
      return failure();
    if (field.getType() != value.getType())
      return emitOpError() << "sets " << name << " of " << field.getType() << " to "
                           << value.getType();
  }
  if (!getParser())
    return success();
  auto parser = resolve<ParserOp>(*this, symbols, getParserAttr());
  if (parser && parser.getSide() != getNextSide())
    return emitOpError("names a parser of the other side");
  return success(parser != nullptr);
}

} // namespace braid::pipe
