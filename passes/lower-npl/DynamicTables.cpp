//===- DynamicTables.cpp - Tables that software shapes at run time --------===//
//
// A dynamic table is TCAM as wide as its whole menu, so a rule picks keys by its
// masks. Each output has a value and an enable bit, so it picks actions too. With
// preselectors, a table before it gives the `group` of rules to search.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-npl/Lowering.h"

using namespace mlir;

namespace braid::npl {
namespace {

constexpr unsigned groupBits = 8;

struct Menus {
  explicit Menus(ArrayRef<BindOp> binds) {
    for (BindOp bind : binds) {
      llvm::append_range(bind.getSelects() ? preselectors : keys, bind.getOps<InputOp>());
      llvm::append_range(actions, bind.getOps<OutputOp>());
    }
  }

  bool hasGroup() const { return !preselectors.empty() || keys.empty(); }

  SmallVector<InputOp> preselectors;
  SmallVector<InputOp> keys;
  SmallVector<OutputOp> actions;
};

} // namespace

void Lowering::declareDynamicTable(DynamicTableOp source) {
  Menus menus(bindsByTarget.lookup(symbolOf(source)));
  auto declareKeys = [&](pipe::TableOp table, ArrayRef<InputOp> inputs) {
    for (InputOp input : inputs)
      declareKey(table, input.getSignal(), pipe::MatchKind::Ternary, widthOf(input.getValue()));
  };
  if (!menus.preselectors.empty()) {
    pipe::TableOp table = declareTable(source.getSymName() + ".presel", source.getSize());
    declareKeys(table, menus.preselectors);
    declareActions(table, {"rule"}, {{"_GROUP", groupBits}});
  }
  pipe::TableOp table = declareTable(source.getSymName(), source.getSize());
  if (menus.hasGroup())
    declareKey(table, "_GROUP", pipe::MatchKind::Ternary, groupBits);
  declareKeys(table, menus.keys);
  SmallVector<std::pair<std::string, unsigned>> parameters;
  for (OutputOp action : menus.actions) {
    parameters.emplace_back(action.getSignal(), action.getType().getWidth());
    parameters.emplace_back((action.getSignal() + "$enable").str(), 1);
  }
  declareActions(table, {"rule"}, parameters);
}

void Lowering::lowerDynamicLookup(DynamicTableOp source) {
  Menus menus(bindsByTarget.lookup(symbolOf(source)));
  auto lowerKeys = [&](ArrayRef<InputOp> inputs) {
    return llvm::map_to_vector(inputs, [&](InputOp input) { return lower(input.getValue()); });
  };
  Field group = out.field(source.getSymName() + ".$group", groupBits);
  if (!menus.preselectors.empty())
    apply(tables.lookup((source.getSymName() + ".presel").str()), lowerKeys(menus.preselectors),
          [&](unsigned, ValueRange arguments) { out.write(group, arguments.front()); });
  SmallVector<Value> keys = lowerKeys(menus.keys);
  if (menus.hasGroup())
    keys.insert(keys.begin(), out.read(group));
  apply(tables.lookup(source.getSymName()), keys, [&](unsigned, ValueRange arguments) {
    for (auto [index, action] : llvm::enumerate(menus.actions)) {
      Value value = arguments[2 * index];
      Value old = out.slice(readPlace(action.getPlace()), action.getLow(), widthOf(value));
      writePlace(action.getPlace(), action.getLow(),
                 out.select(arguments[2 * index + 1], value, old));
    }
  });
}

} // namespace braid::npl
