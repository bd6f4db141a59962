//===- CheckStates.cpp - Check parser states, value sets and keysets ------===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Limits.h"
#include "frontends/p4_16/check/Numbers.h"
#include "support/Suggest.h"

#include "llvm/ADT/DenseSet.h"

namespace braid::p4_16 {

using llvm::SmallVector;

static bool isFinal(StringRef state) { return state == "accept" || state == "reject"; }

static void collectScalars(const Type *type, llvm::SmallVectorImpl<const Type *> &scalars) {
  if (!type->is(Type::Tuple, Type::Struct))
    return scalars.push_back(type);
  for (const Type *part : type->parts)
    collectScalars(part, scalars);
}

static bool isSelectable(const Type *type) {
  return type->is(Type::Tuple) ? llvm::all_of(type->parts, isSelectable) : type->isMatchable();
}

//===----------------------------------------------------------------------===//
// Keysets
//===----------------------------------------------------------------------===//

void Checker::flatten(const Expr *value, Exprs &scalars) {
  if (!value->type->is(Type::Tuple))
    return scalars.push_back(value);
  if (value->kind == Expr::Aggregate) {
    for (const Expr *part : value->operands)
      flatten(part, scalars);
    return;
  }
  // The parts share `value`, which the emitter evaluates once.
  for (unsigned index = 0; index < value->type->parts.size(); ++index)
    flatten(partOf(value, index, value->range), scalars);
}

void Checker::checkKeyset(const ast::Expr &syntax, const Type *type, Exprs &keysets) {
  if (syntax.kind == ast::Expr::DontCare) {
    TypeList scalars;
    collectScalars(type, scalars);
    for (const Type *scalar : scalars)
      keysets.push_back(make(Expr::DontCare, scalar, syntax.range));
    return;
  }
  if (syntax.kind == ast::Expr::Sequence && type->is(Type::Tuple) &&
      syntax.arguments.size() == type->parts.size()) {
    for (auto [element, part] : llvm::zip(syntax.arguments, type->parts))
      checkKeyset(*element.value, part, keysets);
    return;
  }
  // A key of an enum or a `type` also matches plain numbers.
  auto checkValue = [&](const ast::Expr &written) {
    const Expr *value = checkExpr(written);
    bool isPlain = value->type->is(Type::Integer) ||
                   (value->type->isFixedWidth() && type->is(Type::SerializableEnum));
    return convert(value, isPlain ? type->representation() : type);
  };
  if (syntax.kind != ast::Expr::Mask && syntax.kind != ast::Expr::Range)
    return flatten(checkValue(syntax), keysets);

  bool isMask = syntax.kind == ast::Expr::Mask;
  if (!type->representation()->isFixedWidth() && !type->is(Type::Invalid))
    return keysets.push_back(fail(syntax.range, quote(isMask ? "&&&" : "..") +
                                                    " is not defined on " + type->describe()));
  const Expr *first = checkValue(*syntax.operands[0]);
  const Expr *second = checkValue(*syntax.operands[1]);
  for (const Expr *operand : {first, second})
    if (!requireConstant(operand, isMask ? "each side of `&&&`" : "each end of a range"))
      return keysets.push_back(makeInvalid(syntax.range));
  keysets.push_back(make(isMask ? Expr::Mask : Expr::Range, type, syntax.range, {first, second}));
  if (!isMask && keysets.back()->isFolded() && compareNumbers(first->number, second->number) > 0)
    warn("invalid", syntax.range, "the range is empty, as it starts above its end");
}

void Checker::checkKeysets(const ast::Expr &syntax, ArrayRef<const Type *> keyTypes, Exprs &keysets,
                           SourceRange keyRange) {
  bool isProduct = syntax.kind == ast::Expr::Sequence;
  if (keyTypes.size() == 1 &&
      (!isProduct || (keyTypes.front()->is(Type::Tuple) &&
                      keyTypes.front()->parts.size() == syntax.arguments.size())))
    return checkKeyset(syntax, keyTypes.front(), keysets);
  size_t count = isProduct ? syntax.arguments.size() : 1;
  if (count == keyTypes.size() || syntax.kind == ast::Expr::DontCare ||
      syntax.kind == ast::Expr::Reference)
    return checkKeyset(syntax, types.get(Type::Tuple, 0, keyTypes), keysets);
  error(syntax.range, "the keyset has " + counted(count, "element") + ", but the key has " +
                          Twine(keyTypes.size()))
      .note(keyRange, "the key is here");
}

void Checker::checkValueSet(const ast::ValueDecl &decl) {
  Annotations annotations = checkAnnotations(decl.annotations);
  const Type *element = checkValueType(*decl.type);
  TypeList scalars;
  collectScalars(element, scalars);
  if (!llvm::all_of(scalars, isSelectable))
    error(decl.type->range, "a value set cannot hold " + element->describe());
  const Expr *size = checkExpr(*decl.value);
  std::optional<int64_t> capacity;
  if (size->phase != Phase::Instantiation || context.isConcrete)
    capacity = smallConstant(size, "the size of a value set", 0, INT32_MAX);

  const Type *type = types.get(Type::ValueSet, 0, {element});
  Symbol *symbol = declare(Symbol::Object, decl.name, type, annotations);
  if (!isInstantiating() || !capacity)
    return;
  Instance *set = makeInstance(type, decl.name, currentPrefix(), annotations);
  set->arguments =
      arena.copy(Exprs{makeConstant(types.bit(32), makeNumber(*capacity), size->range)});
  symbol->value = makeObject(set, decl.name.range);
}

//===----------------------------------------------------------------------===//
// States
//===----------------------------------------------------------------------===//

void Checker::checkSelect(const ast::State &syntax, State &state) {
  Exprs selectors;
  TypeList keyTypes;
  for (const ast::Expr *written : syntax.selectors) {
    const Expr *value = checkExpr(*written);
    value =
        value->type->is(Type::Integer) ? convert(value, types.get(Type::Int, 64)) : settle(value);
    if (!isSelectable(value->type))
      value = fail(value->range, "cannot select on " + value->type->describe());
    keyTypes.push_back(value->type);
    flatten(value, selectors);
  }

  SmallVector<SelectCase> cases;
  const ast::SelectCase *catchAll = nullptr;
  for (const ast::SelectCase &arm : syntax.cases) {
    if (catchAll && &arm == catchAll + 1)
      warn("unreachable", arm.keyset->range, "this case follows one that matches everything");
    SelectCase &checked = cases.emplace_back();
    checked.target = arm.state.text;
    const Symbol *named =
        arm.keyset->kind == ast::Expr::Reference ? find(arm.keyset->name) : nullptr;
    if (named && named->type->is(Type::ValueSet)) {
      checked.valueSet = checkExpr(*arm.keyset);
      TypeList scalars;
      collectScalars(named->type->element(), scalars);
      if (!llvm::equal(scalars, selectors, [&](const Type *type, const Expr *selector) {
            return types.unify(type, selector->type) || type == asNumber(selector)->type;
          }))
        fail(arm.keyset->range,
             "the value set holds " + named->type->element()->describe() +
                 ", which is not what the `select` is on",
             named->name);
      continue;
    }
    Exprs keysets;
    checkKeysets(*arm.keyset, keyTypes, keysets, syntax.transitionRange);
    if (!llvm::all_of(keysets, [](const Expr *keyset) { return keyset->kind == Expr::DontCare; }))
      checked.keysets = arena.copy(keysets);
    else if (!catchAll && !diagnostics.hasErrors())
      catchAll = &arm;
  }
  state.selectors = arena.copy(selectors);
  state.cases = arena.copy(cases);
}

void Checker::checkStates(const ast::ObjectDecl &decl, Instance &parser) {
  llvm::DenseMap<StringRef, const ast::State *> byName;
  for (const ast::State &state : decl.states) {
    if (isFinal(state.name.text))
      error(state.name.range, quote(state.name.text) + " is built in, and cannot be declared");
    else if (auto [earlier, isNew] = byName.try_emplace(state.name.text, &state); !isNew)
      error(state.name.range, "state " + quote(state.name.text) + " is declared twice")
          .note(earlier->second->name.range, "first declared here");
  }
  if (!byName.contains("start"))
    error(decl.name.range, "parser " + quote(decl.name.text) + " has no `start` state");

  llvm::DenseSet<StringRef> targets{"start"};
  auto checkTarget = [&](const ast::Name &target) {
    targets.insert(target.text);
    if (isFinal(target.text) || byName.contains(target.text) || diagnostics.isFull())
      return;
    SmallVector<StringRef> names{"accept", "reject"};
    llvm::append_range(names, llvm::make_first_range(byName));
    error(target.range,
          "state " + quote(target.text) + " is not declared" + didYouMean(target.text, names));
  };
  context.place = Context::ParserState;
  for (const ast::State &syntax : decl.states) {
    if (isOverBudget(syntax.name.range, nodesPerDeclaration))
      return;
    Scope scope(*this);
    State state{.name = syntax.name,
                .transitionRange = syntax.transitionRange,
                .statements = checkStatements(syntax.statements),
                .next = syntax.next.text,
                .annotations = checkAnnotations(syntax.annotations)};
    if (!syntax.transitionRange.isValid()) {
      warn("parser-transition", syntax.name.range,
           "state " + quote(syntax.name.text) + " has no transition, so it rejects the packet",
           state.annotations);
      state.next = "reject";
      state.transitionRange = syntax.name.range;
    } else if (state.next.empty()) {
      checkSelect(syntax, state);
      for (const ast::SelectCase &arm : syntax.cases)
        checkTarget(arm.state);
    } else {
      checkTarget(syntax.next);
    }
    parser.states.push_back(state);
  }
  for (const State &state : parser.states)
    if (!targets.contains(state.name.text) && !diagnostics.hasErrors())
      warn("unused", state.name.range, "no transition leads to state " + quote(state.name.text),
           state.annotations);
}

} // namespace braid::p4_16
