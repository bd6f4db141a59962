//===- CheckStatements.cpp - Check statements, variables and constants ----===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Numbers.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/Support/SaveAndRestore.h"

namespace braid::p4_16 {

using llvm::SmallVector;

Stmt *Checker::makeStmt(Stmt::Kind kind, SourceRange range) {
  auto *stmt = arena.make<Stmt>();
  stmt->kind = kind;
  stmt->range = range;
  return stmt;
}

ArrayRef<const Stmt *> Checker::checkStatements(ArrayRef<const ast::Stmt *> syntax) {
  SmallVector<const Stmt *> statements;
  for (const ast::Stmt *stmt : syntax)
    statements.push_back(checkStmt(*stmt));
  return arena.copy(statements);
}

const Stmt *Checker::checkStmt(const ast::Stmt &syntax) {
  if (diagnostics.isFull() || isOverBudget(syntax.range))
    return makeStmt(Stmt::Block, syntax.range);
  Annotations annotations = checkAnnotations(syntax.annotations);
  switch (syntax.kind) {
  case ast::Stmt::Empty:
  case ast::Stmt::Block: {
    Scope scope(*this);
    Stmt *block = makeStmt(Stmt::Block, syntax.range);
    block->annotations = annotations;
    block->statements = checkStatements(syntax.statements);
    return block;
  }
  case ast::Stmt::Declaration:
    if (syntax.decl->kind == ast::Decl::Variable)
      return checkVariable(syntax.decl->as<ast::ValueDecl>());
    checkDeclaration(*syntax.decl);
    return makeStmt(Stmt::Block, syntax.range);
  case ast::Stmt::Assign:
    return checkAssignment(syntax);
  case ast::Stmt::Call: {
    Stmt *stmt = makeStmt(Stmt::Evaluate, syntax.range);
    stmt->value = checkExpr(*syntax.value);
    return stmt;
  }
  case ast::Stmt::If: {
    Stmt *stmt = makeStmt(Stmt::If, syntax.range);
    stmt->value = checkAs(*syntax.value, types.boolean());
    stmt->body = checkStmt(*syntax.body);
    if (syntax.elseBody)
      stmt->elseBody = checkStmt(*syntax.elseBody);
    return stmt;
  }
  case ast::Stmt::Switch:
    return checkSwitch(syntax);
  case ast::Stmt::For:
  case ast::Stmt::ForIn:
    return checkLoop(syntax);
  default:
    return checkJump(syntax);
  }
}

static bool existsAtRunTime(const Type *type) {
  return !type->isObject() && !type->is(Type::Integer, Type::String, Type::MatchKind, Type::List) &&
         (!type->is(Type::Array) || existsAtRunTime(type->element()));
}

/// An `int` cannot be stored, so a tuple of them is a constant or has the widths of its value.
const Expr *Checker::checkUnsizedTuple(const ast::ValueDecl &decl, const Type *type) {
  warn("invalid", decl.type->range, "the specification does not allow an `int` in a tuple");
  const Expr *value = checkExpr(*decl.value);
  if (value->isFolded())
    return convert(value, type);
  value = settle(value);
  bool fits = value->type->is(Type::Tuple) &&
              llvm::equal(type->parts, value->type->parts, [](const Type *want, const Type *have) {
                return want == have || (want->is(Type::Integer) && have->isFixedWidth());
              });
  return fits ? value : convert(value, type);
}

const Stmt *Checker::checkVariable(const ast::ValueDecl &decl) {
  Annotations annotations = checkAnnotations(decl.annotations);
  const Type *type = checkValueType(*decl.type);
  if (!existsAtRunTime(type))
    type = fail(decl.name.range,
                "a variable cannot be of type " + type->describe() +
                    (type->isObject() ? "; an instance is declared with arguments, as in `T() name`"
                                      : "; declare it `const`"))
               ->type;
  Stmt *stmt = makeStmt(Stmt::Variable, decl.name.range);
  if (decl.value && type->is(Type::Tuple) && type->mentions(Type::Integer)) {
    stmt->value = checkUnsizedTuple(decl, type);
    type = stmt->value->type;
    if (stmt->value->isFolded()) {
      declare(Symbol::Constant, decl.name, type, annotations)->value = stmt->value;
      return makeStmt(Stmt::Block, decl.name.range);
    }
  } else if (decl.value) {
    stmt->value = checkAs(*decl.value, type);
  }
  stmt->variable = declare(Symbol::Variable, decl.name, type, annotations);
  return stmt;
}

void Checker::checkConstant(const ast::ValueDecl &decl) {
  Annotations annotations = checkAnnotations(decl.annotations);
  const Type *type = checkValueType(*decl.type);
  if (type->isObject())
    type = fail(decl.type->range, "a constant cannot be of type " + type->describe())->type;
  const Expr *value = checkAs(*decl.value, type);
  if (!requireConstant(value, "the value of a constant"))
    type = types.invalid();
  declare(Symbol::Constant, decl.name, type, annotations)->value = value;
}

const Stmt *Checker::checkAssignment(const ast::Stmt &syntax) {
  Stmt *stmt = makeStmt(Stmt::Assign, syntax.range);
  const Expr *target = stmt->target = checkExpr(*syntax.target);
  const Type *type = requireWritable(target) ? target->type : types.invalid();
  const Expr *value = checkExpr(*syntax.value, type);
  if (syntax.op != Operator::None)
    value = checkBinary(syntax.op, target, value, syntax.range);
  stmt->value = convert(value, type, declaredName(target));
  return stmt;
}

const Stmt *Checker::checkJump(const ast::Stmt &syntax) {
  Stmt *stmt = makeStmt(Stmt::Return, syntax.range);
  if (syntax.kind == ast::Stmt::Break || syntax.kind == ast::Stmt::Continue) {
    stmt->kind = syntax.kind == ast::Stmt::Break ? Stmt::Break : Stmt::Continue;
    if (context.loops == 0)
      error(syntax.range, quote(stmt->kind == Stmt::Break ? "break" : "continue") +
                              " can be used only in a loop");
    return stmt;
  }
  bool inFunction = context.place == Context::Function;
  if (syntax.kind == ast::Stmt::Exit) {
    stmt->kind = Stmt::Exit;
    if (inFunction || context.place == Context::ParserState)
      error(syntax.range, "`exit` can be used only in a control or an action");
  } else if (context.place == Context::ParserState) {
    error(syntax.range, "a parser cannot `return`; use `transition accept`");
  } else if (inFunction && !context.callable->result->is(Type::Void)) {
    const Callable &function = *context.callable;
    if (syntax.value)
      stmt->value = checkAs(*syntax.value, function.result, function.name);
    else
      fail(syntax.range, "`return` needs a value of type " + function.result->describe(),
           function.name);
  } else if (syntax.value) {
    error(syntax.value->range, "only a function with a return type can return a value");
  }
  return stmt;
}

const Callable *Checker::checkActionLabel(const ast::Expr &label, const Table &table) {
  const Callable *action = findAction(label);
  if (!action || table.findAction(action))
    return action;
  fail(label.range, quote(action->name.text) + " is not an action of " + quote(table.name.text),
       table.name);
  return nullptr;
}

const Stmt *Checker::checkSwitch(const ast::Stmt &syntax) {
  if (context.place == Context::ParserState)
    error(syntax.range, "a parser state cannot use `switch`; use `transition select`");
  Stmt *stmt = makeStmt(Stmt::Switch, syntax.range);
  const Expr *value = checkExpr(*syntax.value);
  const Table *table = value->kind == Expr::ActionRun ? value->operands.front()->table : nullptr;
  const Type *held = value->type->representation();
  if (!table && !held->isNumber() && !held->is(Type::Enum, Type::Error, Type::Invalid))
    value = fail(value->range, "`switch` needs a number, an enum or a table's `action_run`, not " +
                                   value->type->describe());
  else if (held->is(Type::Integer) && !value->isFolded())
    value = convertInteger(value, types.get(Type::Int, 64), /*isExplicit=*/true);
  stmt->value = value;

  SmallVector<SwitchCase> cases;
  Exprs labels;
  SmallVector<const Callable *> actions;
  llvm::StringMap<SourceRange> seen;
  bool isDefault = false;
  auto remember = [&](const Twine &key, SourceRange range) {
    auto [earlier, isNew] = seen.try_emplace(key.str(), range);
    if (!isNew)
      error(range, "this label appears twice").note(earlier->second, "first used here");
  };
  for (const ast::SwitchCase &arm : syntax.cases) {
    if (!arm.label) {
      isDefault = true;
      if (&arm != &syntax.cases.back())
        error(arm.range, "`default` must be the last label of a `switch`");
    } else if (table) {
      if (const Callable *action = checkActionLabel(*arm.label, *table)) {
        actions.push_back(action);
        remember(Twine(action->name.range.begin) + action->name.text, arm.range);
      }
    } else if (!value->isInvalid()) {
      const Expr *label = labels.emplace_back(checkAs(*arm.label, value->type));
      if (requireConstant(label, "a label") && label->isFolded())
        remember(label->text + toDecimal(label->number), arm.range);
    }
    if (!arm.body && &arm != &syntax.cases.back())
      continue;
    if (!arm.body)
      warn("missing", arm.range, "the last label of the `switch` has no body");
    cases.push_back({arena.copy(labels), arena.copy(actions), isDefault,
                     arm.body ? checkStmt(*arm.body) : makeStmt(Stmt::Block, arm.range)});
    labels.clear();
    actions.clear();
  }
  stmt->cases = arena.copy(cases);
  return stmt;
}

/// A range of `element`, or an array or list of it.
const Expr *Checker::checkCollection(const ast::Expr &syntax, const Type *element) {
  if (syntax.kind == ast::Expr::Range) {
    if (!element->isFixedWidth() && !element->is(Type::Invalid))
      return fail(syntax.range, "a range needs a variable of type `bit<W>` or `int<W>`, not " +
                                    element->describe());
    const Expr *low = checkAs(*syntax.operands[0], element);
    return make(Expr::Range, element, syntax.range, {low, checkAs(*syntax.operands[1], element)});
  }
  const Expr *collection = checkExpr(syntax);
  if (collection->type->is(Type::Array))
    return convert(collection, types.get(Type::Array, collection->type->size, {element}));
  return convert(collection, types.get(Type::List, 0, {element}));
}

const Stmt *Checker::checkLoop(const ast::Stmt &syntax) {
  if (context.place == Context::ParserState)
    error(syntax.range, "a parser state cannot use `for`; loop through states instead");
  Scope scope(*this);
  Stmt *stmt = makeStmt(Stmt::For, syntax.range);
  if (syntax.kind == ast::Stmt::ForIn) {
    const auto &decl = syntax.decl->as<ast::ValueDecl>();
    const Type *type = checkValueType(*decl.type);
    if (!existsAtRunTime(type))
      type = fail(decl.type->range, "a variable cannot be of type " + type->describe())->type;
    stmt->kind = Stmt::ForIn;
    stmt->value = checkCollection(*syntax.value, type);
    Symbol *variable =
        declare(Symbol::Variable, decl.name, type, checkAnnotations(decl.annotations));
    variable->isUsed = true;
    stmt->variable = variable;
  } else {
    stmt->statements = checkStatements(syntax.statements);
    stmt->value = checkAs(*syntax.value, types.boolean());
    stmt->updates = checkStatements(syntax.updates);
  }
  llvm::SaveAndRestore inLoop(context.loops, context.loops + 1);
  stmt->body = checkStmt(*syntax.body);
  return stmt;
}

} // namespace braid::p4_16
