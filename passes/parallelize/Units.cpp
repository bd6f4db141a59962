//===- Units.cpp - Make and name match-action units -----------------------===//

#include "passes/parallelize/Units.h"

using namespace mlir;

namespace braid::pipe {
namespace {

std::string nameAfterLine(StringRef kind, Location loc) {
  auto place = loc->findInstanceOf<FileLineColRange>();
  return place ? (kind + "@" + Twine(place.getStartLine())).str() : kind.str();
}

} // namespace

Enables Enables::of(Operation *op) {
  auto unit = cast<UnitInterface>(op);
  Enables enables;
  llvm::append_range(enables.units, unit.getAfter());
  llvm::append_range(enables.outcomes, unit.getOutcomes());
  return enables;
}

Enables Enables::afterAction(MatchOp match, unsigned action) {
  return Enables().require(match, {matchOutcome(action, false), matchOutcome(action, true)});
}

Enables &Enables::require(Value unit, ArrayRef<int32_t> allowed) {
  size_t index = llvm::find(units, unit) - units.begin();
  if (index == units.size()) {
    units.push_back(unit);
    outcomes.push_back(DenseI32ArrayAttr::get(unit.getContext(), allowed));
    return *this;
  }
  SmallVector<int32_t> common = llvm::filter_to_vector(
      cast<DenseI32ArrayAttr>(outcomes[index]).asArrayRef(),
      [&](int32_t outcome) { return llvm::binary_search(allowed, outcome); });
  outcomes[index] = DenseI32ArrayAttr::get(unit.getContext(), common);
  return *this;
}

Enables Enables::without(const Enables &met) const {
  Enables rest;
  for (auto [unit, listed] : llvm::zip_equal(units, outcomes)) {
    if (llvm::is_contained(llvm::zip_equal(met.units, met.outcomes), std::tuple(unit, listed)))
      continue;
    rest.units.push_back(unit);
    rest.outcomes.push_back(listed);
  }
  return rest;
}

void Enables::applyTo(Operation *unit) const {
  unit->setOperands(units);
  unit->setInherentAttr(StringAttr::get(unit->getContext(), "outcomes"),
                        ArrayAttr::get(unit->getContext(), outcomes));
}

UnitMaker::UnitMaker(ProgramOp program) {
  for (Operation &op : *program.getBody()) {
    if (auto table = dyn_cast<TableOp>(op))
      tables[table.getSymNameAttr()] = table;
    else if (auto control = dyn_cast<ControlOp>(op))
      for (UnitInterface unit : control.getOps<UnitInterface>())
        names[unit.getUnitName()] = 1;
  }
}

StringAttr UnitMaker::claim(MLIRContext *context, StringRef name) {
  std::string unique = name.str();
  while (!names.try_emplace(unique, 1).second)
    unique = (name + "#" + Twine(++names[name])).str();
  return StringAttr::get(context, unique);
}

GatewayOp UnitMaker::gateway(OpBuilder &builder, Location loc, const Enables &enables) {
  auto op = GatewayOp::create(builder, loc, builder.getI32Type(),
                              claim(loc.getContext(), nameAfterLine("if", loc)), enables.units,
                              builder.getArrayAttr(enables.outcomes), IntegerAttr());
  op.getCondition().emplaceBlock();
  return op;
}

StepOp UnitMaker::step(OpBuilder &builder, Location loc, const Enables &enables, StringRef name) {
  StringAttr unique = claim(loc.getContext(), name.empty() ? nameAfterLine("step", loc) : name);
  auto op = StepOp::create(builder, loc, unique, enables.units,
                           builder.getArrayAttr(enables.outcomes), IntegerAttr());
  op.getWord().emplaceBlock();
  return op;
}

MatchOp UnitMaker::match(OpBuilder &builder, Location loc, const Enables &enables,
                         FlatSymbolRefAttr table, unsigned actions) {
  StringAttr name = claim(loc.getContext(), TableOp(tables.at(table.getAttr())).getPublicName());
  auto op = MatchOp::create(builder, loc, builder.getI32Type(), name, enables.units,
                            builder.getArrayAttr(enables.outcomes), IntegerAttr(), table,
                            DenseI32ArrayAttr(), actions);
  op.getKey().emplaceBlock();
  return op;
}

std::string UnitMaker::nameOfAction(MatchOp match, unsigned action) {
  SmallVector<ActionOp> &actions = actionsOf[match.getTableAttr()];
  if (actions.empty())
    llvm::append_range(actions, tables[match.getTableAttr().getAttr()].getOps<ActionOp>());
  StringRef name = actions[action].getPublicName();
  return (match.getUnitName() + "/" + name.substr(name.rfind('.') + 1)).str();
}

void forEachWord(ProgramOp program, function_ref<void(Block &)> visit) {
  for (Side side : bothSides)
    for (Operation &unit : *program.getControl(side).getBody())
      for (Region &region : unit.getRegions().drop_front(isa<StepOp>(unit) ? 0 : 1))
        visit(region.front());
}

} // namespace braid::pipe
