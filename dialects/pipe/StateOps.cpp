//===- StateOps.cpp - State that outlasts a packet ------------------------===//

#include "dialects/pipe/Verification.h"

#include "llvm/ADT/TypeSwitch.h"

#include <numeric>

using namespace mlir;

namespace braid::pipe {
namespace {

template <typename Declaration>
LogicalResult verifyDirect(Declaration op, SymbolTableCollection &symbols) {
  if (!op.getTable())
    return success();
  auto table = resolve<TableOp>(op, symbols, op.getTableAttr());
  if (table && op.getSize() != table.getSize() + 1)
    return op.emitOpError() << "needs " << table.getSize() + 1
                            << " cells: one for each entry of its table and one for a miss";
  return success(table != nullptr);
}

template <typename Declaration, typename Access>
Declaration resolveIndexed(Access op, SymbolTableCollection &symbols) {
  if (failed(verifyWidth(op, "an index", op.getIndex(), 64)))
    return {};
  return resolve<Declaration>(op, symbols, op.getObjectAttr());
}

template <typename Access>
LogicalResult verifyCell(Access op, SymbolTableCollection &symbols, Type type) {
  auto cells = resolveIndexed<RegisterOp>(op, symbols);
  if (cells && cells.getType() != type)
    return op.emitOpError() << "uses " << type << " with a register of " << cells.getType();
  return success(cells != nullptr);
}

} // namespace

std::optional<MutableOperandRange> guardOf(Operation *op) {
  return TypeSwitch<Operation *, std::optional<MutableOperandRange>>(op)
      .Case<RegisterReadOp, RegisterWriteOp, RegisterUpdateOp, CountOp, MarkOp, NotifyOp, RandomOp,
            LogOp>([](auto guarded) { return guarded.getWhenMutable(); })
      .Default(std::nullopt);
}

LogicalResult RegisterOp::verify() {
  if (getInitialAttr() && getInitialAttr().getType() != getType())
    return emitOpError() << "needs an initial value of " << getType();
  if (!getPartNames())
    return success();
  ArrayRef<int32_t> bits = getPartBits().value_or(ArrayRef<int32_t>());
  if (failed(verifyNamedBits(*this, getPartNamesAttr(), bits)))
    return failure();
  if (std::accumulate(bits.begin(), bits.end(), int64_t{0}) != getType().getWidth())
    return emitOpError("has parts that do not add up to a cell");
  return success();
}

LogicalResult RegisterOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyDirect(*this, symbols);
}

LogicalResult CounterOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyDirect(*this, symbols);
}

LogicalResult MeterOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyDirect(*this, symbols);
}

LogicalResult DigestOp::verify() { return verifyNamedBits(*this, getFieldNames(), getFieldBits()); }

LogicalResult RegisterReadOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyCell(*this, symbols, getType());
}

LogicalResult RegisterWriteOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyCell(*this, symbols, getValue().getType());
}

LogicalResult RegisterUpdateOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyCell(*this, symbols, getType());
}

LogicalResult RegisterUpdateOp::verifyRegions() {
  YieldOp yield = yieldOf(getRegion());
  Type cell = getType();
  if (!yield || yield.getValues().getTypes() != TypeRange(cell) ||
      TypeRange(getRegion().getArgumentTypes()) != TypeRange(cell))
    return emitOpError() << "needs a region that takes and yields one " << cell;
  for (Operation &op : getRegion().front())
    if (!isMemoryEffectFree(&op))
      return op.emitOpError("has an effect, and cannot be part of an update");
  return success();
}

LogicalResult CountOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return success(resolveIndexed<CounterOp>(*this, symbols) != nullptr);
}

LogicalResult MarkOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return success(resolveIndexed<MeterOp>(*this, symbols) != nullptr);
}

LogicalResult NotifyOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto digest = resolve<DigestOp>(*this, symbols, getObjectAttr());
  if (digest && !llvm::equal(digest.getFieldBits(), getValues(), [](int32_t bits, Value value) {
        return static_cast<unsigned>(bits) == widthOf(value);
      }))
    return emitOpError("needs one value for each field of the digest, of that field's width");
  return success(digest != nullptr);
}

} // namespace braid::pipe
