//===- EmitControls.cpp - Tables and control flow -------------------------===//

#include "frontends/p4_14/Emitter.h"
#include "frontends/p4_14/StandardMetadata.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::p4_14 {

using llvm::APInt;
using llvm::StringRef;
using mlir::FlatSymbolRefAttr;
using mlir::Value;

/// Moves to the end of the control's declarations.
void Emitter::beginDeclaration() {
  if (pipeline.lastDeclaration)
    builder.setInsertionPointAfter(pipeline.lastDeclaration);
  else
    builder.setInsertionPointToStart(pipeline.block);
}

FlatSymbolRefAttr Emitter::declareProfile(const ActionProfile &profile) {
  mlir::Attribute size = integerAttr(APInt(64, profile.size), {32});
  if (!profile.selector)
    return FlatSymbolRefAttr::get(
        instantiate(profile, "action_profile", {}, size).getSymNameAttr());
  const Calculation &key = *profile.selector->key;
  return FlatSymbolRefAttr::get(instantiate(profile, "action_selector", {},
                                            {builder.getStringAttr(nameOf(*key.algorithm)), size,
                                             integerAttr(APInt(64, key.outputWidth), {32})})
                                    .getSymNameAttr());
}

static const Memory *directMeterOf(const Table &table) {
  return table.directMeters.empty() ? nullptr : table.directMeters.front();
}

StringRef Emitter::declareTable(const Table &table) {
  if (StringRef symbol = pipeline.tables.lookup(&table); !symbol.empty())
    return symbol;
  StringRef symbol = pipeline.tables[&table] = uniqueSymbol(table.name.text);
  setLocation(table.name.range);
  llvm::SmallSetVector<StringRef, 8> actions;
  for (const Action *action : table.actions)
    actions.insert(declareAction(action, directMeterOf(table)));
  StringRef defaultAction = declareAction(table.defaultAction, directMeterOf(table));
  llvm::SmallVector<mlir::Attribute> defaultArguments;
  if (table.defaultAction)
    for (auto [i, parameter] : llvm::enumerate(table.defaultAction->parameters))
      defaultArguments.push_back(
          integerAttr(table.defaultArguments.empty() ? APInt() : table.defaultArguments[i]->value,
                      parameter.type));

  mlir::OpBuilder::InsertionGuard guard(builder);
  beginDeclaration();
  setLocation(table.name.range);
  auto op =
      p4::TableOp::create(builder, symbol, defaultAction, builder.getArrayAttr(defaultArguments));
  op.setApiName(table.name.text);
  op.setConstDefault(table.isDefaultConst);
  op.setSettingsAttr(settingsOf(table));
  op.setAnnotationsAttr(annotationsOf(table));
  pipeline.lastDeclaration = op;

  builder.setInsertionPointToEnd(&op.getBody().front());
  for (StringRef action : actions)
    p4::TableActionOp::create(builder, action);
  if (!actions.contains(defaultAction))
    p4::TableActionOp::create(builder, defaultAction)
        .setAnnotationsAttr(
            builder.getDictionaryAttr(builder.getNamedAttr("defaultonly", builder.getUnitAttr())));
  builder.setInsertionPointToStart(&op.getBody().front());
  for (const Table::Key &key : table.keys)
    emitKey(*key.value, key.matchKind.text, key.mask);
  if (table.profile && table.profile->selector)
    for (const Term *entry : table.profile->selector->key->input->entries)
      emitKey(*entry, "selector", std::nullopt);
  return symbol;
}

