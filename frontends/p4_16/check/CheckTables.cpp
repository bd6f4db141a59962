//===- CheckTables.cpp - Check tables, their actions and their entries ----===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Limits.h"
#include "frontends/p4_16/check/Numbers.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/SaveAndRestore.h"

namespace braid::p4_16 {

using llvm::SmallVector;

static bool hasDirection(const Parameter &parameter) {
  return parameter.direction != Direction::None;
}

static const Table::Setting *findSetting(const Table &table, StringRef name) {
  auto found = llvm::find_if(table.settings, [&](const auto &s) { return s.name.text == name; });
  return found == table.settings.end() || !found->value || found->value->kind != Expr::Number
             ? nullptr
             : &*found;
}

void Checker::checkTable(const ast::TableDecl &decl) {
  auto *table = arena.make<Table>();
  table->name = decl.name;
  table->annotations = checkAnnotations(decl.annotations);
  table->apiName = makeApiName(decl.name, table->annotations, currentPrefix());
  llvm::SaveAndRestore place(context.place, Context::Property);

  llvm::SmallDenseMap<StringRef, const ast::TableProperty *, 8> seen;
  for (const ast::TableProperty &property : decl.properties)
    if (auto [earlier, isNew] = seen.try_emplace(property.name.text, &property); !isNew)
      error(property.name.range, "property " + quote(property.name.text) + " is given twice")
          .note(earlier->second->name.range, "first given here");
  auto requireOrder = [&](StringRef first, StringRef second) {
    if (seen.contains(second) && seen.lookup(first) > seen.lookup(second))
      error(seen[second]->name.range, quote(second) + " must come after " + quote(first))
          .note(seen[first]->name.range, quote(first) + " is here");
  };
  requireOrder("key", "entries");
  requireOrder("actions", "default_action");

  if (const ast::TableProperty *key = seen.lookup("key"))
    checkKeys(*key, *table);
  if (const ast::TableProperty *actions = seen.lookup("actions"))
    checkActions(*actions, *table);
  else
    error(decl.name.range, "table " + quote(decl.name.text) + " has no `actions` property");
  if (const ast::TableProperty *property = seen.lookup("default_action")) {
    table->defaultChoice = checkActionChoice(*property->value, *table, /*isDefault=*/true);
    table->hasConstDefault = property->isConst;
  } else {
    addImplicitDefault(*table);
  }
  for (const ast::TableProperty &property : decl.properties)
    if (property.value && property.name.text != "default_action")
      checkSetting(property, *table);
  if (const ast::TableProperty *entries = seen.lookup("entries"))
    checkEntries(*entries, *table);
  declare(Symbol::TableName, decl.name, types.get(Type::Table), table->annotations)->table = table;
}

//===----------------------------------------------------------------------===//
// Keys and settings
//===----------------------------------------------------------------------===//

/// The control-plane name of a simple expression, as p4c spells it; empty for any other.
static std::string keyName(const Expr *key, const frontend::SourceManager &sources) {
  if (key->kind == Expr::Reference)
    return key->symbol->name.text.str();
  if (key->kind == Expr::Text)
    return key->text.str();
  if (key->kind == Expr::Number) {
    if (key->type->is(Type::Bool))
      return key->number.isZero() ? "false" : "true";
    return sources.textOf(key->range).contains_insensitive("0x")
               ? "0x" + StringRef(llvm::toString(key->number, 16, true)).lower()
               : toDecimal(key->number);
  }
  if (key->operands.empty() || key->kind == Expr::Call)
    return "";
  const Expr *base = key->operands.front();
  const Expr *last = key->operands.back();
  std::string name = keyName(base, sources);
  if (name.empty() || key->kind == Expr::Cast)
    return name;
  if (key->kind == Expr::Member && !base->type->named)
    return name + "[" + std::to_string(key->index) + "]";
  if (key->kind == Expr::Member) {
    const Field &field = base->type->named->fields[key->index];
    const Annotation *renamed = findAnnotation(field.annotations, "name");
    bool isRenamed = renamed && !renamed->values.empty();
    return name + "." + (isRenamed ? renamed->values[0]->text.ltrim('.') : field.name.text).str();
  }
  if (key->kind == Expr::IsValid)
    return name + ".$valid$";
  std::string second = last == base ? "" : keyName(last, sources);
  if (second.empty())
    return "";
  if (key->kind == Expr::Element)
    return name + "[" + second + "]";
  if (key->kind == Expr::Slice && last->isFolded())
    return name + "[" + std::to_string(last->number.getZExtValue() + key->type->size - 1) + ":" +
           toDecimal(last->number) + "]";
  if (key->op == Operator::BitAnd && (base->isConstant() || last->isConstant()))
    return name + " & " + second;
  return "";
}

void Checker::checkKeys(const ast::TableProperty &property, Table &table) {
  llvm::SaveAndRestore place(context.place, Context::Key);
  // The table's own name already hides any outer one, but has no table behind it yet.
  Scope scope(*this);
  declare(Symbol::TableName, table.name, types.get(Type::Table))->isUsed = true;
  for (const ast::KeyElement &element : property.keys) {
    Table::Key &key = table.keys.emplace_back();
    key.annotations = checkAnnotations(element.annotations);
    key.value = checkExpr(*element.value);
    if (key.value->type->is(Type::Integer))
      key.value = settle(key.value);
    if (!key.value->type->isMatchable())
      key.value = fail(key.value->range, "a key cannot be of type " + key.value->type->describe());

    if (const Symbol *kind = lookup(element.matchKind, "match kind")) {
      // An `ActionSelector` that is named `selector` does not hide the match kind.
      while (!kind->type->is(Type::MatchKind) && kind->hidden)
        kind = kind->hidden;
      if (kind->type->is(Type::MatchKind) && kind->value)
        key.matchKind = kind->value->text;
      else if (!kind->type->is(Type::MatchKind) || context.isConcrete)
        fail(element.matchKind.range, quote(kind->name.text) + " is not a match kind", kind->name);
    }

    if (key.matchKind == "lpm" &&
        key.value->type->representation()->is(Type::Bool, Type::Enum, Type::Error))
      error(element.value->range, key.value->type->describe() + " has no prefixes for `lpm`");

    const Annotation *renamed = findAnnotation(key.annotations, "name");
    key.apiName = renamed && !renamed->values.empty() ? renamed->values.front()->text.ltrim('.')
                                                      : arena.save(keyName(key.value, sources));
    if (!renamed && key.apiName.empty() && !key.value->isInvalid() &&
        key.value->kind != Expr::Opaque)
      error(element.value->range, "this key is too complex to be its own control-plane name; add "
                                  "`@name(\"...\")` after its match kind");
  }
}

void Checker::checkSetting(const ast::TableProperty &property, Table &table) {
  Table::Setting &setting = table.settings.emplace_back();
  setting.name = property.name;
  setting.isConst = property.isConst;
  Annotations annotations = checkAnnotations(property.annotations);
  const ast::Expr &syntax = *property.value;
  const ast::Expr &head = syntax.kind == ast::Expr::Call ? *syntax.operands[0] : syntax;
  const Symbol *symbol = head.kind == ast::Expr::Reference ? find(head.name) : nullptr;
  if (symbol && symbol->callable && symbol->callable->kind == ast::Decl::Action) {
    setting.choice = checkActionChoice(syntax, table, /*isDefault=*/false);
    return;
  }
  StringRef name = property.name.text;
  const Expr *value = checkExpr(syntax);
  if (name == "largest_priority_wins")
    value = convert(value, types.boolean());
  else if ((name == "size" || name == "priority_delta") &&
           (value->phase != Phase::Instantiation || context.isConcrete))
    smallConstant(value, quote(name), name == "priority_delta",
                  name == "size" ? UINT32_MAX : maxPriority);
  // p4c takes a property's `@name` as the whole name, and its ids follow from that.
  StringRef prefix = findAnnotation(annotations, "name") ? "" : currentPrefix();
  setting.value = instantiate(value, {arena.save(table.name.text + "_" + name), value->range},
                              prefix, annotations);
}

//===----------------------------------------------------------------------===//
// Actions
//===----------------------------------------------------------------------===//

const Callable *Checker::findAction(const ast::Expr &reference) {
  if (reference.kind != ast::Expr::Reference) {
    error(reference.range, "expected the name of an action");
    return nullptr;
  }
  const Symbol *symbol = lookup(reference.name, "action");
  if (!symbol)
    return nullptr;
  if (symbol->callable && symbol->callable->kind == ast::Decl::Action) {
    warnIfDeprecated(symbol->annotations, reference.name);
    return symbol->callable;
  }
  fail(reference.range, quote(reference.name.text) + " is not an action", symbol->name);
  return nullptr;
}

void Checker::checkActions(const ast::TableProperty &property, Table &table) {
  for (const ast::ActionElement &element : property.actions) {
    const ast::Expr &syntax = *element.action;
    Annotations annotations = checkAnnotations(element.annotations);
    const Callable *action =
        findAction(syntax.kind == ast::Expr::Call ? *syntax.operands[0] : syntax);
    if (!action)
      continue;
    if (const Table::Action *earlier = table.findAction(action)) {
      error(syntax.range, "action " + quote(action->name.text) + " is listed twice")
          .note(earlier->range, "first listed here");
      continue;
    }
    ArrayRef<Parameter> directed = action->parameters.take_while(hasDirection);
    ArrayRef<const Expr *> bound;
    if (syntax.arguments.size() > directed.size())
      fail(syntax.range,
           "the list of actions binds only parameters that have a direction, and " +
               quote(action->name.text) + " has " + Twine(directed.size()),
           action->name);
    else
      bound = bindAction(*action, directed, syntax).value_or(bound);
    table.addAction({action, bound, annotations, syntax.range,
                     findAnnotation(annotations, "defaultonly") != nullptr});
  }
}

ActionChoice Checker::checkActionChoice(const ast::Expr &syntax, const Table &table,
                                        bool isDefault) {
  const Callable *action =
      findAction(syntax.kind == ast::Expr::Call ? *syntax.operands[0] : syntax);
  if (!action)
    return {};
  const Table::Action *listed = table.findAction(action);
  std::string name = quote(action->name.text);
  if (!listed) {
    fail(syntax.range, name + " is not in the `actions` of " + quote(table.name.text), table.name);
    return {};
  }
  if (isDefault ? findAnnotation(listed->annotations, "tableonly") != nullptr
                : listed->isDefaultOnly)
    error(syntax.range, name + (isDefault ? " is `@tableonly`, so it cannot be the default action"
                                          : " is `@defaultonly`, so only a miss can run it"))
        .note(listed->range, "listed here");
  std::optional<ArrayRef<const Expr *>> arguments = bindAction(*action, action->parameters, syntax);
  if (!arguments)
    return {};
  for (auto [given, bound] : llvm::zip(*arguments, listed->bound))
    if (!isSame(given, bound))
      error(given->range, "this argument must be the same as in the `actions` of the table")
          .note(bound->range, "there it is this");
  ArrayRef<const Expr *> data =
      arguments->drop_front(action->parameters.take_while(hasDirection).size());
  for (const Expr *value : data)
    if (value)
      requireConstant(value, "action data");
  return {action, data};
}

void Checker::addImplicitDefault(Table &table) {
  const Symbol *symbol = find({"NoAction", {}, true});
  const Callable *noAction = symbol ? symbol->callable : nullptr;
  if (!noAction || noAction->kind != ast::Decl::Action || !noAction->parameters.empty()) {
    if (!implicitNoAction) {
      implicitNoAction = arena.make<Callable>();
      implicitNoAction->kind = ast::Decl::Action;
      implicitNoAction->name = {"NoAction", table.name.range};
      implicitNoAction->apiName = "NoAction";
      implicitNoAction->result = types.get(Type::Void);
      implicitNoAction->body = makeStmt(Stmt::Block, table.name.range);
    }
    noAction = implicitNoAction;
  }
  if (!table.findAction(noAction))
    table.addAction({noAction, {}, {}, table.name.range, /*isDefaultOnly=*/true});
  table.defaultChoice = {noAction, {}};
}

//===----------------------------------------------------------------------===//
// Entries
//===----------------------------------------------------------------------===//

void Checker::checkEntryKeyset(const Expr *keyset, const Table::Key &key) {
  // What a match kind can take is the target's business, so it concerns only instances.
  if (!requireConstant(keyset, "the key of an entry") || !context.instance)
    return;
  StringRef kind = key.matchKind;
  bool isKnown = llvm::is_contained({"exact", "ternary", "lpm", "range", "optional"}, kind);
  StringRef what;
  if (keyset->kind == Expr::Mask && isKnown && kind != "ternary" && kind != "lpm")
    what = "a mask";
  else if (keyset->kind == Expr::Range && isKnown && kind != "range")
    what = "a range";
  else if (keyset->kind == Expr::DontCare && kind == "exact")
    what = "`_`";
  if (!what.empty()) {
    error(keyset->range, "a key that is matched by " + quote(kind) + " cannot take " + what)
        .note(key.value->range, "the key is here");
  } else if (keyset->kind == Expr::Mask && kind == "lpm" && keyset->isFolded()) {
    llvm::APInt mask =
        keyset->operands[1]->number.sextOrTrunc(keyset->type->representation()->size);
    if (mask.countl_one() != mask.popcount())
      error(keyset->operands[1]->range, "the mask of an `lpm` key must be a run of leading ones");
  }
}

void Checker::checkEntries(const ast::TableProperty &property, Table &table) {
  table.hasConstEntries = property.isConst;
  SmallVector<const Table::Key *> keys;
  TypeList keyTypes;
  for (const Table::Key &key : table.keys) {
    if (key.matchKind == "selector")
      continue;
    keys.push_back(&key);
    keyTypes.push_back(key.value->type);
  }
  if (keys.empty() && !property.entries.empty()) {
    fail(property.name.range, "a table without a key cannot have entries", table.name);
    return;
  }
  unsigned errorsBefore = diagnostics.errorCount();
  for (const ast::Entry &entry : property.entries) {
    if (isOverBudget(entry.keyset->range, 0))
      return;
    Exprs keysets;
    checkKeysets(*entry.keyset, keyTypes, keysets, keys.front()->value->range);
    for (auto [keyset, key] : llvm::zip(keysets, keys))
      checkEntryKeyset(keyset, *key);
    table.entries.push_back({entry.keyset->range, arena.copy(keysets),
                             checkActionChoice(*entry.action, table, /*isDefault=*/false),
                             std::nullopt, entry.isConst || property.isConst});
  }
  if (diagnostics.errorCount() != errorsBefore || property.entries.empty() || !context.isConcrete)
    return;
  assignPriorities(property, table);
  if (!table.needsPriorities())
    checkDuplicateEntries(table);
}

/// bmv2's convention, which came before `priority=`: the smaller wins, and an entry without the
/// annotation has its position.
void Checker::applyPriorityAnnotations(const ast::TableProperty &property, Table &table) {
  SmallVector<int64_t> ranks;
  bool isAnnotated = false;
  for (const ast::Entry &entry : property.entries) {
    const Annotation *annotation = findAnnotation(checkAnnotations(entry.annotations), "priority");
    bool hasRank = annotation && !annotation->values.empty();
    isAnnotated |= hasRank;
    ranks.push_back(hasRank ? annotation->values.front()->number.getLimitedValue(maxPriority - 1)
                            : ranks.size() + 1);
  }
  if (!isAnnotated)
    return;
  int64_t last = *llvm::max_element(ranks);
  for (auto [entry, rank] : llvm::zip(table.entries, ranks))
    entry.priority = last + 1 - rank;
}

void Checker::assignPriorities(const ast::TableProperty &property, Table &table) {
  ArrayRef<ast::Entry> written = property.entries;
  const auto *given =
      llvm::find_if(written, [](const ast::Entry &entry) { return entry.priority; });
  if (given == written.end()) {
    applyPriorityAnnotations(property, table);
    if (property.isConst || table.entries.front().priority || !table.needsPriorities())
      return;
  } else if (property.isConst) {
    error(given->priority->range, "`const entries` take their priorities from their order");
    return;
  } else if (!table.needsPriorities()) {
    fail(given->priority->range,
         "entries have priorities only if a key is `ternary`, `range` or "
         "`optional`",
         table.name);
    return;
  } else if (given != written.begin()) {
    error(written.front().keyset->range, "the first entry needs a priority, as a later one has");
    return;
  }

  const Table::Setting *convention = findSetting(table, "largest_priority_wins");
  const Table::Setting *gap = findSetting(table, "priority_delta");
  bool largestWins = !convention || !convention->value->number.isZero();
  int64_t delta = gap ? gap->value->number.getLimitedValue(maxPriority) : 1;
  int64_t step = largestWins ? -delta : delta;
  int64_t priority = (largestWins ? 1 + delta * (std::ssize(written) - 1) : 1) - step;
  llvm::DenseSet<int64_t> used;
  for (auto [syntax, entry] : llvm::zip(written, table.entries)) {
    int64_t previous = std::exchange(priority, priority + step);
    if (syntax.priority)
      priority = checkSmallConstant(*syntax.priority, "a priority", 0, maxPriority).value_or(0);
    if (priority < 0 || priority > maxPriority) {
      fail(entry.range,
           "the priority of this entry comes to " + Twine(priority) + ", which is not from 0 to " +
               Twine(maxPriority),
           table.name);
      return;
    }
    if (!used.insert(priority).second)
      warn("duplicate-priorities", entry.range,
           "an earlier entry also has the priority " + Twine(priority), table.annotations);
    else if (used.size() > 1 && (priority > previous) == largestWins)
      warn("entries-out-of-priority-order", entry.range, "this entry wins over the one before it",
           table.annotations);
    entry.priority = largestWins ? priority : maxPriority - priority;
  }
}

void Checker::checkDuplicateEntries(const Table &table) {
  llvm::StringMap<SourceRange> seen;
  for (const Table::Entry &entry : table.entries) {
    std::string key;
    for (const Expr *keyset : entry.keysets) {
      key += (Twine(keyset->kind) + keyset->text + " " + toDecimal(keyset->number)).str();
      for (const Expr *operand : keyset->operands)
        key += " " + toDecimal(operand->number);
      key += ",";
    }
    if (auto [earlier, isNew] = seen.try_emplace(key, entry.range); !isNew)
      error(entry.range, "an earlier entry has the same key").note(earlier->second, "it is here");
  }
}

} // namespace braid::p4_16
