//===- CheckCalls.cpp - Check calls, and infer their type arguments -------===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Limits.h"
#include "frontends/p4_16/check/Numbers.h"
#include "support/Suggest.h"

#include "llvm/Support/SaveAndRestore.h"

namespace braid::p4_16 {

using ast::Decl;
using llvm::SmallVector;

/// What arguments are being matched against.
struct Checker::Binding {
  ast::Name callee;
  Owner owner;
  /// Their types have unknowns for the type arguments that are to be inferred.
  SmallVector<Parameter> parameters;
  /// The types were not final where they were declared, so they need checking.
  bool isGeneric = false;
};

static std::optional<size_t> findParameter(ArrayRef<Parameter> parameters, StringRef name) {
  const auto *found =
      llvm::find_if(parameters, [&](const Parameter &p) { return p.name.text == name; });
  return found == parameters.end() ? std::nullopt : std::optional(found - parameters.begin());
}

static bool isNeeded(const Parameter &parameter) {
  return !parameter.isOptional && !parameter.defaultValue;
}

//===----------------------------------------------------------------------===//
// Arguments
//===----------------------------------------------------------------------===//

bool Checker::checkArgumentNames(ArrayRef<ast::Argument> arguments) {
  llvm::SmallDenseSet<StringRef> seen;
  for (const ast::Argument &argument : arguments) {
    if (argument.name.text.empty() != arguments.front().name.text.empty()) {
      error(argument.value->range, "either all arguments have names, or none has");
      return false;
    }
    if (!argument.name.text.empty() && !seen.insert(argument.name.text).second) {
      error(argument.name.range, "argument " + quote(argument.name.text) + " is given twice");
      return false;
    }
  }
  return true;
}

/// Overloads differ in the number or the names of their parameters, never just in types.
static bool accepts(const Callable &callable, ArrayRef<ast::Argument> arguments) {
  ArrayRef<Parameter> parameters = callable.parameters;
  if (arguments.empty() || arguments.front().name.text.empty())
    return arguments.size() <= parameters.size() &&
           llvm::none_of(parameters.drop_front(arguments.size()), isNeeded);
  ptrdiff_t needed = llvm::count_if(parameters, isNeeded);
  for (const ast::Argument &argument : arguments) {
    std::optional<size_t> index = findParameter(parameters, argument.name.text);
    if (!index)
      return false;
    needed -= isNeeded(parameters[*index]);
  }
  return needed == 0;
}

const Callable *Checker::chooseOverload(ArrayRef<const Callable *> candidates,
                                        ArrayRef<ast::Argument> arguments, SourceRange range) {
  if (candidates.size() == 1)
    return candidates.front();
  if (isOverBudget(range, candidates.size() * (1 + arguments.size())))
    return nullptr;
  SmallVector<const Callable *> fitting(llvm::make_filter_range(
      candidates, [&](const Callable *candidate) { return accepts(*candidate, arguments); }));
  if (fitting.size() == 1)
    return fitting.front();
  Report report = error(range, (fitting.empty() ? "no form of " : "more than one form of ") +
                                   quote(candidates.front()->name.text) + " takes these arguments");
  for (const Callable *candidate : (fitting.empty() ? candidates : fitting).take_front(4))
    report.note(candidate->name.range,
                "this one has " + counted(candidate->parameters.size(), "parameter"));
  return nullptr;
}

const Expr *Checker::bindArgument(const Expr *value, const Parameter &parameter,
                                  bool isActionCall) {
  if (value->kind == Expr::DontCare) {
    if (parameter.direction == Direction::Out || (parameter.isWritten() && parameter.isOptional))
      return value;
    return fail(value->range,
                "`_` stands only for an `out` argument, and " + quote(parameter.name.text) +
                    " is not `out`",
                parameter.name);
  }
  if (parameter.isWritten()) {
    if (!requireWritable(value))
      return makeInvalid(value->range);
    return types.unify(parameter.type, value->type)
               ? value
               : mismatch(value, parameter.type, parameter.name);
  }
  value = convert(value, parameter.type, parameter.name);
  if (parameter.direction == Direction::None && !isActionCall && !value->isConstant() &&
      !value->isInvalid())
    return fail(value->range,
                "the argument for " + quote(parameter.name.text) + " must be known at compile " +
                    "time, as the parameter has no direction",
                parameter.name);
  return value;
}

bool Checker::bindArguments(Expr &call, Binding &binding, ArrayRef<ast::Argument> arguments) {
  auto &parameters = binding.parameters;
  auto refuse = [&](SourceRange range, const Twine &message) {
    fail(range, quote(binding.callee.text) + message, binding.callee);
    return false;
  };
  if (isOverBudget(call.range, parameters.size() - std::min(parameters.size(), arguments.size())) ||
      !checkArgumentNames(arguments))
    return false;
  if (arguments.size() > parameters.size())
    return refuse(call.range, " takes " + counted(parameters.size(), "argument") + ", not " +
                                  Twine(arguments.size()));
  Exprs values(parameters.size());
  SmallVector<unsigned> order;
  for (const ast::Argument &argument : arguments) {
    StringRef name = argument.name.text;
    std::optional<size_t> index = name.empty() ? order.size() : findParameter(parameters, name);
    if (!index)
      return refuse(argument.name.range,
                    " has no parameter " + quote(name) +
                        didYouMean(name, llvm::map_range(parameters, [](const Parameter &p) {
                                     return p.name.text;
                                   })));
    const Type *type = parameters[*index].type;
    values[*index] =
        argument.value->kind == ast::Expr::DontCare
            ? make(Expr::DontCare, types.get(Type::DontCare), argument.value->range)
            : checkExpr(*argument.value, type->mentions(Type::Unknown) ? nullptr : type);
    order.push_back(*index);
  }
  for (auto [index, parameter] : llvm::enumerate(parameters)) {
    if (values[index] || (parameter.isOptional && binding.owner != Owner::Block))
      continue;
    if (isNeeded(parameter))
      return refuse(call.range, " needs an argument for " + quote(parameter.name.text));
    // The body of a block cannot tell that an argument is absent, so it gets a scratch one.
    values[index] = parameter.defaultValue ? clone(parameter.defaultValue, call.range)
                    : parameter.isWritten()
                        ? make(Expr::DontCare, types.get(Type::DontCare), call.range)
                        : defaultValue(parameter.type, call.range);
    order.push_back(index);
  }

  // Arguments that have a type go first, as they can tell the others what theirs is.
  SmallVector<unsigned> byType;
  for (bool isUntyped : {false, true})
    llvm::copy_if(order, std::back_inserter(byType),
                  [&](unsigned index) { return values[index]->type->isUntyped() == isUntyped; });
  bool isRight = true;
  for (unsigned index : byType) {
    values[index] = bindArgument(values[index], parameters[index], binding.owner == Owner::Action);
    isRight &= !values[index]->isInvalid();
  }
  for (auto [value, parameter] : llvm::zip(values, parameters)) {
    parameter.type = types.resolve(parameter.type);
    if (!isRight || !value)
      continue;
    if (binding.isGeneric)
      isRight = !checkWellFormed(parameter.type, call.range)->is(Type::Invalid) &&
                checkParameterType(parameter, binding.owner, call.range);
    if (binding.owner != Owner::Constructor && context.isConcrete)
      value = instantiate(value, {parameter.name.text, value->range}, currentPrefix());
  }
  call.operands = arena.copy(values);
  call.order = arena.copy(order);
  call.parameters = arena.copy(parameters);
  return isRight;
}

std::optional<ArrayRef<const Expr *>> Checker::bindAction(const Callable &action,
                                                          ArrayRef<Parameter> parameters,
                                                          const ast::Expr &syntax) {
  Binding binding{action.name, Owner::Action, SmallVector<Parameter>(parameters)};
  Expr *call = make(Expr::Call, action.result, syntax.range);
  return bindArguments(*call, binding, syntax.arguments) ? std::optional(call->operands)
                                                         : std::nullopt;
}

bool Checker::requireInferred(ArrayRef<const Type *> arguments, const ast::Name &declared,
                              SourceRange range) {
  for (const Type *argument : arguments) {
    argument = types.resolve(argument);
    if (!argument->mentions(Type::Unknown))
      continue;
    fail(range,
         "cannot infer " + argument->describe() + " for " + quote(declared.text) +
             "; give its type arguments in `<...>`",
         declared);
    return false;
  }
  return true;
}

const Expr *Checker::bindCall(const Callable &callee, const Expr *object, const ast::Expr &syntax,
                              const Type *hint) {
  warnIfDeprecated(callee.annotations, {callee.name.text, syntax.operands[0]->range});
  TypeList typeArguments = checkTypeArguments(syntax.typeArguments, syntax.isSpecialized,
                                              callee.typeParameters, callee.name, syntax.range);
  if (syntax.isSpecialized && syntax.typeArguments.size() != typeArguments.size())
    return makeInvalid(syntax.range);
  auto specialized = [&](const Type *type) {
    return types.substitute(object ? types.within(object->type, type) : type, callee.typeParameters,
                            typeArguments);
  };
  Binding binding{callee.name,
                  callee.kind == Decl::Action     ? Owner::Action
                  : callee.kind == Decl::Function ? Owner::Function
                                                  : Owner::Extern,
                  SmallVector<Parameter>(callee.parameters),
                  !typeArguments.empty() || (object && !object->type->arguments.empty())};
  for (Parameter &parameter : binding.parameters)
    parameter.type = specialized(parameter.type);

  Expr *call = make(Expr::Call, types.invalid(), syntax.range);
  call->callee = &callee;
  call->object = object;
  if (!bindArguments(*call, binding, syntax.arguments))
    return makeInvalid(syntax.range);
  const Type *result = types.resolve(specialized(callee.result));
  if (hint && result->mentions(Type::Unknown))
    types.unify(result, hint);
  // A type that only an absent argument would have told does not matter.
  for (auto [value, parameter] : llvm::zip(call->operands, call->parameters))
    if (!value && parameter.type->is(Type::Unknown))
      types.unify(parameter.type, types.get(Type::Void));
  if (!requireInferred(typeArguments, callee.name, syntax.range))
    return makeInvalid(syntax.range);
  for (const Type *&argument : typeArguments)
    argument = types.resolve(argument);

  call->type = checkWellFormed(types.resolve(result), syntax.range);
  call->hasEffects = true;
  // An extern function that makes an object, or a pure one of constants, configures the target.
  bool isPureOfConstants =
      callee.kind == Decl::ExternFunction && findAnnotation(callee.annotations, "pure") &&
      !callee.parameters.empty() && llvm::all_of(callee.parameters, [](const Parameter &parameter) {
        return parameter.direction == Direction::None;
      });
  call->phase =
      call->type->is(Type::Extern) || isPureOfConstants ? Phase::Instantiation : Phase::RunTime;
  if (callee.isTemplate && context.isConcrete && isInstantiating())
    specialize(*call, typeArguments);
  return checkCoreCall(call);
}

//===----------------------------------------------------------------------===//
// The core library, which has rules that its declarations cannot state
//===----------------------------------------------------------------------===//

static bool isEmittable(const Type *type) {
  if (type->is(Type::Struct, Type::Tuple))
    return llvm::all_of(type->parts, isEmittable);
  if (type->is(Type::Array))
    return isEmittable(type->element());
  return type->is(Type::Header, Type::Union, Type::Variable, Type::Invalid);
}

static bool hasVarbit(const Type *type) {
  return type->is(Type::Varbit) || llvm::any_of(type->parts, hasVarbit) ||
         (type->is(Type::Array) && hasVarbit(type->element()));
}

void Checker::checkPacketCall(const Expr *call) {
  StringRef name = call->callee->name.text;
  const Type *type = call->parameters.empty() ? call->type : call->parameters.front().type;
  SourceRange range = call->range;
  if (type->mentions(Type::Variable) || type->is(Type::Invalid))
    return;
  if (name == "emit" && !isEmittable(type)) {
    error(range,
          "`emit` takes a header, a stack, a union or a struct of those, not " + type->describe());
  } else if (name == "lookahead" && (!serializedSize(type) || hasVarbit(type))) {
    error(range, "`lookahead` needs a type of fixed size, not " + type->describe());
  } else if (name == "extract") {
    if (!type->is(Type::Header))
      error(range, "`extract` takes a header, not " + type->describe() +
                       (type->isStack() ? "; extract into its `next`" : ""));
    else if (llvm::count_if(type->parts, hasVarbit) > 1)
      fail(range, type->describe() + " has two `varbit` fields, so it cannot be extracted",
           type->named->name);
    else if (hasVarbit(type) != (call->operands.size() == 2))
      fail(range,
           type->describe() + (hasVarbit(type)
                                   ? " has a `varbit` field, so `extract` needs its length"
                                   : " has no `varbit` field, so `extract` takes no length"),
           type->named->name);
  }
}

const Expr *Checker::checkCoreCall(const Expr *call) {
  const Callable &callee = *call->callee;
  if (call->object &&
      (call->object->type->isExtern("packet_in") || call->object->type->isExtern("packet_out")))
    checkPacketCall(call);
  if (callee.kind != Decl::ExternFunction || call->operands.empty() || !call->operands.front())
    return call;
  if (callee.name.text == "verify" && !context.inParser())
    return fail(call->range, "`verify` can be called only in a parser");
  if (callee.name.text != "static_assert")
    return call;
  const Expr *condition = call->operands.front();
  if (!requireConstant(condition, "the condition of `static_assert`"))
    return makeInvalid(call->range);
  if (condition->isFolded() && condition->number.isZero()) {
    StringRef message = call->operands.back() ? call->operands.back()->text : "";
    return fail(call->range,
                "static assertion failed" + Twine(message.empty() ? "" : ": ") + message);
  }
  return makeBool(true, call->range);
}

//===----------------------------------------------------------------------===//
// What can be called
//===----------------------------------------------------------------------===//

static bool isSizeMethod(StringRef name) {
  return llvm::is_contained({"minSizeInBits", "minSizeInBytes", "maxSizeInBits", "maxSizeInBytes"},
                            name);
}

const Expr *Checker::checkCall(const ast::Expr &syntax, const Type *hint) {
  const ast::Expr &callee = *syntax.operands[0];
  if (callee.kind == ast::Expr::Reference)
    return checkFunctionCall(syntax, hint);
  if (callee.kind != ast::Expr::Member)
    return fail(syntax.range, "only a function, an action or a method can be called");
  const ast::Expr &base = *callee.operands[0];
  if (base.kind == ast::Expr::Type) {
    if (isSizeMethod(callee.name.text))
      return checkSizeMethod(checkType(*base.type), syntax);
    return checkDirectApply(syntax);
  }
  llvm::SaveAndRestore unevaluated(context.isUnevaluated, isSizeMethod(callee.name.text));
  const Expr *object = checkExpr(base);
  if (object->isInvalid())
    return object;
  if (object->type->is(Type::Extern))
    return checkMethodCall(object, syntax, hint);
  if (isSizeMethod(callee.name.text))
    return checkSizeMethod(object->type, syntax);
  if (callee.name.text == "apply" && object->type->is(Type::Parser, Type::Control, Type::Table))
    return checkApply(object, syntax);
  return checkBuiltinMethod(object, syntax);
}

const Expr *Checker::checkFunctionCall(const ast::Expr &syntax, const Type *hint) {
  const ast::Name &name = syntax.operands[0]->name;
  const Symbol *symbol = lookup(name);
  if (!symbol || symbol->type->is(Type::Invalid))
    return makeInvalid(syntax.range);
  if (!symbol->callable)
    return fail(name.range,
                quote(name.text) + " is not a function or an action" +
                    (symbol->type->is(Type::Table, Type::Parser, Type::Control)
                         ? "; write " + quote(name.text + ".apply(...)")
                         : ""),
                symbol->name);
  SmallVector<const Callable *> candidates;
  for (const Symbol *form = symbol; form && form->callable && form->depth == symbol->depth;
       form = form->hidden)
    if (form->callable->position <= position)
      candidates.push_back(form->callable);
  std::reverse(candidates.begin(), candidates.end());
  const Callable *callee = chooseOverload(candidates, syntax.arguments, syntax.range);
  if (!callee)
    return makeInvalid(syntax.range);
  if (callee->kind == Decl::Action && context.place != Context::Apply &&
      context.place != Context::Action)
    return fail(syntax.range, "an action can be called only from an `apply` block or an action");
  return bindCall(*callee, nullptr, syntax, hint);
}

const Expr *Checker::checkMethodCall(const Expr *object, const ast::Expr &syntax,
                                     const Type *hint) {
  const ast::Name &name = syntax.operands[0]->name;
  const NamedType &named = *object->type->named;
  nodeCount += named.methods.size() / itemsPerNode;
  SmallVector<const Callable *> candidates(llvm::make_filter_range(
      named.methods, [&](const Callable *method) { return method->name.text == name.text; }));
  if (candidates.empty())
    return fail(name.range,
                quote(named.name.text) + " has no method " + quote(name.text) +
                    didYouMean(name.text, llvm::map_range(named.methods,
                                                          [](const Callable *method) {
                                                            return method->name.text;
                                                          })),
                named.name);
  const Callable *method = chooseOverload(candidates, syntax.arguments, syntax.range);
  return method ? bindCall(*method, object, syntax, hint) : makeInvalid(syntax.range);
}

const Expr *Checker::checkSizeMethod(const Type *type, const ast::Expr &syntax) {
  StringRef name = syntax.operands[0]->name.text;
  if (!syntax.arguments.empty() || syntax.isSpecialized)
    return fail(syntax.range, quote(name) + " takes no arguments");
  if (type->mentions(Type::Variable)) {
    Expr *size = make(Expr::Opaque, types.get(Type::Integer), syntax.range);
    size->phase = Phase::Instantiation;
    return size;
  }
  nodeCount += type->scalars / scalarsPerNode;
  std::optional<SizeRange> size = serializedSize(type);
  if (!size)
    return fail(syntax.range, type->describe() + " has no size in a packet");
  uint64_t bits = name.starts_with("min") ? size->min : size->max;
  return makeConstant(types.get(Type::Integer),
                      makeNumber(name.ends_with("Bytes") ? llvm::divideCeil(bits, 8) : bits),
                      syntax.range);
}

const Expr *Checker::checkBuiltinMethod(const Expr *object, const ast::Expr &syntax) {
  const ast::Name &name = syntax.operands[0]->name;
  const Type *type = object->type;
  SmallVector<StringRef, 3> methods;
  if (type->is(Type::Header))
    methods = {"isValid", "setValid", "setInvalid"};
  else if (type->is(Type::Union))
    methods = {"isValid"};
  else if (type->isStack())
    methods = {"push_front", "pop_front"};
  else if (type->is(Type::Table, Type::Parser, Type::Control))
    methods = {"apply"};
  if (!llvm::is_contained(methods, name.text))
    return fail(name.range,
                type->describe() + " has no method " + quote(name.text) +
                    didYouMean(name.text, methods),
                declaredName(object));
  size_t arity = type->isStack();
  if (syntax.arguments.size() != arity || syntax.isSpecialized)
    return fail(syntax.range, quote(name.text) + " takes " + counted(arity, "argument"));

  if (name.text == "isValid")
    return object->isFolded() ? makeBool(object->kind == Expr::Aggregate, syntax.range)
                              : make(Expr::IsValid, types.boolean(), syntax.range, {object});
  if (!requireWritable(object))
    return makeInvalid(syntax.range);
  Expr *call = make(Expr::SetValid, types.get(Type::Void), syntax.range, {object});
  call->hasEffects = true;
  call->index = name.text == "setValid";
  if (!type->isStack())
    return call;
  call->kind = name.text == "push_front" ? Expr::PushFront : Expr::PopFront;
  const Expr *count = checkExpr(*syntax.arguments.front().value);
  if (count->phase != Phase::Instantiation || context.isConcrete)
    call->index = std::min<int64_t>(
        smallConstant(count, "the count of " + quote(name.text), 0, INT32_MAX).value_or(0),
        type->size);
  return call;
}

const Expr *Checker::checkApply(const Expr *object, const ast::Expr &syntax) {
  const Type *type = object->type;
  if (syntax.isSpecialized)
    return fail(syntax.range, "`apply` takes no type arguments");
  if (type->is(Type::Parser) && context.place != Context::ParserState)
    return fail(syntax.range, "a parser can be applied only in a parser state");
  if (!type->is(Type::Parser) && context.place != Context::Apply &&
      !(type->is(Type::Table) && context.place == Context::Key))
    return fail(syntax.range, (type->is(Type::Table) ? "a table" : "a control") +
                                  Twine(" can be applied only in the `apply` block of a control"));
  Expr *call = make(Expr::ApplyBlock, types.get(Type::Void), syntax.range);
  call->phase = Phase::RunTime;
  call->hasEffects = true;
  if (type->is(Type::Table)) {
    if (!syntax.arguments.empty())
      return fail(syntax.range, "a table's `apply` takes no arguments");
    if (!object->table)
      return fail(syntax.range, "a table cannot be applied in its own key");
    call->kind = Expr::ApplyTable;
    call->type = types.get(Type::ApplyResult);
    call->table = object->table;
    return call;
  }

  // The block behind a constructor parameter has its own types, but goes by the prototype's names.
  const Type *actual = object->instance ? object->instance->type : type;
  Binding binding{type->named->name, Owner::Block,
                  SmallVector<Parameter>(actual->named->parameters), !actual->arguments.empty()};
  for (auto [parameter, prototype] : llvm::zip(binding.parameters, type->named->parameters)) {
    parameter.name = prototype.name;
    if (prototype.defaultValue)
      parameter.defaultValue = prototype.defaultValue;
  }
  for (Parameter &parameter : binding.parameters)
    parameter.type = types.within(actual, parameter.type);
  if (!bindArguments(*call, binding, syntax.arguments) ||
      !requireInferred(type->arguments, type->named->name, syntax.range))
    return makeInvalid(syntax.range);
  call->object = instantiate(object, {type->named->name.text, object->range}, currentPrefix());
  if (call->object->instance)
    fixCompileTimeArguments(*call->object->instance, *call);
  return call;
}

/// An `int`, a string or a list cannot be passed at run time, so it becomes part of the instance.
void Checker::fixCompileTimeArguments(const Instance &block, const Expr &call) {
  Exprs fixed;
  for (auto [value, parameter] : llvm::zip(call.operands, call.parameters))
    fixed.push_back(parameter.type->isFixedAtApply() && value->isFolded() ? value : nullptr);
  bool isBuilt = block.body || !block.states.empty();
  if (block.fixedArguments.empty() && !isBuilt)
    block.fixedArguments = arena.copy(fixed);
  for (auto [value, earlier] : llvm::zip(fixed, block.fixedArguments))
    if (value && earlier && !isSame(value, earlier))
      error(value->range, "each `apply` of one instance must pass the same " +
                              value->type->describe() + "; make a second instance")
          .note(earlier->range, "it gets this elsewhere");
}

const Expr *Checker::checkDirectApply(const ast::Expr &syntax) {
  const ast::Expr &callee = *syntax.operands[0];
  const ast::TypeRef &written = *callee.operands[0]->type;
  const Type *type = written.kind == ast::TypeRef::Named
                         ? checkNamedType(written, /*mayInfer=*/true)
                         : checkType(written);
  if (type->is(Type::Invalid))
    return makeInvalid(syntax.range);
  if (callee.name.text != "apply" || !type->is(Type::Parser, Type::Control))
    return fail(syntax.range,
                "the type " + type->describe() + " has no method " + quote(callee.name.text));
  const Expr *object = construct(type, {}, written.range);
  return object->isInvalid() ? object : checkApply(object, syntax);
}

const Symbol *Checker::chooseConstructedType(const ast::Expr &syntax) {
  const Symbol *latest = lookup(syntax.type->name, "type");
  for (const Symbol *form = latest;
       form && form->depth == latest->depth && form->type->isObject() &&
       !form->type->named->constructors.empty();
       form = form->hidden)
    if (accepts(*form->type->named->constructors.front(), syntax.arguments))
      return form;
  return latest;
}

const Expr *Checker::checkConstruct(const ast::Expr &syntax) {
  const Type *type =
      syntax.type->kind == ast::TypeRef::Named
          ? checkTypeOf(chooseConstructedType(syntax), *syntax.type, /*mayInfer=*/true)
          : checkType(*syntax.type);
  if (type->is(Type::Invalid))
    return makeInvalid(syntax.range);
  Expr *object = clone(construct(type, syntax.arguments, syntax.range), syntax.range);
  object->syntax = &syntax;
  return object;
}

const Expr *Checker::defaultWithin(const Type *owner, const Expr *value) {
  if (!value || value->kind != Expr::Construct)
    return value;
  Expr *copy = clone(value, value->range);
  copy->type = types.within(owner, types.resolve(value->type));
  // Its type arguments come from `owner`, so none of them is an explicit `_`.
  copy->syntax = nullptr;
  Exprs operands;
  for (const Expr *operand : value->operands)
    operands.push_back(defaultWithin(owner, operand));
  copy->operands = arena.copy(operands);
  return copy;
}

/// The type may keep unknowns, for an enclosing constructor call to solve.
const Expr *Checker::construct(const Type *type, ArrayRef<ast::Argument> arguments,
                               SourceRange range) {
  if (!type->isObject() || type->named->constructors.empty())
    return fail(range, type->describe() + " has no constructor",
                type->named ? type->named->name : ast::Name());

  const Callable *constructor = chooseOverload(type->named->constructors, arguments, range);
  if (!constructor)
    return makeInvalid(range);
  Binding binding{constructor->name, Owner::Constructor,
                  SmallVector<Parameter>(constructor->parameters), !type->arguments.empty()};
  for (Parameter &parameter : binding.parameters) {
    parameter.type = types.within(type, parameter.type);
    parameter.defaultValue = defaultWithin(type, parameter.defaultValue);
  }
  Expr *object = make(Expr::Construct, type, range);
  object->callee = constructor;
  if (!bindArguments(*object, binding, arguments))
    return makeInvalid(range);
  for (const Expr *argument : object->operands) {
    if (!argument)
      continue;
    checkConstructorArgument(type, argument->type, argument->range);
    if (!argument->type->isObject() && !(argument->kind == Expr::Call && argument->isConstant()))
      requireConstant(argument, "an argument of a constructor");
  }
  object->type = types.resolve(type);
  return object;
}

} // namespace braid::p4_16
