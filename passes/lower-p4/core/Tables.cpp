//===- Tables.cpp - Declare and apply tables ------------------------------===//

#include "passes/lower-p4/core/Lowering.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;

namespace braid::lower_p4 {

constexpr uint64_t defaultTableSize = 1024;
/// What ingress and egress can hold together. Their own limits are met only several phases later.
constexpr size_t maxTablesAndActions = 1 << 16;
/// A key may apply another table, and in edited IR its own. The calls around it count too.
constexpr unsigned maxKeyDepth = 2048;

static bool hasAnnotation(DictionaryAttr annotations, StringRef name) {
  return annotations && annotations.contains(name);
}

/// bmv2's compiler gives entries no value for a parameter that a P4-14 action does not use.
static bool isPassed(p4::ParameterAttr parameter) {
  return !hasAnnotation(parameter.getAnnotations(), "not_passed");
}

/// As in P4Info.
static StringAttr apiNameOf(p4::ParameterAttr parameter) {
  DictionaryAttr annotations = parameter.getAnnotations();
  auto renamed = annotations ? annotations.getAs<StringAttr>("name") : nullptr;
  return renamed && !renamed.empty()
             ? StringAttr::get(renamed.getContext(), renamed.getValue().ltrim('.'))
             : parameter.getName();
}

/// What a key matches on, and its mask. A key `x & constant` masks entries as well as packets.
static std::pair<Value, IntegerAttr> splitMask(p4::KeyOp key) {
  DictionaryAttr annotations = key.getAnnotationsAttr();
  if (auto mask = annotations ? annotations.getAs<IntegerAttr>("mask") : nullptr)
    if (mask.getType() == key.getValue().getType())
      return {key.getValue(), mask};
  auto masked = key.getValue().getDefiningOp<p4::BinaryOp>();
  if (masked && masked.getKind() == p4::BinaryKind::And && key.getMatchKind() != "range")
    for (unsigned side : {1, 0})
      if (auto constant = masked->getOperand(side).getDefiningOp<p4::ConstOp>())
        if (auto mask = dyn_cast<IntegerAttr>(constant.getValue()))
          return {masked->getOperand(1 - side), mask};
  return {key.getValue(), nullptr};
}

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

void Lowering::declareKey(p4::KeyOp key) {
  out.setLoc(key.getLoc());
  std::optional<pipe::MatchKind> kind = pipe::symbolizeMatchKind(key.getMatchKind());
  if (!kind)
    error() << "the architecture has no match kind `" << key.getMatchKind() << "`";
  Type type = key.getValue().getType();
  IntegerAttr mask = splitMask(key).second;
  pipe::KeyOp::create(out, key.getApiName(), kind.value_or(pipe::MatchKind::Ternary),
                      out.getIntegerType(std::max(1U, scalarWidth(type))),
                      mask ? out.numberAttr(out.packConstant(type, mask)) : nullptr);
}

ArrayAttr Lowering::actionData(Operation *action, ArrayAttr arguments) {
  SmallVector<Attribute> data;
  for (auto [parameter, argument] : llvm::zip(p4::dataParametersOf(action), arguments))
    if (isPassed(parameter))
      data.push_back(out.numberAttr(out.packConstant(parameter.getType(), argument)));
  return out.getArrayAttr(data);
}

/// Gives their number. An entry with a range becomes several if its key has no ranges.
unsigned Lowering::declareEntries(p4::TableOp source, Table &table) {
  SmallVector<p4::KeyOp> keys(source.getBody().getOps<p4::KeyOp>());
  llvm::erase_if(keys, [](p4::KeyOp key) { return key.getMatchKind() == "selector"; });
  unsigned count = 0;
  for (p4::EntryOp entry : source.getBody().getOps<p4::EntryOp>()) {
    out.setLoc(entry.getLoc());
    SmallVector<SmallVector<Pattern>> patterns;
    for (auto [key, keyset] : llvm::zip(keys, entry.getKeysets())) {
      bool isRange = key.getMatchKind() == "range";
      if (auto mask = dyn_cast<p4::MaskAttr>(keyset); mask && isRange)
        if (APInt bits = mask.getMask().getValue(); bits.countl_one() != bits.popcount())
          error() << "the mask for the `range` key `" << key.getApiName() << "` must be a prefix";
      patterns.push_back(patternsOf(key.getValue().getType(), keyset, isRange));
    }
    ArrayAttr data = actionData(lookup(source, entry.getActionAttr()), entry.getArguments());
    forEachCombination(patterns, "this entry", [&](ArrayRef<Pattern> picked) {
      SmallVector<Attribute> first, second;
      for (const Pattern &pattern : picked) {
        first.push_back(out.numberAttr(pattern.value));
        second.push_back(out.numberAttr(pattern.mask));
      }
      pipe::EntryOp::create(out, out.getArrayAttr(first), out.getArrayAttr(second),
                            entry.getPriority().value_or(0),
                            table.actions.at(entry.getActionAttr()), data,
                            entry.getIsConst() || source.getConstEntries());
      ++count;
    });
    if (failed)
      break;
  }
  return count;
}

Lowering::Table &Lowering::declareTable(p4::TableOp source) {
  Table &table = *(tables[source] = std::make_unique<Table>());
  out.setLoc(source.getLoc());
  StringRef name = p4::apiNameOf(source);
  table.op = out.declare<pipe::TableOp>(out.uniqueSymbol(name).getValue(), name, uint64_t{0});
  table.op.setConstEntries(source.getConstEntries());
  table.op.setHidden(hasAnnotation(source.getAnnotationsAttr(), "hidden"));

  out.moveTo(table.op.getBody());
  for (p4::KeyOp key : source.getBody().getOps<p4::KeyOp>())
    declareKey(key);
  unsigned index = 0;
  for (p4::TableActionOp listed : source.getBody().getOps<p4::TableActionOp>()) {
    table.actions.try_emplace(listed.getActionAttr(), index++);
    Operation *action = lookup(source, listed.getActionAttr());
    SmallVector<Attribute> names, ignored;
    SmallVector<int32_t> widths;
    for (p4::ParameterAttr parameter : p4::dataParametersOf(action)) {
      (isPassed(parameter) ? names : ignored).push_back(apiNameOf(parameter));
      if (isPassed(parameter))
        widths.push_back(std::max(1U, out.layouts.storedWidth(parameter.getType())));
    }
    out.setLoc(action->getLoc());
    auto declared =
        pipe::ActionOp::create(out, p4::apiNameOf(action).getValue(), out.getArrayAttr(names),
                               widths, hasAnnotation(listed.getAnnotationsAttr(), "tableonly"),
                               hasAnnotation(listed.getAnnotationsAttr(), "defaultonly"));
    if (!ignored.empty())
      declared->setAttr("pipe.ignored", out.getArrayAttr(ignored));
  }
  out.setLoc(source.getLoc());
  FlatSymbolRefAttr onMiss = source.getDefaultActionAttr();
  pipe::DefaultOp::create(out, table.actions.at(onMiss),
                          actionData(lookup(source, onMiss), source.getDefaultArguments()),
                          source.getConstDefault(), false);

  uint64_t entries = declareEntries(source, table);
  DictionaryAttr settings = source.getSettingsAttr();
  auto size = settings ? settings.getAs<IntegerAttr>("size") : nullptr;
  uint64_t wanted = size && !size.getValue().isZero() ? size.getValue().getLimitedValue(UINT32_MAX)
                                                      : defaultTableSize;
  table.op.setSize(std::max(entries, source.getConstEntries() ? 1 : wanted));
  out.setLoc(source.getLoc());
  architecture->declareTable(source, table.op);
  return table;
}

void Lowering::declareTables(ModuleOp module) {
  SmallVector<p4::TableOp> sources;
  module.walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (auto table = dyn_cast<p4::TableOp>(op))
      sources.push_back(table);
    return isa<ModuleOp, p4::ControlOp>(op) ? WalkResult::advance() : WalkResult::skip();
  });
  size_t count = 0;
  for (p4::TableOp source : sources) {
    count += 1 + llvm::range_size(source.getBody().getOps<p4::TableActionOp>());
    if (count > maxTablesAndActions) {
      error(source.getLoc()) << "the program passes the limit of " << maxTablesAndActions
                             << " tables and actions of tables";
      return;
    }
  }
  for (p4::TableOp source : sources)
    declareTable(source);
}

