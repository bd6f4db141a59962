//===- ProgramOps.cpp - The program and its fields ------------------------===//

#include "dialects/pipe/Verification.h"

#include "llvm/ADT/StringSet.h"

using namespace mlir;

namespace braid::pipe {
namespace {

template <typename SidedOp>
SidedOp findOnSide(ProgramOp program, Side side) {
  // They usually come after thousands of declarations.
  for (Operation &op : llvm::reverse(*program.getBody()))
    if (auto found = dyn_cast<SidedOp>(op); found && found.getSide() == side)
      return found;
  return {};
}

template <typename SidedOp>
LogicalResult verifyOnePerSide(ProgramOp program) {
  for (Side side : bothSides)
    if (llvm::count_if(program.getOps<SidedOp>(),
                       [&](SidedOp op) { return op.getSide() == side; }) != 1)
      return program.emitOpError() << "needs exactly one `" << SidedOp::getOperationName()
                                   << "` for " << stringifySide(side);
  return success();
}

LogicalResult verifySlices(ProgramOp program, Side side) {
  ControlOp control = program.getControl(side);
  if (control.getContainers() && program.getPhase() == Phase::Lowered)
    return control.emitOpError("cannot have containers in a lowered program");
  ArrayRef<int32_t> containers = control.getContainers().value_or(ArrayRef<int32_t>());
  for (FieldOp field : program.getOps<FieldOp>())
    if (DenseI32ArrayAttr slices = field.getSlices(side))
      for (int64_t index = 0; index < slices.size(); index += 3)
        if (size_t(slices[index]) >= containers.size())
          return field.emitOpError()
                 << "is in container " << slices[index] << ", which its control does not have";
  return success();
}

bool isDeclaration(Operation *op) {
  return isa<FieldOp, HeaderOp, InputOp, RegisterOp, CounterOp, MeterOp, DigestOp, ProfileOp,
             SessionOp, TableOp, ValueSetOp, ParserOp, ControlOp, DeparserOp>(op);
}

/// Twice the widest number of any language. To fold or split such an op takes quadratic time.
constexpr unsigned maxArithmeticBits = 1 << 17;

bool isArithmetic(Operation *op) {
  return isa<arith::AddIOp, arith::SubIOp, arith::MulIOp, arith::ExtSIOp, arith::MinUIOp,
             arith::MaxUIOp, arith::MinSIOp, arith::MaxSIOp, AddSatOp, SubSatOp, DivOp, RemOp,
             ShlOp, ShrOp>(op);
}

bool isAllowedUpstreamOp(Operation *op) {
  return isa<arith::ConstantOp, arith::AddIOp, arith::SubIOp, arith::MulIOp, arith::AndIOp,
             arith::OrIOp, arith::XOrIOp, arith::CmpIOp, arith::SelectOp, arith::ExtUIOp,
             arith::ExtSIOp, arith::TruncIOp, arith::MinUIOp, arith::MaxUIOp, arith::MinSIOp,
             arith::MaxSIOp, scf::IfOp, scf::YieldOp>(op) &&
         llvm::all_of(op->getResultTypes(), isBits);
}

} // namespace

LogicalResult verifyCode(Region &region) {
  WalkResult result = region.walk([](Operation *op) -> WalkResult {
    bool isOurs = isa_and_present<PipeDialect>(op->getDialect()) && !isa<ProgramOp>(op);
    if (!isOurs && !isAllowedUpstreamOp(op))
      return op->emitOpError("has no meaning in a pipe program");
    if (isArithmetic(op) && widthOf(op->getResult(0)) > maxArithmeticBits)
      return op->emitOpError() << "is wider than the limit of " << maxArithmeticBits << " bits";
    return WalkResult::advance();
  });
  return failure(result.wasInterrupted());
}

LogicalResult verifyNamedBits(Operation *op, ArrayAttr names, ArrayRef<int32_t> bits) {
  if (names.size() != bits.size())
    return op->emitOpError() << "has " << names.size() << " names and " << bits.size() << " widths";
  for (int32_t width : bits)
    if (width < 1 || static_cast<unsigned>(width) > IntegerType::kMaxWidth)
      return op->emitOpError() << "has a width of " << width << " bits";
  return success();
}

LogicalResult verifyWidth(Operation *op, StringRef what, Value value, unsigned maxBits) {
  if (value && widthOf(value) > maxBits)
    return op->emitOpError() << "has " << what << " of more than " << maxBits << " bits";
  return success();
}

void ProgramOp::build(OpBuilder &builder, OperationState &state, StringRef name, StringRef entry) {
  Properties &properties = state.getOrAddProperties<Properties>();
  properties.program_name = builder.getStringAttr(name);
  properties.version = builder.getI32IntegerAttr(currentVersion);
  properties.phase = PhaseAttr::get(builder.getContext(), Phase::Lowered);
  properties.entry = FlatSymbolRefAttr::get(builder.getContext(), entry);
  state.addRegion()->emplaceBlock();
}

ControlOp ProgramOp::getControl(Side side) { return findOnSide<ControlOp>(*this, side); }

DeparserOp ProgramOp::getDeparser(Side side) { return findOnSide<DeparserOp>(*this, side); }

LogicalResult ProgramOp::verify() {
  if (getVersion() == 0 || getVersion() > currentVersion)
    return emitOpError() << "has format version " << getVersion()
                         << ", and this Braid reads versions 1 to " << currentVersion;
  return success();
}

LogicalResult ProgramOp::verifyRegions() {
  for (Operation &op : *getBody())
    if (!isDeclaration(&op))
      return op.emitOpError("must be inside a parser, a control or a deparser");
  if (failed(verifyOnePerSide<ControlOp>(*this)) || failed(verifyOnePerSide<DeparserOp>(*this)))
    return failure();
  auto entry = dyn_cast_or_null<ParserOp>(lookupSymbol(getEntryAttr().getAttr()));
  if (!entry || entry.getSide() != Side::Ingress)
    return emitOpError() << "has the entry " << getEntryAttr() << ", which is no ingress parser";

  llvm::StringSet<> unitNames;
  for (ControlOp control : getOps<ControlOp>())
    for (Operation &op : *control.getBody()) {
      auto unit = dyn_cast<UnitInterface>(op);
      if (!unit && getPhase() != Phase::Lowered)
        return op.emitOpError("must be inside a unit in this phase");
      if (unit && getPhase() == Phase::Lowered)
        return op.emitOpError("cannot stand in a lowered program");
      if (unit && !unitNames.insert(unit.getUnitName()).second)
        return op.emitOpError("has the name of an earlier unit");
      if (unit && getPhase() == Phase::Placed && !unit.getStage())
        return op.emitOpError("has no stage in a placed program");
    }
  // From `mapped` on, containers get a fuller check, by what fields a packet can need together.
  return success(getPhase() >= Phase::Mapped || llvm::all_of(bothSides, [&](Side side) {
                   return succeeded(verifySlices(*this, side));
                 }));
}

void ControlOp::build(OpBuilder &builder, OperationState &state, Side side) {
  state.getOrAddProperties<Properties>().side = SideAttr::get(builder.getContext(), side);
  state.addRegion()->emplaceBlock();
}

LogicalResult ControlOp::verifyRegions() { return verifyCode(getRegion()); }

LogicalResult FieldOp::verify() {
  for (Side side : bothSides) {
    if (!getSlices(side))
      continue;
    ArrayRef<int32_t> slices = getSlices(side).asArrayRef();
    int64_t bits = 0;
    for (size_t index = 2; index < slices.size(); index += 3)
      bits += slices[index];
    if (slices.size() % 3 != 0 || bits != getWidth() || *llvm::min_element(slices) < 0)
      return emitOpError() << "needs slices, each as container, offset and width, for "
                           << getWidth() << " bits";
  }
  return success();
}

LogicalResult HeaderOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto valid = resolve<FieldOp>(*this, symbols, getValidAttr());
  if (!valid)
    return failure();
  if (valid.getWidth() != 1)
    return emitOpError("needs a valid field of one bit");
  for (Attribute field : getFields())
    if (!resolve<FieldOp>(*this, symbols, field))
      return failure();
  if (getVariable().has_value() != getLength().has_value() ||
      (getVariable() && *getVariable() >= getFields().size()))
    return emitOpError("needs the index of a member and a length field together");
  if (!getLength())
    return success();
  auto length = resolve<FieldOp>(*this, symbols, getLengthAttr());
  if (length && length.getWidth() > 32)
    return emitOpError("has a length field of more than 32 bits");
  return success(length != nullptr);
}

LogicalResult InputOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return success(resolve<FieldOp>(*this, symbols, getFieldAttr()) != nullptr);
}

void ReadOp::build(OpBuilder &builder, OperationState &state, FieldOp field) {
  build(builder, state, field.getType(), FlatSymbolRefAttr::get(field.getSymNameAttr()));
}

LogicalResult ReadOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto field = resolve<FieldOp>(*this, symbols, getFieldAttr());
  if (field && field.getType() != getType())
    return emitOpError() << "reads " << getType() << " from a field of " << field.getType();
  return success(field != nullptr);
}

void WriteOp::build(OpBuilder &builder, OperationState &state, FieldOp field, Value value,
                    unsigned low) {
  build(builder, state, FlatSymbolRefAttr::get(field.getSymNameAttr()), value,
        low == 0 ? IntegerAttr() : builder.getI32IntegerAttr(low));
}

LogicalResult WriteOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto field = resolve<FieldOp>(*this, symbols, getFieldAttr());
  uint64_t high = uint64_t{getLow()} + widthOf(getValue()) - 1;
  if (field && high >= field.getWidth())
    return emitOpError() << "writes bit " << high << " of a field with " << field.getWidth()
                         << " bits";
  return success(field != nullptr);
}

} // namespace braid::pipe
