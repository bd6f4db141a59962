//===- Checker.cpp - Scopes, annotations and the top level ----------------===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Limits.h"
#include "frontends/p4_16/check/Numbers.h"
#include "support/Suggest.h"

namespace braid::p4_16 {

using ast::Decl;

std::string counted(size_t count, StringRef noun) {
  return (llvm::Twine(count) + " " + noun + (count == 1 ? "" : "s")).str();
}

Checker::Checker(Arena &arena, const frontend::SourceManager &sources,
                 frontend::DiagnosticEngine &diagnostics)
    : arena(arena), sources(sources), diagnostics(diagnostics), types(arena),
      errors(arena.make<NamedType>()), symbols(512) {
  errors->name.text = "error";
  program.errors = errors;
}

const Expr *Checker::fail(SourceRange range, const Twine &message, const ast::Name &related) {
  Report report = error(range, message);
  if (related.range.isValid())
    report.note(related.range, quote(related.text) + " declared here");
  return makeInvalid(range);
}

bool isSilenced(Annotations annotations, StringRef warning) {
  return llvm::any_of(annotations, [&](const Annotation &annotation) {
    return annotation.syntax->name.text == "noWarn" && annotation.values.size() == 1 &&
           frontend::isSameWarning(annotation.values.front()->text, warning);
  });
}

void Checker::warn(StringRef name, SourceRange range, const Twine &message, Annotations unless) {
  if (!context.isRepeat && !isSilenced(unless, name) &&
      !(context.callable && isSilenced(context.callable->annotations, name)))
    diagnostics.warning(name, range, message);
}

bool Checker::isOverBudget(SourceRange range, uint64_t nodes) {
  nodeCount += nodes;
  if (nodeCount >= maxNodes && !std::exchange(hasReportedBudget, true))
    error(range, "the instantiated program passes the limit of " + Twine(maxNodes) +
                     " expressions and statements");
  return nodeCount >= maxNodes;
}

//===----------------------------------------------------------------------===//
// Names
//===----------------------------------------------------------------------===//

Checker::Scope::~Scope() {
  for (const Symbol *symbol : ArrayRef(checker.openSymbols).drop_front(mark))
    checker.warnIfUnused(*symbol);
  for (; checker.openSymbols.size() > mark; checker.openSymbols.pop_back())
    checker.symbols[checker.openSymbols.back()->name.text] = checker.openSymbols.back()->hidden;
  --checker.scopeDepth;
}

/// Empty for what others use: parameters, packages, and what the architecture or a controller
/// knows.
static StringRef nounIfUnused(const Symbol &symbol) {
  const Type *type = symbol.type;
  switch (symbol.kind) {
  case Symbol::Variable:
    return "variable";
  case Symbol::TableName:
    return "table";
  case Symbol::Constant:
    return type->is(Type::MatchKind) ? "" : "constant";
  case Symbol::Function:
    return symbol.callable->kind == Decl::Action ? "action"
           : symbol.callable->body               ? "function"
                                                 : "";
  case Symbol::Object:
    return type->is(Type::Package) ? "" : type->is(Type::ValueSet) ? "value set" : "instance";
  case Symbol::TypeName:
    if (type->is(Type::Parser, Type::Control) && !type->named->constructors.empty())
      return type->is(Type::Parser) ? "parser" : "control";
    return type->isObject() || findAnnotation(symbol.annotations, "controller_header") ? ""
                                                                                       : "type";
  case Symbol::Parameter:
    return "";
  }
  llvm_unreachable("unknown kind of symbol");
}

void Checker::warnIfUnused(const Symbol &symbol) {
  if (symbol.isUsed || context.isRepeat || diagnostics.hasErrors())
    return;
  if (StringRef noun = nounIfUnused(symbol); !noun.empty())
    warn("unused", symbol.name.range, noun + " " + quote(symbol.name.text) + " is never used",
         symbol.annotations);
}

/// Only in the file that holds `main`, since an included one is often a library.
void Checker::warnAboutUnusedGlobals(ArrayRef<Symbol *> globals) {
  if (!diagnostics.isEnabled("unused"))
    return;
  StringRef file = sources.positionOf(program.main->name.range).file;
  for (const Symbol *symbol : globals)
    if (!symbol->isUsed && sources.positionOf(symbol->name.range).file == file)
      warnIfUnused(*symbol);
}

/// Whether a constructor call could tell two packages, controls or parsers apart.
static bool isOverload(const Type *first, const Type *second) {
  if (first->kind != second->kind || !first->is(Type::Package, Type::Control, Type::Parser) ||
      first->named->constructors.empty() || second->named->constructors.empty())
    return false;
  return !haveSameNames(first->named->constructors.front()->parameters,
                        second->named->constructors.front()->parameters);
}

Symbol *Checker::declare(Symbol::Kind kind, const ast::Name &name, const Type *type,
                         Annotations annotations) {
  nodeCount += nodesPerDeclaration;
  auto *symbol = arena.make<Symbol>();
  symbol->kind = kind;
  symbol->name = name;
  symbol->type = type;
  symbol->annotations = annotations;
  symbol->depth = scopeDepth;
  Symbol *&slot = symbols[name.text];
  symbol->hidden = std::exchange(slot, symbol);
  openSymbols.push_back(symbol);

  const Symbol *earlier = symbol->hidden;
  if (!earlier)
    return symbol;
  if (earlier->depth == scopeDepth) {
    if (kind == Symbol::TypeName && earlier->kind == kind && isOverload(earlier->type, type))
      warn("overload", name.range,
           "the specification does not allow a second form of " + quote(name.text));
    else if (kind != Symbol::Function || earlier->kind != Symbol::Function)
      error(name.range, quote(name.text) + " is declared twice")
          .note(earlier->name.range, "first declared here");
  } else if (kind == Symbol::Variable && earlier->depth > 0) {
    if (!context.isRepeat && !isSilenced(annotations, "shadow"))
      diagnostics.warning("shadow", name.range, quote(name.text) + " hides an outer declaration")
          .note(earlier->name.range, "the hidden " + quote(name.text) + " is declared here");
  }
  return symbol;
}

Symbol *Checker::find(const ast::Name &name) const {
  Symbol *symbol = symbols.lookup(name.text);
  while (name.isGlobal && symbol && symbol->depth > 0)
    symbol = symbol->hidden;
  return symbol;
}

Symbol *Checker::lookup(const ast::Name &name, StringRef what) {
  if (Symbol *symbol = find(name)) {
    for (Symbol *form = symbol; form && !form->isUsed && form->depth == symbol->depth;
         form = form->hidden)
      form->isUsed = true;
    if (symbol->kind != Symbol::Function)
      warnIfDeprecated(symbol->annotations, name);
    return symbol;
  }
  if ((currentDecl && currentDecl->name.text == name.text) ||
      (context.callable && context.callable->name.text == name.text)) {
    error(name.range, quote(name.text) + " cannot refer to itself; P4 has no recursion");
    return nullptr;
  }
  Suggester suggester(name.text);
  for (const Symbol *symbol : openSymbols)
    if (!diagnostics.isFull() && (what != "type" || symbol->kind == Symbol::TypeName))
      suggester.consider(symbol->name.text);
  error(name.range, what + (what.empty() ? "" : " ") + quote(name.text) + " is not declared" +
                        suggester.hint());
  return nullptr;
}

void Checker::warnIfDeprecated(Annotations annotations, const ast::Name &use) {
  if (const Annotation *deprecated = findAnnotation(annotations, "deprecated")) {
    StringRef advice = deprecated->values.empty() ? "" : deprecated->values.front()->text;
    warn("deprecated", use.range,
         quote(use.text) + " is deprecated" + (advice.empty() ? "" : ": ") + advice);
  }
}

StringRef Checker::makeApiName(const ast::Name &name, Annotations annotations, StringRef prefix) {
  StringRef local = name.text;
  const Annotation *renamed = findAnnotation(annotations, "name");
  if (renamed && renamed->values.size() == 1)
    local = renamed->values.front()->text;
  if (local.consume_front(".") || prefix.empty())
    return local;
  if (prefix.size() + local.size() < maxApiNameBytes)
    return arena.save(prefix + "." + local);
  error(name.range, "the control-plane name of " + quote(name.text) + " passes the limit of " +
                        Twine(maxApiNameBytes) + " bytes");
  return local;
}

//===----------------------------------------------------------------------===//
// Annotations
//===----------------------------------------------------------------------===//

/// In expressions. The text of an annotation is kept for each instance that has it.
static uint64_t sizeOf(const ast::Annotation &annotation) {
  uint64_t size = 4;
  for (const frontend::Token &token : annotation.body)
    size += 1 + token.size / itemsPerNode;
  return size;
}

Annotations Checker::checkAnnotations(ast::Annotations syntax) {
  llvm::SmallVector<Annotation> annotations;
  llvm::SmallDenseMap<StringRef, const ast::Annotation *> seen;
  for (const ast::Annotation &written : syntax) {
    if (isOverBudget(written.name.range, sizeOf(written)))
      break;
    auto [earlier, isNew] = seen.try_emplace(written.name.text, &written);
    if (!isNew && (written.isStructured || earlier->second->isStructured))
      error(written.name.range, "structured annotation " + quote("@" + written.name.text) +
                                    " must be the only one of its name")
          .note(earlier->second->name.range, "the other is here");
    if (written.name.text == "pkginfo" && written.body.empty())
      error(written.name.range, "`@pkginfo` takes a list of `name = value`");
    Exprs values;
    // A length is an expression over the fields of its header, for tools that read it.
    if (written.isStructured || written.name.text != "length")
      for (const ast::Argument &argument : written.arguments)
        values.push_back(checkExpr(*argument.value));
    annotations.push_back({&written, arena.copy(values)});
    if (written.isParsed && checkArgumentNames(written.arguments))
      checkAnnotationValues(annotations.back());
  }
  return arena.copy(annotations);
}

void Checker::checkAnnotationValues(const Annotation &annotation) {
  const ast::Name &name = annotation.syntax->name;
  ArrayRef<const Expr *> values = annotation.values;
  if (llvm::any_of(values, [](const Expr *value) { return value->isInvalid(); }))
    return;
  if (annotation.syntax->isStructured) {
    for (const Expr *value : values)
      if (!value->isConstant() ||
          !(value->type->isNumber() || value->type->is(Type::Bool, Type::String)))
        error(value->range, "a structured annotation holds only constant numbers, Booleans and "
                            "strings");
    return;
  }
  auto expectOne = [&](StringRef what, bool isRight) {
    if (values.size() != 1 || !isRight || !values.front()->isConstant())
      error(name.range, quote("@" + name.text) + " takes " + what);
  };
  const Type *type = values.empty() ? types.invalid() : values.front()->type;
  if (llvm::is_contained({"name", "deprecated", "noWarn", "controller_header"}, name.text)) {
    expectOne("one string", type->is(Type::String));
    if (name.text == "name" && type->is(Type::String) && values.front()->isFolded() &&
        values.front()->text.ltrim('.').empty())
      error(name.range, "a control-plane name cannot be empty");
  } else if (llvm::is_contained({"id", "priority", "max_group_size"}, name.text)) {
    expectOne("one number", type->representation()->isNumber());
    if (type->representation()->isNumber() && values.front()->isFolded())
      smallConstant(values.front(), "the value of " + quote("@" + name.text), 0, UINT32_MAX);
  } else if (name.text == "match") {
    expectOne("one match kind", type->is(Type::MatchKind));
  } else if (name.text == "field_list") {
    for (const Expr *value : values)
      smallConstant(value, "the index of a field list", 0, UINT8_MAX);
  }
}

//===----------------------------------------------------------------------===//
// The top level
//===----------------------------------------------------------------------===//

void Checker::checkDeclaration(const Decl &decl) {
  switch (decl.kind) {
  case Decl::Constant:
    return checkConstant(decl.as<ast::ValueDecl>());
  case Decl::ValueSet:
    return checkValueSet(decl.as<ast::ValueDecl>());
  case Decl::Instance:
    return checkInstance(decl.as<ast::ValueDecl>());
  case Decl::Typedef:
  case Decl::NewType:
    return checkAlias(decl.as<ast::TypeDecl>());
  case Decl::Struct:
  case Decl::Header:
  case Decl::Union:
    return checkAggregate(decl.as<ast::TypeDecl>());
  case Decl::Enum:
    return checkEnum(decl.as<ast::TypeDecl>());
  case Decl::Errors:
    return;
  case Decl::MatchKinds:
    for (const ast::Field &member : decl.as<ast::TypeDecl>().fields) {
      const Type *type = types.get(Type::MatchKind);
      declare(Symbol::Constant, member.name, type)->value =
          makeText(type, member.name.text, member.name.range);
    }
    return;
  case Decl::Action:
  case Decl::Function:
  case Decl::ExternFunction:
    return declareCallable(decl.as<ast::CallableDecl>());
  case Decl::Extern:
    return checkExtern(decl.as<ast::ObjectDecl>());
  case Decl::Parser:
  case Decl::Control:
  case Decl::Package:
    return checkObject(decl.as<ast::ObjectDecl>());
  case Decl::Table:
    return checkTable(decl.as<ast::TableDecl>());
  default:
    llvm_unreachable("variables and methods are checked by what holds them");
  }
}

/// All declarations of `error` make one type, so a member may be used above its own.
void Checker::declareErrors(ArrayRef<const Decl *> decls) {
  for (const Decl *decl : decls)
    if (decl->kind == Decl::Errors)
      for (const ast::Field &member : decl->as<ast::TypeDecl>().fields)
        addField(*errors, {member.name, types.get(Type::Error), {}});
}

void Checker::checkMain() {
  const Symbol *main = find({"main", {}, true});
  if (!main || main->type->is(Type::Invalid))
    return;
  if (main->kind != Symbol::Object || !main->type->is(Type::Package))
    error(main->name.range, "`main` must be an instance of a package");
  else if (main->value)
    program.main = main->value->instance;
  if (!program.main)
    return;
  ArrayRef<Symbol *> architecture = ArrayRef(openSymbols).take_until([&](const Symbol *symbol) {
    return symbol->type->named == main->type->named;
  });
  for (const Symbol *symbol : architecture)
    if (symbol->kind == Symbol::Constant && symbol->value->kind == Expr::Number)
      program.constants.push_back(symbol);
  warnAboutUnusedGlobals(ArrayRef(openSymbols).drop_front(architecture.size()));
}

Program Checker::check(ArrayRef<const Decl *> decls) {
  declareErrors(decls);
  for (const Decl *decl : decls) {
    if (diagnostics.isFull() || isOverBudget(decl->name.range))
      break;
    currentDecl = decl;
    checkDeclaration(*decl);
    ++position;
  }
  currentDecl = nullptr;
  checkMain();
  for (; !pending.empty() && !diagnostics.hasErrors(); pending.pop_front())
    pending.front()();
  return std::move(program);
}

} // namespace braid::p4_16