/// Keys have the names that p4c gives them.
void Emitter::emitKey(const Term &value, StringRef matchKind, const std::optional<APInt> &mask) {
  setLocation(value.range);
  std::string name = "constant";
  const SwitchField *switchField = findSwitchField(value);
  if (switchField)
    name = ("standard_metadata." + switchField->name).str();
  else if (!value.isConstant())
    name = value.header.spelling() + "." + (value.field ? value.field->name.text.str() : "$valid$");
  Value key = switchField ? read(fieldPlace(value)) : emitValue(value);

  mlir::DictionaryAttr annotations;
  if (mask && !mask->isAllOnes())
    annotations = builder.getDictionaryAttr(builder.getNamedAttr(
        "mask", builder.getIntegerAttr(key.getType(), mask->zextOrTrunc(typeOf(key).width))));
  p4::KeyOp::create(builder, key, matchKind, name, annotations);
}

mlir::DictionaryAttr Emitter::settingsOf(const Table &table) {
  mlir::NamedAttrList settings;
  if (table.size)
    settings.set("size", builder.getI64IntegerAttr(table.size));
  if (table.supportsTimeout)
    settings.set("support_timeout", builder.getBoolAttr(true));
  if (table.profile)
    settings.set("implementation", declareProfile(*table.profile));
  auto attach = [&](StringRef name, llvm::ArrayRef<const Memory *> memories, Slot kind) {
    llvm::SmallVector<mlir::Attribute> list;
    for (const Memory *memory : memories)
      list.push_back(FlatSymbolRefAttr::get(declareMemory(*memory, kind).getSymNameAttr()));
    if (!list.empty())
      settings.set(name, list.size() == 1 ? list.front() : builder.getArrayAttr(list));
  };
  attach("counters", table.directCounters, Slot::Counter);
  attach("meters", table.directMeters, Slot::Meter);
  attach("registers", table.directRegisters, Slot::Register);
  return settings.empty() ? nullptr : settings.getDictionary(builder.getContext());
}

void Emitter::emitBlock(const Block &block) {
  for (const Statement &statement : block) {
    switch (statement.kind) {
    case Statement::Kind::Apply:
      emitApply(statement);
      break;
    case Statement::Kind::If:
      setLocation(statement.range);
      emitIf(
          emitCondition(*statement.condition), [&] { emitBlock(statement.thenBlock); },
          [&] { emitBlock(statement.elseBlock); });
      break;
    case Statement::Kind::Call:
      emitBlock(statement.control->body);
      break;
    }
  }
}

void Emitter::emitApply(const Statement &apply) {
  const Table &table = *apply.table;
  StringRef symbol = declareTable(table);
  setLocation(apply.range);
  auto result = p4::ApplyOp::create(builder, builder.getI1Type(),
                                    p4::ActionRunType::get(builder.getContext()), symbol);
  if (!apply.thenBlock.empty() || !apply.elseBlock.empty())
    emitIf(
        result.getHit(), [&] { emitBlock(apply.thenBlock); }, [&] { emitBlock(apply.elseBlock); });
  if (apply.cases.empty())
    return;

  // The default comes last, wherever it was written.
  llvm::SmallVector<const Statement::ActionCase *> cases;
  for (bool isDefault : {false, true})
    for (const Statement::ActionCase &actionCase : apply.cases)
      if (actionCase.isDefault == isDefault)
        cases.push_back(&actionCase);
  llvm::SmallVector<mlir::Attribute> labels;
  for (const Statement::ActionCase *actionCase : cases) {
    llvm::SmallVector<mlir::Attribute> actions;
    if (!actionCase->isDefault)
      for (const Action *action : actionCase->actions)
        actions.push_back(FlatSymbolRefAttr::get(builder.getContext(),
                                                 declareAction(action, directMeterOf(table))));
    labels.push_back(builder.getArrayAttr(actions));
  }
  auto choice = p4::SwitchOp::create(builder, result.getActionRun(), builder.getArrayAttr(labels));
  mlir::OpBuilder::InsertionGuard guard(builder);
  for (auto [actionCase, region] : llvm::zip_equal(cases, choice.getCases())) {
    builder.setInsertionPointToEnd(&region.front());
    emitBlock(actionCase->body);
  }
}

} // namespace braid::p4_14
