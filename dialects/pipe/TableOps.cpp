//===- TableOps.cpp - Match tables, and the units that run them -----------===//

#include "dialects/pipe/Verification.h"

using namespace mlir;

namespace braid::pipe {
namespace {

bool haveWidths(ArrayAttr values, ArrayRef<int32_t> widths) {
  return llvm::equal(values, widths, [](Attribute value, int32_t width) {
    return cast<IntegerAttr>(value).getType().isSignlessInteger(width);
  });
}

template <typename Call>
LogicalResult verifyCall(Call call, MutableArrayRef<ActionOp> actions) {
  if (call.getAction() >= actions.size())
    return call.emitOpError() << "names action " << call.getAction() << " of " << actions.size();
  if (!haveWidths(call.getArguments(), actions[call.getAction()].getParameterBits()))
    return call.emitOpError("needs one argument for each parameter, of that parameter's width");
  return success();
}

LogicalResult verifyLookup(Operation *op, TableOp table, TypeRange keys,
                           MutableArrayRef<Region> actions) {
  if (!table)
    return failure();
  if (!llvm::equal(table.getOps<KeyOp>(), keys,
                   [](KeyOp key, Type type) { return key.getType() == type; }))
    return op->emitOpError("needs one value for each key of the table, of that key's width");
  auto takesParameters = [](ActionOp action, Region &body) {
    return llvm::equal(action.getParameterBits(), body.getArgumentTypes(),
                       [](int32_t bits, Type type) { return type.isSignlessInteger(bits); });
  };
  auto declared = table.getOps<ActionOp>();
  if (!std::equal(declared.begin(), declared.end(), actions.begin(), actions.end(),
                  takesParameters))
    return op->emitOpError("needs one region for each action of the table, with its parameters");
  return success();
}

LogicalResult verifyInsideAction(Operation *op) {
  for (Region *region = op->getParentRegion(); region; region = region->getParentRegion()) {
    Operation *parent = region->getParentOp();
    if (isa<ApplyOp>(parent) || (isa<MatchOp>(parent) && region->getRegionNumber() > 0))
      return success();
  }
  return op->emitOpError("must be inside an action");
}

} // namespace

void TableOp::build(OpBuilder &builder, OperationState &state, StringRef symbol,
                    StringRef publicName, uint64_t size) {
  Properties &properties = state.getOrAddProperties<Properties>();
  properties.sym_name = builder.getStringAttr(symbol);
  properties.public_name = builder.getStringAttr(publicName);
  properties.size = builder.getI64IntegerAttr(size);
  state.addRegion()->emplaceBlock();
}

LogicalResult TableOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return success(!getProfile() || resolve<ProfileOp>(*this, symbols, getProfileAttr()));
}

LogicalResult TableOp::verifyRegions() {
  SmallVector<ActionOp> actions(getOps<ActionOp>());
  SmallVector<int32_t> matchedWidths;
  for (KeyOp key : getOps<KeyOp>()) {
    if (key.getMaskAttr() && key.getMaskAttr().getType() != key.getType())
      return key.emitOpError() << "needs a mask of " << key.getType();
    if (key.getKind() != MatchKind::Selector)
      matchedWidths.push_back(key.getType().getWidth());
  }

  uint64_t defaults = 0;
  uint64_t entries = 0;
  for (Operation &op : *getBody()) {
    if (auto miss = dyn_cast<DefaultOp>(op)) {
      defaults += miss.getEmptyGroup() ? 0 : 1;
      if (failed(verifyCall(miss, actions)))
        return failure();
    } else if (auto entry = dyn_cast<EntryOp>(op)) {
      ++entries;
      if (!haveWidths(entry.getFirst(), matchedWidths) ||
          !haveWidths(entry.getSecond(), matchedWidths))
        return entry.emitOpError("needs two values for each matched key, of that key's width");
      if (failed(verifyCall(entry, actions)))
        return failure();
    } else if (!isa<KeyOp, ActionOp>(op)) {
      return op.emitOpError("cannot be part of a table");
    }
  }
  if (defaults != 1)
    return emitOpError("needs exactly one default action");
  if (entries > getSize())
    return emitOpError() << "has " << entries << " entries and a size of " << getSize();
  return success();
}

LogicalResult ActionOp::verify() {
  return verifyNamedBits(*this, getParameterNames(), getParameterBits());
}

void ApplyOp::build(OpBuilder &builder, OperationState &state, TableOp table, ValueRange keys) {
  state.getOrAddProperties<Properties>().table = FlatSymbolRefAttr::get(table.getSymNameAttr());
  state.addOperands(keys);
  state.addTypes({builder.getI1Type(), builder.getI32Type()});
  for (ActionOp action : table.getOps<ActionOp>()) {
    Block &body = state.addRegion()->emplaceBlock();
    for (int32_t bits : action.getParameterBits())
      body.addArgument(builder.getIntegerType(bits), action.getLoc());
  }
}

LogicalResult ApplyOp::verify() {
  Operation *owner = (*this)->getParentOp();
  while (isa_and_present<scf::IfOp>(owner))
    owner = owner->getParentOp();
  if (!isa_and_present<ControlOp>(owner))
    return emitOpError("must be in a control, outside any action or unit");
  return success();
}

LogicalResult ApplyOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyLookup(*this, resolve<TableOp>(*this, symbols, getTableAttr()), getKeys().getTypes(),
                      getActions());
}

LogicalResult HitOp::verify() { return verifyInsideAction(*this); }

LogicalResult EntryIndexOp::verify() { return verifyInsideAction(*this); }

LogicalResult verifyUnit(Operation *op) {
  auto unit = cast<UnitInterface>(op);
  if (unit.getAfter().size() != unit.getOutcomes().size())
    return op->emitOpError("needs a list of outcomes for each unit that it waits for");
  for (auto [outcome, listed] : llvm::zip_equal(unit.getAfter(), unit.getOutcomes())) {
    auto parent = outcome.getDefiningOp<UnitInterface>();
    if (!parent)
      return op->emitOpError("waits for a value that is no unit's outcome");
    int32_t count = isa<MatchOp>(parent) ? 2 * (parent->getNumRegions() - 1) : 2;
    for (int32_t value : cast<DenseI32ArrayAttr>(listed).asArrayRef())
      if (value < 0 || value >= count)
        return op->emitOpError() << "waits for outcome " << value << " of a unit with " << count;
  }
  return success();
}

LogicalResult GatewayOp::verifyRegions() {
  YieldOp yield = yieldOf(getCondition());
  if (!yield || yield.getNumOperands() != 1 || widthOf(yield.getOperand(0)) != 1)
    return emitOpError("must yield one bit");
  return success();
}

LogicalResult MatchOp::verifyRegions() {
  if (!yieldOf(getKey()) || getKey().getNumArguments() != 0)
    return emitOpError("needs a first region that takes nothing and yields the keys");
  if (getParts() && getParts()->size() % 4 != 0)
    return emitOpError("needs four numbers for each part");
  return success();
}

LogicalResult MatchOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyLookup(*this, resolve<TableOp>(*this, symbols, getTableAttr()),
                      yieldOf(getKey()).getOperandTypes(), getActions());
}

} // namespace braid::pipe
