//===- CheckBlocks.cpp - Check functions and blocks, and instantiate them -===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/FlowWarnings.h"
#include "frontends/p4_16/check/Limits.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Support/SaveAndRestore.h"

namespace braid::p4_16 {

using ast::Decl;
using llvm::SaveAndRestore;
using llvm::SmallVector;

//===----------------------------------------------------------------------===//
// Parameters
//===----------------------------------------------------------------------===//

bool Checker::checkParameterType(const Parameter &parameter, Owner owner, SourceRange range) {
  const Type *type = parameter.type;
  bool isCompileTime = type->isObject() || type->is(Type::Integer, Type::String);
  StringRef fault;
  if (type->is(Type::Void))
    fault = ", which has no values";
  else if (parameter.direction != Direction::None && isCompileTime)
    fault = ", so it cannot have a direction";
  else if (owner == Owner::Action && (type->isObject() || type->is(Type::Integer)))
    fault = ", which an action cannot take";
  else if (owner != Owner::Constructor && type->is(Type::Parser, Type::Control, Type::Package))
    fault = ", which only a constructor can take";
  else
    return true;
  Report report = error(range, "parameter " + quote(parameter.name.text) + " is of type " +
                                   type->describe() + fault);
  if (range != parameter.name.range)
    report.note(parameter.name.range, quote(parameter.name.text) + " declared here");
  return false;
}

ArrayRef<Parameter> Checker::checkParameters(ArrayRef<ast::Field> syntax, Owner owner) {
  SmallVector<Parameter> parameters;
  bool hasData = false;
  if (syntax.size() > maxParameters)
    error(syntax[maxParameters].name.range,
          "there are more than the limit of " + Twine(maxParameters) + " parameters");
  for (const ast::Field &field : syntax.take_front(maxParameters)) {
    Parameter &parameter = parameters.emplace_back();
    parameter.name = field.name;
    parameter.direction = field.direction;
    parameter.annotations = checkAnnotations(field.annotations);
    parameter.isOptional = findAnnotation(parameter.annotations, "optional");
    parameter.type = checkValueType(*field.type);
    if (!checkParameterType(parameter, owner, field.name.range))
      parameter.type = types.invalid();

    StringRef fault;
    if (field.direction != Direction::None && owner == Owner::Constructor)
      fault = " belongs to a constructor, so it cannot have a direction";
    else if (field.direction != Direction::None && owner == Owner::Action && hasData)
      fault = " has a direction, so it must come before the action's data";
    else if (parameter.isOptional && field.value)
      fault = " cannot both be `@optional` and have a default value";
    else if (parameter.isOptional && owner <= Owner::Function)
      fault = " cannot be `@optional`, as P4 code could not tell that it is absent";
    else if (field.value && parameter.isWritten())
      fault = " is written to, so it cannot have a default value";
    if (!fault.empty())
      error(field.name.range, "parameter " + quote(field.name.text) + fault);
    if (owner == Owner::Constructor && parameter.type->is(Type::Parser, Type::Control) &&
        !parameter.type->named->constructors.empty())
      fail(field.type->range,
           parameter.type->describe() + " has a body, so it cannot be the type of a parameter; " +
               "declare a prototype",
           parameter.type->named->name);
    hasData |= field.direction == Direction::None;

    if (!field.value)
      continue;
    const Expr *value = checkExpr(*field.value);
    if (!parameter.type->mentions(Type::Variable))
      value = convert(value, parameter.type, field.name);
    if (!value->isConstant())
      value = fail(value->range, "a default value must be known at compile time");
    parameter.defaultValue = value;
  }
  for (Parameter &parameter : parameters) {
    Symbol *symbol =
        declare(Symbol::Parameter, parameter.name, parameter.type, parameter.annotations);
    symbol->direction = parameter.direction;
    parameter.symbol = symbol;
  }
  return arena.copy(parameters);
}

//===----------------------------------------------------------------------===//
// Actions and functions
//===----------------------------------------------------------------------===//

static bool alwaysReturns(const Stmt *stmt) {
  if (!stmt)
    return false;
  switch (stmt->kind) {
  case Stmt::Return:
    return true;
  case Stmt::Block:
    return llvm::any_of(stmt->statements, alwaysReturns);
  case Stmt::If:
    if (stmt->value->kind == Expr::Number)
      return alwaysReturns(stmt->value->number.isZero() ? stmt->elseBody : stmt->body);
    return alwaysReturns(stmt->body) && alwaysReturns(stmt->elseBody);
  case Stmt::Switch:
    return !stmt->cases.empty() && stmt->cases.back().isDefault &&
           llvm::all_of(stmt->cases, [](const SwitchCase &arm) { return alwaysReturns(arm.body); });
  default:
    return false;
  }
}

void Checker::checkCallable(const ast::CallableDecl &decl, Callable &callable,
                            ArrayRef<const Type *> typeArguments,
                            ArrayRef<const Expr *> constants) {
  callable.kind = decl.kind;
  callable.name = decl.name;
  callable.decl = &decl;
  callable.position = position;
  callable.isLocal = context.block;
  callable.annotations = checkAnnotations(decl.annotations);
  callable.apiName = makeApiName(decl.name, callable.annotations, currentPrefix());

  SaveAndRestore outer(context);
  Scope scope(*this);
  callable.typeParameters = declareTypeParameters(decl.typeParameters, typeArguments);
  bool isVoid = !decl.result || decl.result->kind == ast::TypeRef::Void;
  callable.result = isVoid ? types.get(Type::Void) : checkValueType(*decl.result);
  if (callable.result->is(Type::Parser, Type::Control, Type::Package) ||
      (callable.result->is(Type::Integer) && decl.kind == Decl::AbstractMethod))
    error(decl.result->range, "a function cannot return " + callable.result->describe());
  callable.parameters =
      checkParameters(decl.parameters, decl.kind == Decl::Action        ? Owner::Action
                                       : decl.kind == Decl::Function    ? Owner::Function
                                       : decl.kind == Decl::Constructor ? Owner::Constructor
                                                                        : Owner::Extern);
  if (!decl.body)
    return;
  for (auto [parameter, value] : llvm::zip(callable.parameters, constants))
    parameter.symbol->value = value;
  callable.isTemplate = decl.kind == Decl::Function && typeArguments.empty() && constants.empty() &&
                        (!decl.typeParameters.empty() ||
                         llvm::any_of(decl.parameters, [](const ast::Field &parameter) {
                           return parameter.direction == Direction::None;
                         }));
  context.place = decl.kind == Decl::Action ? Context::Action : Context::Function;
  context.callable = &callable;
  context.isConcrete &= !callable.isTemplate;
  callable.body = checkStmt(*decl.body);
  if (!callable.result->is(Type::Void, Type::Invalid) && !alwaysReturns(callable.body) &&
      nodeCount < maxNodes)
    error(decl.name.range, quote(decl.name.text) + " does not return a value on every path");
  if (!context.isRepeat && !context.block)
    warnAboutFlow(callable, sources, diagnostics);
}

Callable *Checker::checkCallable(const ast::CallableDecl &decl) {
  auto *callable = arena.make<Callable>();
  checkCallable(decl, *callable);
  return callable;
}

void Checker::checkOverload(const Callable &earlier, const Callable &later) {
  if (isOverBudget(later.name.range, 1 + later.parameters.size()))
    return;
  bool isSameForm = haveSameNames(earlier.parameters, later.parameters);
  if (isSameForm && earlier.kind == Decl::Function && later.kind == Decl::Function)
    warn("overload", later.name.range,
         "no call can tell this " + quote(later.name.text) + " from an earlier one");
  else if (isSameForm || earlier.kind == Decl::Action || later.kind == Decl::Action)
    error(later.name.range, quote(later.name.text) + " is declared twice")
        .note(earlier.name.range, "first declared here");
}

void Checker::declareCallable(const ast::CallableDecl &decl) {
  Callable *callable = checkCallable(decl);
  Symbol *symbol =
      declare(Symbol::Function, decl.name, types.get(Type::Void), callable->annotations);
  symbol->callable = callable;
  for (const Symbol *form = symbol->hidden; form && form->callable && form->depth == symbol->depth;
       form = form->hidden)
    checkOverload(*form->callable, *callable);
}

void Checker::specialize(Expr &call, ArrayRef<const Type *> typeArguments) {
  const Callable *generic = call.callee;
  Exprs constants;
  for (auto [value, parameter] : llvm::zip(call.operands, call.parameters)) {
    bool isConstant = parameter.direction == Direction::None && value && value->isFolded();
    constants.push_back(isConstant ? value : nullptr);
  }
  auto &known = specializations[{generic, {typeArguments.begin(), typeArguments.end()}}];
  for (auto &[values, function] : known) {
    ++nodeCount;
    if (llvm::equal(values, constants,
                    [&](const Expr *a, const Expr *b) { return isSame(a, b); })) {
      call.callee = function;
      return;
    }
  }
  auto *function = arena.make<Callable>();
  *function = *generic;
  known.emplace_back(constants, function);
  call.callee = function;
  countInstance(call.range);
  pending.emplace_back([this, function, arguments = arena.copy(typeArguments), constants] {
    context = {.isRepeat = true};
    position = function->position;
    checkCallable(*function->decl, *function, arguments, constants);
  });
}

//===----------------------------------------------------------------------===//
// Externs, parsers, controls and packages
//===----------------------------------------------------------------------===//

void Checker::checkExtern(const ast::ObjectDecl &decl) {
  NamedType *named = makeNamedType(decl);
  TypeList parameters;
  for (const ast::Name &name : decl.typeParameters)
    parameters.push_back(types.variable(name));
  named->typeParameters = arena.copy(parameters);
  const Type *type = declareNamedType(Type::Extern, named);

  Scope scope(*this);
  (void)declareTypeParameters(decl.typeParameters, named->typeParameters);
  llvm::SmallDenseMap<StringRef, SmallVector<const Callable *, 2>> forms;
  for (const Decl *member : decl.members) {
    if (isOverBudget(member->name.range, nodesPerDeclaration))
      return;
    Callable *method = checkCallable(member->as<ast::CallableDecl>());
    for (const Callable *earlier : forms[method->name.text])
      checkOverload(*earlier, *method);
    forms[method->name.text].push_back(method);
    if (method->kind != Decl::Constructor) {
      if (method->name.text == decl.name.text)
        error(method->name.range, "a constructor has no return type");
      named->methods.push_back(method);
      continue;
    }
    named->constructors.push_back(method);
    for (const Parameter &parameter : method->parameters)
      checkConstructorArgument(type, parameter.type, parameter.name.range);
  }
}

void Checker::checkConstructorArgument(const Type *constructed, const Type *argument,
                                       SourceRange range) {
  if (!argument->is(Type::Parser, Type::Control, Type::Package) || constructed->is(Type::Package) ||
      constructed->kind == argument->kind)
    return;
  auto noun = [](const Type *type) {
    return type->is(Type::Parser)    ? "a parser"
           : type->is(Type::Control) ? "a control"
           : type->is(Type::Package) ? "a package"
                                     : "an extern";
  };
  error(range, Twine("the constructor of ") + noun(constructed) + " cannot take " + noun(argument));
}

Callable *Checker::checkConstructorParameters(const ast::ObjectDecl &decl) {
  auto *constructor = arena.make<Callable>();
  constructor->kind = Decl::Constructor;
  constructor->name = decl.name;
  constructor->position = position;
  constructor->parameters = checkParameters(decl.constructorParameters, Owner::Constructor);
  for (const Parameter &parameter : constructor->parameters)
    if (parameter.isOptional && decl.hasBody)
      error(parameter.name.range, "parameter " + quote(parameter.name.text) + " cannot be " +
                                      "`@optional`, as P4 code could not tell that it is absent");
  return constructor;
}

void Checker::checkObject(const ast::ObjectDecl &decl) {
  Type::Kind kind = decl.kind == Decl::Parser    ? Type::Parser
                    : decl.kind == Decl::Control ? Type::Control
                                                 : Type::Package;
  NamedType *named = makeNamedType(decl);
  {
    SaveAndRestore outer(context);
    Scope scope(*this);
    named->typeParameters = declareTypeParameters(decl.typeParameters);
    named->parameters =
        checkParameters(decl.parameters, decl.hasBody ? Owner::Block : Owner::BlockType);
    if (decl.hasBody || kind == Type::Package) {
      named->constructors.push_back(checkConstructorParameters(decl));
      for (const Parameter &parameter : named->constructors.front()->parameters)
        checkConstructorArgument(types.get(kind), parameter.type, parameter.name.range);
    }
    if (decl.hasBody) {
      context.block = &decl;
      context.isConcrete = decl.typeParameters.empty() && decl.constructorParameters.empty();
      Instance generic;
      generic.parameters = named->parameters;
      generic.annotations = named->annotations;
      checkBlockBody(decl, generic);
      warnAboutFlow(decl, generic, sources, diagnostics);
    }
  }
  declareNamedType(kind, named);
}

void Checker::checkBlockBody(const ast::ObjectDecl &decl, Instance &block) {
  context.place = Context::Locals;
  Scope scope(*this);
  for (const Decl *local : decl.members) {
    if (local->kind == Decl::Variable)
      block.variables.push_back(checkVariable(local->as<ast::ValueDecl>()));
    else if (!diagnostics.isFull() && !isOverBudget(local->name.range))
      checkDeclaration(*local);
  }
  if (decl.kind == Decl::Parser)
    return checkStates(decl, block);
  context.place = Context::Apply;
  block.body = checkStmt(*decl.apply);
}

void Checker::buildBlock(Instance &block) {
  const NamedType &named = *block.type->named;
  const auto &decl = named.decl->as<ast::ObjectDecl>();
  context = {.block = &decl, .instance = &block, .isRepeat = true};
  position = named.constructors.front()->position;
  Scope scope(*this);
  (void)declareTypeParameters(decl.typeParameters, block.type->arguments);
  block.parameters = checkParameters(decl.parameters, Owner::Block);
  for (auto [parameter, value] : llvm::zip(block.parameters, block.fixedArguments))
    parameter.symbol->value = value;
  for (auto [parameter, value] :
       llvm::zip(checkConstructorParameters(decl)->parameters, block.arguments))
    parameter.symbol->value = value;
  checkBlockBody(decl, block);
}

//===----------------------------------------------------------------------===//
// Instances
//===----------------------------------------------------------------------===//

void Checker::countInstance(SourceRange range) {
  if (++instanceCount == maxInstances + 1)
    error(range, "the program passes the limit of " + Twine(maxInstances) +
                     " instances and copies of generic functions");
}

Instance *Checker::makeInstance(const Type *type, const ast::Name &name, StringRef prefix,
                                Annotations annotations) {
  countInstance(name.range);
  auto *instance = arena.make<Instance>();
  instance->type = type;
  instance->name = name;
  instance->owner = context.instance;
  instance->annotations = annotations;
  instance->apiName = makeApiName(name, annotations, prefix);
  if (type->is(Type::Extern, Type::ValueSet))
    (context.instance ? context.instance->externs : program.externs).push_back(instance);
  return instance;
}

const Expr *Checker::makeObject(const Instance *instance, SourceRange range) {
  Expr *object = make(Expr::Object, instance->type, range);
  object->instance = instance;
  return object;
}

const Expr *Checker::instantiate(const Expr *value, const ast::Name &name, StringRef prefix,
                                 Annotations annotations) {
  if (!value || value->kind != Expr::Construct)
    return value;
  // An explicit `_` may stay open.
  if (value->syntax && value->syntax->type->isSpecialized)
    for (const Type *argument : value->type->arguments)
      if (const Type *open = types.resolve(argument); open->is(Type::Unknown))
        open->solution = types.get(Type::DontCare);
  const Type *type = types.resolve(value->type);
  bool isPackage = type->is(Type::Package);
  if (!isPackage && !requireInferred(type->arguments, type->named->name, value->range))
    return makeInvalid(value->range);
  if (!isInstantiating())
    return value;

  Instance *instance = makeInstance(type, name, prefix, annotations);
  Exprs arguments;
  for (auto [argument, parameter] : llvm::zip(value->operands, value->parameters)) {
    // A block that is handed to a package goes by the name of its type, whatever its `@name`, as
    // in p4c.
    if (isPackage && argument && argument->type->is(Type::Parser, Type::Control)) {
      Annotations own = argument->type->named->annotations;
      llvm::SmallVector<Annotation> kept(own);
      llvm::erase_if(kept, [&](const Annotation &one) { return one.syntax->name.text == "name"; });
      arguments.push_back(instantiate(argument, argument->type->named->name, "", arena.copy(kept)));
    } else {
      if (argument && argument->kind == Expr::Construct && argument->type->is(Type::Extern))
        requireImplemented(argument->type, {}, argument->range);
      ast::Name local{parameter.name.text, argument ? argument->range : name.range};
      arguments.push_back(instantiate(argument, local, instance->apiName));
    }
  }
  instance->arguments = arena.copy(arguments);
  if (type->is(Type::Parser, Type::Control))
    pending.emplace_back([this, instance] { buildBlock(*instance); });
  return makeObject(instance, value->range);
}

const Expr *Checker::instantiateEach(const Expr *value, const ast::TypeRef &shape,
                                     const ast::Name &name, Annotations annotations) {
  if (shape.kind != ast::TypeRef::Array || value->isInvalid())
    return instantiate(value, name, currentPrefix(), annotations);
  std::optional<int64_t> size =
      checkSmallConstant(*shape.size, "the size of an array", 1, maxArraySize);
  if (!size)
    return makeInvalid(value->range);
  StringRef stem = makeApiName(name, annotations, "");
  Exprs elements;
  for (int64_t index = 0; index < (isInstantiating() ? *size : 1); ++index) {
    ast::Name element{arena.save(stem + "[" + Twine(index) + "]"), name.range};
    elements.push_back(instantiateEach(value, *shape.arguments.front(), element, {}));
    if (elements.back()->isInvalid() || instanceCount > maxInstances || isOverBudget(name.range))
      return makeInvalid(value->range);
  }
  const Type *type = types.get(Type::Array, *size, {types.resolve(elements.front()->type)});
  return make(Expr::Aggregate, checkWellFormed(type, name.range), name.range, elements);
}

void Checker::checkInstance(const ast::ValueDecl &decl) {
  Annotations annotations = checkAnnotations(decl.annotations);
  const Expr *value = checkExpr(*decl.value);
  const Type *type = types.resolve(value->type);
  StringRef fault;
  if (type->is(Type::Package) && scopeDepth > 0)
    fault = "a package can be instantiated only at top level";
  else if (type->is(Type::Parser) && !context.inParser())
    fault = "a parser can be instantiated only in a parser, or as an argument";
  else if (type->is(Type::Control) && (!context.block || context.inParser()))
    fault = "a control can be instantiated only in a control, or as an argument";
  else if (decl.hasBody && !type->is(Type::Extern, Type::Invalid))
    fault = "only an extern has methods to implement";
  if (!fault.empty())
    value = fail(decl.value->range, fault);
  else if (type->is(Type::Extern))
    checkMethodBodies(decl, type);

  value = instantiateEach(value, *decl.type, decl.name, annotations);
  Symbol *symbol = declare(Symbol::Object, decl.name, types.resolve(value->type), annotations);
  if (value->kind == Expr::Object || (value->kind == Expr::Aggregate && isInstantiating()))
    symbol->value = value;
}

void Checker::checkMethodBodies(const ast::ValueDecl &decl, const Type *type) {
  SaveAndRestore thisType(context.thisType, type);
  Scope scope(*this);
  llvm::SmallSetVector<const Callable *, 4> implemented;
  for (const Decl *member : decl.body) {
    if (member->kind != Decl::Function) {
      checkDeclaration(*member);
      continue;
    }
    const Callable *body = checkCallable(member->as<ast::CallableDecl>());
    const auto *found = llvm::find_if(type->named->methods, [&](const Callable *method) {
      return method->kind == Decl::AbstractMethod && method->name.text == body->name.text &&
             method->parameters.size() >= body->parameters.size() &&
             llvm::all_of(method->parameters.drop_front(body->parameters.size()),
                          [](const Parameter &absent) { return absent.isOptional; }) &&
             method->typeParameters.size() == body->typeParameters.size();
    });
    if (found == type->named->methods.end()) {
      fail(body->name.range,
           type->describe() + " has no abstract method " + quote(body->name.text) + " with " +
               counted(body->parameters.size(), "parameter"),
           type->named->name);
      continue;
    }
    const Callable &method = **found;
    auto agree = [&](const Type *declared, const Type *given) {
      return types.unify(types.substitute(types.within(type, declared), method.typeParameters,
                                          body->typeParameters),
                         given);
    };
    if (!implemented.insert(&method))
      error(body->name.range, quote(body->name.text) + " is implemented twice");
    if (!agree(method.result, body->result) ||
        !llvm::equal(method.parameters.take_front(body->parameters.size()), body->parameters,
                     [&](const auto &a, const auto &b) {
                       return a.direction == b.direction && agree(a.type, b.type);
                     }))
      fail(body->name.range,
           "the parameters or result of " + quote(body->name.text) + " differ from its declaration",
           method.name);
  }
  requireImplemented(type, implemented.getArrayRef(), decl.name.range);
}

void Checker::requireImplemented(const Type *type, ArrayRef<const Callable *> implemented,
                                 SourceRange range) {
  for (const Callable *method : type->named->methods)
    if (method->kind == Decl::AbstractMethod && !llvm::is_contained(implemented, method) &&
        !findAnnotation(method->annotations, "optional"))
      fail(range, "this instance must implement the abstract method " + quote(method->name.text),
           method->name);
}

} // namespace braid::p4_16
