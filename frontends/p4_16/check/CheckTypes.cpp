//===- CheckTypes.cpp - Check types and their declarations ----------------===//

#include "frontends/p4_16/check/Checker.h"

#include "frontends/p4_16/check/Limits.h"
#include "frontends/p4_16/check/Numbers.h"

namespace braid::p4_16 {

using ast::TypeRef;

//===----------------------------------------------------------------------===//
// Nesting rules
//===----------------------------------------------------------------------===//

static bool isPlaceholder(const Type *type) {
  return type->is(Type::Invalid, Type::Variable, Type::Unknown, Type::DontCare);
}

static bool fitsInHeader(const Type *type) {
  if (type->is(Type::Array))
    return fitsInHeader(type->element());
  if (type->is(Type::Struct))
    return llvm::all_of(type->parts, [](const Type *part) {
      return !part->is(Type::Varbit) && fitsInHeader(part);
    });
  return isPlaceholder(type) ||
         type->representation()->is(Type::Bit, Type::Int, Type::Varbit, Type::Bool, Type::Invalid);
}

static bool mayContain(Type::Kind container, const Type *part) {
  if (isPlaceholder(part))
    return true;
  switch (container) {
  case Type::Header:
    return fitsInHeader(part);
  case Type::Union:
    return part->is(Type::Header);
  case Type::List:
    return !part->isObject() && !part->is(Type::Void);
  case Type::Tuple:
    // The specification forbids these two, but programs written for p4c have them.
    return part->is(Type::Integer, Type::MatchKind) || mayContain(Type::Struct, part);
  case Type::Array:
    if (part->is(Type::Extern))
      return true;
    if (part->isStack() || part->is(Type::Error, Type::Tuple))
      return false;
    [[fallthrough]];
  default:
    return !part->isObject() &&
           !part->is(Type::Void, Type::Integer, Type::String, Type::MatchKind, Type::List);
  }
}

static std::string containmentFault(Type::Kind container, const Type *part) {
  StringRef what = container == Type::Header   ? "a header"
                   : container == Type::Union  ? "a header union"
                   : container == Type::Struct ? "a struct"
                   : container == Type::Tuple  ? "a tuple"
                   : container == Type::List   ? "a list"
                                               : "an array";
  return (what + " cannot hold " + part->describe()).str();
}

bool Checker::checkContents(const Type *type, SourceRange range) {
  if (type->isWellFormed)
    return true;
  bool isContainer = type->is(Type::Tuple, Type::List, Type::Array);
  for (const Type *argument : type->arguments) {
    if (!checkContents(argument, range))
      return false;
    if (isContainer && !mayContain(type->kind, argument)) {
      error(range, containmentFault(type->kind, argument));
      return false;
    }
  }
  // The fields of a declaration without type parameters have been checked already.
  if (type->hasFields() && !type->arguments.empty()) {
    for (auto [field, part] : llvm::zip(type->named->fields, type->parts)) {
      if (!checkContents(part, range))
        return false;
      if (!mayContain(type->kind, part)) {
        fail(range, "in " + type->describe() + ", " + containmentFault(type->kind, part),
             field.name);
        return false;
      }
    }
  }
  return type->isWellFormed = true;
}

const Type *Checker::checkWellFormed(const Type *type, SourceRange range) {
  if (type->mentions(Type::Invalid))
    return types.invalid();
  if (type->depth > maxTypeDepth)
    error(range, "the type nests deeper than the limit of " + Twine(maxTypeDepth));
  else if (type->scalars > maxScalars)
    error(range, "a value of this type passes the limit of " + Twine(maxScalars) + " scalars");
  else if (checkContents(type, range))
    return type;
  return types.invalid();
}

//===----------------------------------------------------------------------===//
// Uses of types
//===----------------------------------------------------------------------===//

const Type *Checker::checkType(const TypeRef &syntax) {
  nodeCount += syntax.arguments.size();
  auto sized = [&](Type::Kind kind) {
    std::optional<int64_t> width = 1;
    if (syntax.size)
      width = checkSmallConstant(*syntax.size, "a width", kind == Type::Int, maxWidth);
    return width ? types.get(kind, *width) : types.invalid();
  };
  auto container = [&](Type::Kind kind, unsigned size) {
    TypeList arguments;
    for (const TypeRef *argument : syntax.arguments)
      arguments.push_back(checkType(*argument));
    return checkWellFormed(types.get(kind, size, arguments), syntax.range);
  };
  switch (syntax.kind) {
  case TypeRef::Bool:
    return types.boolean();
  case TypeRef::Error:
    return types.get(Type::Error);
  case TypeRef::MatchKind:
    return types.get(Type::MatchKind);
  case TypeRef::String:
    return types.get(Type::String);
  case TypeRef::Void:
    return types.get(Type::Void);
  case TypeRef::DontCare:
    return types.get(Type::DontCare);
  case TypeRef::Integer:
    return types.get(Type::Integer);
  case TypeRef::Bit:
    return sized(Type::Bit);
  case TypeRef::Int:
    return sized(Type::Int);
  case TypeRef::Varbit:
    return sized(Type::Varbit);
  case TypeRef::Named:
    return checkNamedType(syntax, /*mayInfer=*/false);
  case TypeRef::Tuple:
    return container(Type::Tuple, 0);
  case TypeRef::List:
    if (syntax.arguments.size() == 1)
      return container(Type::List, 0);
    return fail(syntax.range, "`list` takes 1 type argument")->type;
  case TypeRef::Array:
    std::optional<int64_t> size =
        checkSmallConstant(*syntax.size, "the size of an array", 0, maxArraySize);
    return size ? container(Type::Array, *size) : types.invalid();
  }
  llvm_unreachable("unknown kind of type");
}

const Type *Checker::checkValueType(const TypeRef &syntax) {
  const Type *type = checkType(syntax);
  if (type->is(Type::Void))
    return fail(syntax.range, "there are no values of type `void`")->type;
  if (type->mentions(Type::DontCare) && !type->isObject())
    return fail(syntax.range, "the type of a value cannot contain `_`")->type;
  return type;
}

/// With `mayInfer`, arguments that are missing or `_` become unknowns.
const Type *Checker::checkNamedType(const TypeRef &syntax, bool mayInfer) {
  return checkTypeOf(lookup(syntax.name, "type"), syntax, mayInfer);
}

const Type *Checker::checkTypeOf(const Symbol *symbol, const TypeRef &syntax, bool mayInfer) {
  if (!symbol)
    return types.invalid();
  if (symbol->kind != Symbol::TypeName)
    return fail(syntax.range, quote(syntax.name.text) + " is not a type", symbol->name)->type;
  const Type *type = symbol->type;
  if (type->is(Type::Invalid) || (!symbol->isGeneric && !syntax.isSpecialized))
    return type;

  ArrayRef<const Type *> parameters;
  if (symbol->isGeneric)
    parameters = type->named->typeParameters;
  TypeList arguments = checkTypeArguments(syntax.arguments, syntax.isSpecialized || !mayInfer,
                                          parameters, symbol->name, syntax.range);
  if (parameters.empty())
    return syntax.arguments.empty() ? type : types.invalid();
  if (!mayInfer)
    std::replace_if(
        arguments.begin(), arguments.end(),
        [](const Type *argument) { return argument->is(Type::Unknown); },
        types.get(Type::DontCare));
  return checkWellFormed(types.get(type->kind, 0, arguments, type->named), syntax.range);
}

Checker::TypeList Checker::checkTypeArguments(ArrayRef<const TypeRef *> syntax, bool isSpecialized,
                                              ArrayRef<const Type *> parameters,
                                              const ast::Name &declared, SourceRange range) {
  if (isSpecialized && syntax.size() != parameters.size()) {
    fail(range,
         quote(declared.text) + " takes " + counted(parameters.size(), "type argument") + ", not " +
             Twine(syntax.size()),
         declared);
    return TypeList(parameters.size(), types.invalid());
  }
  TypeList arguments;
  for (auto [index, parameter] : llvm::enumerate(parameters)) {
    bool isGiven = isSpecialized && syntax[index]->kind != TypeRef::DontCare;
    arguments.push_back(isGiven ? checkType(*syntax[index]) : types.unknown(parameter));
  }
  return arguments;
}

//===----------------------------------------------------------------------===//
// Declarations of types
//===----------------------------------------------------------------------===//

ArrayRef<const Type *> Checker::declareTypeParameters(ArrayRef<ast::Name> names,
                                                      ArrayRef<const Type *> values) {
  TypeList parameters;
  for (auto [index, name] : llvm::enumerate(names)) {
    parameters.push_back(values.empty() ? types.variable(name) : values[index]);
    declare(Symbol::TypeName, name, parameters.back())->isUsed = true;
  }
  return arena.copy(parameters);
}

NamedType *Checker::makeNamedType(const ast::Decl &decl) {
  auto *named = arena.make<NamedType>();
  named->decl = &decl;
  named->name = decl.name;
  named->annotations = checkAnnotations(decl.annotations);
  return named;
}

const Type *Checker::declareNamedType(Type::Kind kind, const NamedType *named) {
  const Type *type =
      checkWellFormed(types.get(kind, 0, named->typeParameters, named), named->name.range);
  declare(Symbol::TypeName, named->name, type, named->annotations)->isGeneric =
      !named->typeParameters.empty();
  return type;
}

bool Checker::addField(NamedType &named, const Field &field) {
  nodeCount += nodesPerMember;
  auto [earlier, isNew] = named.fieldIndex.try_emplace(field.name.text, named.fields.size());
  if (isNew)
    named.fields.push_back(field);
  else
    error(field.name.range,
          quote(field.name.text) + " is declared twice in " + quote(named.name.text))
        .note(named.fields[earlier->second].name.range, "first declared here");
  return isNew;
}

void Checker::checkAlias(const ast::TypeDecl &decl) {
  const Type *base = checkValueType(*decl.base);
  if (decl.kind == ast::Decl::Typedef) {
    declare(Symbol::TypeName, decl.name, base, checkAnnotations(decl.annotations));
    return;
  }
  if (!base->is(Type::Bit, Type::Int, Type::Bool, Type::NewType)) {
    if (!base->is(Type::Invalid))
      error(decl.base->range, "a `type` stands on `bit<W>`, `int<W>`, `bool` or another `type`, " +
                                  Twine("not on ") + base->describe());
    declare(Symbol::TypeName, decl.name, types.invalid());
    return;
  }
  NamedType *named = makeNamedType(decl);
  named->base = base;
  declareNamedType(Type::NewType, named);
}

/// The length of a `varbit` field may depend on the fields before it.
void Checker::checkLengthAnnotation(const ast::Field &field, const NamedType &header) {
  const ast::Annotation *length = ast::findAnnotation(field.annotations, "length");
  if (!length)
    return;
  Scope scope(*this);
  for (const Field &earlier : header.fields)
    declare(Symbol::Parameter, earlier.name, earlier.type)->direction = Direction::In;
  for (const ast::Argument &argument : length->arguments)
    checkExpr(*argument.value);
}

void Checker::checkAggregate(const ast::TypeDecl &decl) {
  Type::Kind kind = decl.kind == ast::Decl::Struct   ? Type::Struct
                    : decl.kind == ast::Decl::Header ? Type::Header
                                                     : Type::Union;
  NamedType *named = makeNamedType(decl);
  {
    Scope scope(*this);
    named->typeParameters = declareTypeParameters(decl.typeParameters);
    named->fields.reserve(decl.fields.size());
    bool hasVarbit = false;
    for (const ast::Field &field : decl.fields) {
      const Type *type = checkValueType(*field.type);
      if (!mayContain(kind, type))
        type = fail(field.type->range, containmentFault(kind, type))->type;
      if (kind == Type::Header && type->is(Type::Varbit)) {
        if (hasVarbit)
          warn("invalid", field.name.range,
               "a header with a second `varbit` field cannot be extracted");
        hasVarbit = true;
        checkLengthAnnotation(field, *named);
      }
      addField(*named, {field.name, type, checkAnnotations(field.annotations)});
    }
  }
  const Type *type = declareNamedType(kind, named);
  if (type->is(Type::Header) && decl.typeParameters.empty() &&
      findAnnotation(named->annotations, "controller_header"))
    program.controllerHeaders.push_back(type);
}

void Checker::checkEnum(const ast::TypeDecl &decl) {
  NamedType *named = makeNamedType(decl);
  if (!decl.base) {
    const Type *type = declareNamedType(Type::Enum, named);
    for (const ast::Field &member : decl.fields)
      addField(*named,
               {member.name, type, {}, makeText(type, member.name.text, member.name.range)});
    return;
  }
  named->base = checkValueType(*decl.base);
  if (!named->base->isFixedWidth()) {
    if (!named->base->is(Type::Invalid))
      error(decl.base->range,
            "an enum stands on `bit<W>` or `int<W>`, not on " + named->base->describe());
    declare(Symbol::TypeName, decl.name, types.invalid());
    return;
  }
  const Type *type = declareNamedType(Type::SerializableEnum, named);
  // A member may be defined in terms of earlier ones.
  Scope scope(*this);
  for (const ast::Field &member : decl.fields) {
    const Expr *value = checkExpr(*member.value);
    if (value->kind == Expr::Number && value->type->is(Type::Integer) &&
        !fits(value->number, named->base))
      value = fail(value->range,
                   toDecimal(value->number) + " does not fit in " + named->base->describe());
    value = convert(value, named->base);
    value = requireConstant(value, "the value of a member")
                ? makeConstant(type, value->number, member.name.range)
                : makeInvalid(member.name.range);
    if (!addField(*named, {member.name, type, {}, value}))
      continue;
    Symbol *symbol = declare(Symbol::Constant, member.name, value->type);
    symbol->value = value;
    symbol->isUsed = true;
  }
}

} // namespace braid::p4_16