//===----------------------------------------------------------------------===//
// Lookups
//===----------------------------------------------------------------------===//

void Lowering::runTableAction(p4::TableOp table, p4::TableActionOp listed, ValueRange data) {
  Operation *action = lookup(table, listed.getActionAttr());
  llvm::SaveAndRestore inTable(runningTable, table);
  architecture->beginAction(table);
  Block &bound = listed.getBound().front();
  lowerBlock(bound);
  if (failed || isDead)
    return;
  SmallVector<Binding> arguments;
  if (!bound.empty() && isa<p4::YieldOp>(bound.back()))
    for (Value argument : bound.back().getOperands())
      arguments.push_back(bindings.at(argument));
  out.setLoc(action->getLoc());
  auto next = data.begin();
  for (p4::ParameterAttr parameter : p4::dataParametersOf(action)) {
    Type type = parameter.getType();
    arguments.push_back({isPassed(parameter) ? out.unpack(type, *next++) : out.zero(type), {}});
  }
  call(action, arguments);
}

void Lowering::lower(p4::ApplyOp op) {
  auto source = cast<p4::TableOp>(lookup(op, op.getTableAttr()));
  if (runningTable || parser) {
    error() << "a table cannot be applied in " << (parser ? "a parser" : "an action");
    return;
  }
  if (llvm::SaveAndRestore deeper(callDepth, callDepth + 1); callDepth > maxKeyDepth)
    error() << "the keys of tables apply tables deeper than the limit of " << maxKeyDepth;
  else
    lowerBlock(source.getBody().front());
  if (failed || isDead)
    return;
  SmallVector<Value> keys;
  for (p4::KeyOp key : source.getBody().getOps<p4::KeyOp>()) {
    out.setLoc(key.getLoc());
    keys.push_back(out.pack(datumOf(splitMask(key).first)));
  }
  out.setLoc(op.getLoc());
  auto apply = pipe::ApplyOp::create(out, tables.at(source)->op, keys);
  define(op.getHit(), apply.getHit());
  Datum actionRun = out.scalar(out.getI32Type(), apply.getAction());
  actionRun.object = source;
  define(op.getActionRun(), actionRun);

  SmallVector<Field *> changed;
  SmallVector<Arm> arms;
  for (auto [listed, region] :
       llvm::zip_equal(source.getBody().getOps<p4::TableActionOp>(), apply.getActions()))
    arms.push_back(buildArm(
        region.front(), [&] { runTableAction(source, listed, region.getArguments()); }, changed));
  out.forget(changed);
  if (llvm::all_of(arms, [](const Arm &arm) { return arm.jumps.empty(); }))
    return;

  // A branch on the action that ran need not wait for a flag that it writes.
  addJumps(onExit);
  if (llvm::any_of(arms, [](const Arm &arm) { return !arm.isDead && !arm.jumps.empty(); }))
    return continueUnless(onExit);
  Value hasExited = out.constant(1, 0);
  for (auto [index, arm] : llvm::enumerate(arms))
    if (arm.isDead)
      hasExited = out.either(out.equals(apply.getAction(), index), hasExited);
  continueIf(out.complement(hasExited));
}

} // namespace braid::lower_p4
