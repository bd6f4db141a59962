//===- CheckControls.cpp - Check tables, action profiles and controls -----===//

#include "frontends/common/ParserBase.h"
#include "frontends/p4_14/Checker.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSet.h"

namespace braid::p4_14 {

using llvm::StringRef;
using llvm::Twine;

//===----------------------------------------------------------------------===//
// Tables
//===----------------------------------------------------------------------===//

/// An action for the entries of a table. A primitive with no arguments will do.
const Action *Checker::useAction(const Name &name) {
  const Primitive *primitive = findPrimitive(name.text);
  if (primitive && primitive->accepts(0) && !actions.members.contains(name.text)) {
    Action &wrapper = program.actions.emplace_back();
    wrapper.name = name;
    wrapper.steps.push_back({name.range, primitive});
    actions.members[name.text] = &wrapper;
  }
  const Action *action = lookUp(actions, name);
  if (!action)
    return nullptr;
  for (const Parameter &parameter : action->parameters)
    if (parameter.reference)
      error(parameter.name.range, "parameter " + quote(parameter.name) + " is used as " +
                                      describeReference(*parameter.reference) +
                                      ", but a table entry can only give it a value")
          .note(name.range, quote(name) + " is listed here");
  return action;
}

std::vector<const Action *> Checker::useActions(llvm::ArrayRef<Name> names) {
  llvm::SetVector<const Action *, std::vector<const Action *>> used;
  for (const Name &name : names)
    if (const Action *action = useAction(name))
      used.insert(action);
  return used.takeVector();
}

void Checker::checkProfile(ActionProfile &profile) {
  profile.actions = useActions(profile.actionNames);
  if (profile.sizeExpr)
    profile.size =
        resolveNumber(*profile.sizeExpr, "`size`", 0, UINT32_MAX, globalScope).value_or(0);
  ActionSelector *selector =
      profile.selectorName ? lookUp(selectors, profile.selectorName) : nullptr;
  profile.selector = selector;
  if (selector && selector->keyName)
    selector->key = useCalculation(selector->keyName, /*mayReadPayload=*/false);
  else if (selector)
    error(selector->name.range,
          "action selector " + quote(selector->name) + " needs `selection_key`");
}

void Checker::checkTable(Table &table) {
  bool hasLpm = false;
  for (Table::Key &key : table.keys) {
    checkKey(key);
    if (key.matchKind.text == "lpm" && std::exchange(hasLpm, true))
      error(key.matchKind.range, "a table may have only one `lpm` key");
  }

  if (!table.profileName)
    table.actions = useActions(table.actionNames);
  else if (!table.actionNames.empty())
    error(table.profileName.range, "a table has `actions` or an `action_profile`, but not both");
  else if ((table.profile = lookUp(profiles, table.profileName)) &&
           spend(table.profile->actions.size(), table.profileName.range))
    table.actions = table.profile->actions;
  if (table.defaultCall.callee)
    checkDefaultAction(table);
  for (const Action *action : table.actions)
    checkOwnership(table, *action);
  if (table.directMeters.size() > 1)
    error(table.directMeters[1]->tableName.range, "a table may have only one direct meter");

  auto number = [&](const Expr *expr, StringRef what, uint64_t max) -> uint64_t {
    return expr ? resolveNumber(*expr, quote(what), 0, max, globalScope).value_or(0) : 0;
  };
  uint64_t min = number(table.minSizeExpr, "min_size", UINT32_MAX);
  uint64_t max = number(table.maxSizeExpr, "max_size", UINT32_MAX);
  if (max && min > max)
    error(table.minSizeExpr->range, "`min_size` is larger than `max_size`");
  table.size = number(table.sizeExpr, "size", UINT32_MAX);
  if (!table.size)
    table.size = std::max(min, max);
  table.supportsTimeout = number(table.timeoutExpr, "support_timeout", 1);
}

void Checker::checkKey(Table::Key &key) {
  static constexpr StringRef matchKinds[] = {"exact", "ternary", "lpm", "range", "valid"};
  const Expr &expr = *key.valueExpr;
  if (!llvm::is_contained(matchKinds, key.matchKind.text))
    error(key.matchKind.range, "there is no match type named " + quote(key.matchKind) +
                                   didYouMean(key.matchKind.text, matchKinds));
  if (key.matchKind.text == "valid") {
    key.matchKind.text = "exact";
    key.value = resolveValid(expr, expr.range, globalScope);
  } else if (expr.kind == Expr::Kind::Member) {
    key.value = resolveValue(expr, globalScope);
  } else {
    error(expr.range, "a whole header can only be matched with `valid`");
  }
  const Term *mask = key.maskExpr ? resolveConstant(*key.maskExpr, globalScope) : nullptr;
  if (mask && key.value)
    key.mask = fitConstant(*mask, typeOf(*key.value).width);
}

void Checker::checkDefaultAction(Table &table) {
  const Call &call = table.defaultCall;
  const Action *action = table.defaultAction = useAction(call.callee);
  if (!action)
    return;
  checkOwnership(table, *action);
  // With no arguments at all, each is zero.
  if (!call.arguments.empty() && call.arguments.size() != action->parameters.size())
    error(call.range, quote(call.callee) + " has " + Twine(action->parameters.size()) +
                          " parameters, but is given " + Twine(call.arguments.size()));
  for (const Expr *argument : call.arguments)
    table.defaultArguments.push_back(resolveConstant(*argument, globalScope));
}

/// A static or direct memory is for one table's actions alone.
void Checker::checkOwnership(const Table &table, const Action &action) {
  if (!spend(action.steps.size(), table.name.range))
    return;
  for (const Step &step : action.steps)
    for (auto [i, argument] : llvm::enumerate(step.arguments)) {
      Slot slot = step.primitive ? step.primitive->slot(i) : Slot::Any;
      if (slot != Slot::Counter && slot != Slot::Meter && slot != Slot::Register)
        continue;
      const auto &memory = *static_cast<const Memory *>(argument->object);
      if (memory.table && memory.table != &table)
        error(argument->range, quote(memory.name) + " belongs to table " +
                                   quote(memory.table->name) + ", but " + quote(table.name) +
                                   " uses it too, through " + quote(action.name))
            .note(memory.tableName.range, "it is bound to its table here");
    }
}

//===----------------------------------------------------------------------===//
// Controls
//===----------------------------------------------------------------------===//

Checker::Extent Checker::checkControl(Control &control, const Name &use) {
  if (!enter(control, use, "control"))
    return extents.lookup(&control);
  Extent extent = checkBlock(control.body);
  path.pop_back();
  if (extent.depth > frontend::maxNesting && path.empty()) {
    error(control.name.range, "with its calls inlined, " + quote(control.name) +
                                  " nests more than " + Twine(frontend::maxNesting) + " deep");
    extent.depth = 0;
  }
  return extents[&control] = extent;
}

Checker::Extent Checker::checkBlock(Block &block) {
  if (blockDepth > frontend::maxNesting)
    return {0, blockDepth};
  ++blockDepth;
  Extent extent;
  auto include = [&](Extent inner) {
    extent.size = std::min(extent.size + inner.size, maxExpandedSize + 1);
    extent.depth = std::max(extent.depth, inner.depth + 1);
  };
  for (Statement &statement : block) {
    uint64_t sizeBefore = expandedSize;
    if (statement.kind == Statement::Kind::If)
      statement.condition = resolveValue(*statement.conditionExpr, globalScope);
    include({1 + expandedSize - sizeBefore});
    if (statement.kind == Statement::Kind::Apply) {
      statement.table = lookUp(tables, statement.name);
      checkCases(statement);
    } else if (statement.kind == Statement::Kind::Call) {
      if (Control *callee = lookUp(controls, statement.name)) {
        statement.control = callee;
        include(checkControl(*callee, statement.name));
      }
    }
    include(checkBlock(statement.thenBlock));
    include(checkBlock(statement.elseBlock));
    for (Statement::ActionCase &actionCase : statement.cases)
      include(checkBlock(actionCase.body));
  }
  --blockDepth;
  return extent;
}

void Checker::checkCases(Statement &apply) {
  auto isHitOrMiss = [](const Name &label) { return label.text == "hit" || label.text == "miss"; };
  if (apply.cases.empty() || !apply.table)
    return;
  const Table &table = *apply.table;
  llvm::StringSet<> seen, listed;
  for (const Action *action : table.actions)
    listed.insert(action->name.text);
  if (table.defaultAction)
    listed.insert(table.defaultAction->name.text);

  bool testsHit = isHitOrMiss(apply.cases.front().labels.front());
  for (Statement::ActionCase &actionCase : apply.cases)
    for (const Name &label : actionCase.labels) {
      actionCase.isDefault |= label.text == "default";
      if (listed.contains(label.text))
        actionCase.actions.push_back(actions.members.at(label.text));
      if (!seen.insert(label.text).second)
        error(label.range, "there is already a case for " + quote(label));
      else if (isHitOrMiss(label) != testsHit)
        error(label.range, "`hit` and `miss` cannot be mixed with cases for actions");
      else if (!testsHit && label.text != "default" && !listed.contains(label.text))
        error(label.range, quote(label) + " is not an action of table " + quote(table.name) +
                               didYouMean(label.text, listed.keys()));
    }
  if (!testsHit)
    return;
  // `hit, miss {...}` is left as a case, which then is the default.
  if (apply.cases.front().labels.size() > 1) {
    apply.cases.front().isDefault = true;
    return;
  }
  for (Statement::ActionCase &actionCase : apply.cases)
    (actionCase.labels.front().text == "hit" ? apply.thenBlock : apply.elseBlock) =
        std::move(actionCase.body);
  apply.cases.clear();
}

void Checker::checkPipelines() {
  uint64_t size = extents.lookup(program.egress).size;
  for (const Control *control : program.entryControls)
    size += extents.lookup(control).size;
  if (!spend(size, program.beginning) || !program.egress)
    return;

  llvm::DenseMap<const Table *, SourceRange> inIngress;
  for (const Control *control : program.entryControls)
    walkInlined(control->body, [&](const Statement &statement) {
      if (statement.table)
        inIngress.try_emplace(statement.table, statement.range);
    });
  walkInlined(program.egress->body, [&](const Statement &statement) {
    if (auto other = inIngress.find(statement.table); other != inIngress.end())
      error(statement.range,
            "table " + quote(statement.name) + " cannot be applied in both ingress and egress")
          .note(other->second, "ingress applies it here");
  });
}

} // namespace braid::p4_14
