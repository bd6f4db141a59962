//===- Objects.cpp - Find what a controller can see of a program ----------===//

#include "targets/p4info/Objects.h"

#include "llvm/ADT/TypeSwitch.h"

namespace braid::p4info {

using mlir::dyn_cast;
using mlir::Operation;

Objects::Objects(mlir::ModuleOp module, p4::PackageOp main) : module(module) {
  for (auto declared : module.getOps<p4::TypeOp>())
    findControllerHeaders(declared.getUnderlying());
  reach(main);
  for (size_t next = 0; next < reached.size(); ++next) {
    Operation *definition = reached[next];
    reachSymbols(definition, definition->getAttr("arguments"));
    reachSymbols(definition, definition->getAttr("settings"));
    for (mlir::Region &region : definition->getRegions()) {
      for (mlir::Type type : region.getArgumentTypes())
        findControllerHeaders(p4::valueType(type));
      visit(region);
    }
  }
}

Operation *Objects::resolve(Operation *user, llvm::StringRef symbol) {
  auto name = mlir::StringAttr::get(module.getContext(), symbol);
  Operation *local = symbols.lookupNearestSymbolFrom(user, name);
  return local ? local : symbols.lookupSymbolIn(module, name);
}

void Objects::reach(Operation *definition) {
  if (!definition || !reached.insert(definition))
    return;
  if (auto table = dyn_cast<p4::TableOp>(definition))
    tables.insert(table);
  else if (auto instance = dyn_cast<p4::InstanceOp>(definition))
    instances.insert(instance);
}

void Objects::reachSymbols(Operation *user, mlir::Attribute attribute) {
  if (attribute)
    attribute.walk(
        [&](mlir::FlatSymbolRefAttr symbol) { reach(resolve(user, symbol.getValue())); });
}

void Objects::visit(mlir::Region &region) {
  for (Operation &op : region.getOps()) {
    visit(op);
    if (mlir::isa<p4::JumpOp>(op))
      break;
  }
}

void Objects::visit(Operation &op) {
  auto reachAction = [&](llvm::StringRef symbol, bool isObject) {
    Operation *callee = resolve(&op, symbol);
    reach(callee);
    if (auto action = mlir::dyn_cast_or_null<p4::ActionOp>(callee); action && isObject)
      actions.insert(action);
  };
  llvm::TypeSwitch<Operation *>(&op)
      .Case<p4::ActionOp, p4::TableOp>([](auto) {})
      .Case([&](p4::ApplyOp apply) { reach(resolve(apply, apply.getTable())); })
      .Case([&](p4::UseOp use) { reach(resolve(use, use.getSymbol())); })
      .Case([&](p4::SelectOp select) { reachSymbols(select, select.getCases()); })
      .Case([&](p4::TableActionOp listed) {
        reachAction(listed.getAction(), true);
        listedActions.insert(resolve(listed, listed.getAction()));
      })
      .Case([&](p4::CallOp call) {
        reachAction(call.getCallee(), !call->getParentOfType<p4::ActionOp>());
      })
      .Case([&](p4::VariableOp variable) { findControllerHeaders(variable.getType().getValue()); })
      .Case([&](p4::ExternCallOp call) {
        if (call.getCallee() == "digest" && call.getArguments().size() == 2)
          digests.push_back(call);
      })
      .Case([&](p4::IfOp branch) {
        auto constant = branch.getCondition().getDefiningOp<p4::ConstOp>();
        auto known = constant ? dyn_cast<mlir::IntegerAttr>(constant.getValue()) : nullptr;
        if (!known || !known.getValue().isZero())
          visit(branch.getThenRegion());
        if (!known || known.getValue().isZero())
          visit(branch.getElseRegion());
      })
      .Default([&](Operation *other) {
        for (mlir::Region &region : other->getRegions())
          visit(region);
      });
}

void Objects::findControllerHeaders(mlir::Type type) {
  if (!seenTypes.insert(type).second)
    return;
  if (auto array = dyn_cast<p4::ArrayType>(type))
    return findControllerHeaders(array.getElement());
  auto record = dyn_cast<p4::RecordType>(type);
  if (!record)
    return;
  mlir::DictionaryAttr annotations = record.getAnnotations();
  if (record.isHeader() && annotations && annotations.getAs<mlir::StringAttr>("controller_header"))
    controllerHeaders.insert(record);
  for (p4::FieldAttr field : record.getFields())
    findControllerHeaders(field.getType());
}

} // namespace braid::p4info
