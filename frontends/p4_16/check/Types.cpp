//===- Types.cpp - The types of P4-16, with substitution and unification --===//

#include "frontends/p4_16/check/Types.h"

#include "llvm/Support/MathExtras.h"

namespace braid::p4_16 {

using llvm::SmallVector;

const Annotation *findAnnotation(Annotations annotations, StringRef name) {
  for (const Annotation &annotation : annotations)
    if (annotation.syntax->name.text == name && !annotation.syntax->isStructured)
      return &annotation;
  return nullptr;
}

std::optional<unsigned> NamedType::findField(StringRef field) const {
  auto found = fieldIndex.find(field);
  return found == fieldIndex.end() ? std::nullopt : std::optional(found->second);
}

const Type *Type::representation() const {
  return is(NewType, SerializableEnum) ? named->base->representation() : this;
}

static void print(const Type *type, std::string &out) {
  constexpr size_t longestSpelling = 400;
  if (out.size() > longestSpelling) {
    out += "...";
    return;
  }
  auto printArguments = [&](StringRef open, StringRef close) {
    out += open;
    llvm::interleave(
        type->arguments, [&](const Type *argument) { print(argument, out); }, [&] { out += ", "; });
    out += close;
  };
  std::string size = std::to_string(type->size);
  switch (type->kind) {
  case Type::Bit:
  case Type::Int:
  case Type::Varbit:
    out += (type->is(Type::Bit) ? "bit<" : type->is(Type::Int) ? "int<" : "varbit<") + size + ">";
    return;
  case Type::Tuple:
    return printArguments("tuple<", ">");
  case Type::List:
    return printArguments("list<", ">");
  case Type::ValueSet:
    return printArguments("value_set<", ">");
  case Type::Sequence:
    return printArguments("{", "}");
  case Type::Array:
    return printArguments("", "[" + size + "]");
  default:
    break;
  }
  if (type->solution)
    return print(type->solution, out);
  if (type->named) {
    out += type->named->name.text;
    if (!type->arguments.empty())
      printArguments("<", ">");
    return;
  }
  static constexpr std::pair<Type::Kind, llvm::StringLiteral> spellings[] = {
      {Type::Void, "void"},   {Type::Bool, "bool"},         {Type::Integer, "int"},
      {Type::Error, "error"}, {Type::String, "string"},     {Type::MatchKind, "match_kind"},
      {Type::Default, "..."}, {Type::InvalidHeader, "{#}"}, {Type::Record, "{...}"}};
  const auto *found = llvm::find_if(spellings, [&](auto row) { return row.first == type->kind; });
  out += found == std::end(spellings) ? StringRef("_") : StringRef(found->second);
}

std::string Type::str() const {
  std::string text;
  print(this, text);
  return text;
}

std::string Type::describe() const {
  switch (kind) {
  case Table:
    return "a table";
  case ApplyResult:
    return "the result of a table";
  case ActionRun:
    return "the action that a table ran";
  case Record:
    return "a list of named fields";
  default:
    return "`" + str() + "`";
  }
}

static void profile(llvm::FoldingSetNodeID &id, Type::Kind kind, unsigned size,
                    ArrayRef<const Type *> arguments, const NamedType *named) {
  id.AddInteger(static_cast<unsigned>(kind));
  id.AddInteger(size);
  id.AddPointer(named);
  for (const Type *argument : arguments)
    id.AddPointer(argument);
}

void Type::Profile(llvm::FoldingSetNodeID &id) const { profile(id, kind, size, arguments, named); }

std::optional<SizeRange> serializedSize(const Type *type) {
  type = type->representation();
  if (type->is(Type::Bool, Type::Invalid))
    return SizeRange{1, 1};
  if (type->isFixedWidth() || type->is(Type::Varbit))
    return SizeRange{type->is(Type::Varbit) ? 0 : type->size, type->size};
  if (type->is(Type::Array)) {
    std::optional<SizeRange> size = serializedSize(type->element());
    return size ? std::optional(SizeRange{size->min * type->size, size->max * type->size}) : size;
  }
  if (!type->hasFields() && !type->is(Type::Tuple))
    return std::nullopt;
  SizeRange total;
  for (const Type *part : type->parts) {
    std::optional<SizeRange> size = serializedSize(part);
    if (!size)
      return size;
    if (type->is(Type::Union))
      total = {std::max(total.min, size->min), std::max(total.max, size->max)};
    else
      total = {total.min + size->min, total.max + size->max};
  }
  return total;
}

const Type *TypeContext::get(Type::Kind kind, unsigned size, ArrayRef<const Type *> arguments,
                             const NamedType *named) {
  bool isPlain = size == 0 && arguments.empty() && !named;
  if (isPlain && plainTypes[kind])
    return plainTypes[kind];
  llvm::FoldingSetNodeID id;
  profile(id, kind, size, arguments, named);
  void *slot = nullptr;
  if (const Type *known = types.FindNodeOrInsertPos(id, slot))
    return known;

  Type *type = arena.make<Type>();
  type->kind = kind;
  type->size = size;
  type->named = named;
  type->arguments = arena.copy(arguments);
  types.InsertNode(type, slot);
  if (isPlain)
    plainTypes[kind] = type;

  if (type->hasFields()) {
    SmallVector<const Type *, 16> parts;
    for (const Field &field : named->fields)
      parts.push_back(within(type, field.type));
    type->parts = arena.copy(parts);
  } else if (type->is(Type::Tuple, Type::Sequence)) {
    type->parts = type->arguments;
  }
  type->mentioned = uint64_t{1} << kind;
  uint64_t inArguments = 0;
  uint64_t inParts = 0;
  for (const Type *argument : arguments) {
    type->mentioned |= argument->mentioned;
    type->depth = std::max(type->depth, argument->depth + 1);
    inArguments = llvm::SaturatingAdd(inArguments, argument->scalars);
  }
  for (const Type *part : type->parts) {
    type->depth = std::max(type->depth, part->depth + 1);
    inParts = llvm::SaturatingAdd(inParts, part->scalars);
  }
  if (kind == Type::Array)
    inParts = llvm::SaturatingMultiply(inArguments, uint64_t{size});
  if (named && named->base)
    type->depth = named->base->depth + 1;
  type->scalars = std::max({inArguments, inParts, uint64_t{1}});
  return type;
}

const Type *TypeContext::variable(ast::Name name) {
  auto *named = arena.make<NamedType>();
  named->name = name;
  return get(Type::Variable, 0, {}, named);
}

const Type *TypeContext::unknown(const Type *variable) {
  return get(Type::Unknown, ++unknowns, {}, variable->named);
}

const Type *TypeContext::substitute(const Type *type, ArrayRef<const Type *> variables,
                                    ArrayRef<const Type *> values) {
  if (!type->mentions(Type::Variable) || variables == values)
    return type;
  if (type->is(Type::Variable)) {
    const auto *found = llvm::find(variables, type);
    return found == variables.end() ? type : values[found - variables.begin()];
  }
  SmallVector<const Type *> arguments;
  for (const Type *argument : type->arguments)
    arguments.push_back(substitute(argument, variables, values));
  return get(type->kind, type->size, arguments, type->named);
}

const Type *TypeContext::resolve(const Type *type) {
  if (!type->mentions(Type::Unknown))
    return type;
  if (type->is(Type::Unknown))
    return type->solution ? resolve(type->solution) : type;
  SmallVector<const Type *> arguments;
  for (const Type *argument : type->arguments)
    arguments.push_back(resolve(argument));
  return get(type->kind, type->size, arguments, type->named);
}

static bool occursIn(const Type *unknown, const Type *type) {
  return type == unknown ||
         (type->mentions(Type::Unknown) && llvm::any_of(type->arguments, [&](const Type *argument) {
            return occursIn(unknown, argument);
          }));
}

bool TypeContext::unify(const Type *first, const Type *second) {
  first = resolve(first);
  second = resolve(second);
  if (first == second || first->is(Type::DontCare) || second->is(Type::DontCare))
    return true;
  if (!first->is(Type::Unknown) && second->is(Type::Unknown))
    std::swap(first, second);
  if (first->is(Type::Unknown)) {
    if (occursIn(first, second))
      return false;
    first->solution = second;
    return true;
  }
  if (first->is(Type::Invalid) || second->is(Type::Invalid))
    return true;
  if (first->kind != second->kind || first->size != second->size)
    return false;
  if (first->named != second->named)
    return first->is(Type::Parser, Type::Control) && unifyBlocks(first, second);
  return llvm::equal(first->arguments, second->arguments,
                     [&](const Type *a, const Type *b) { return unify(a, b); });
}

bool TypeContext::unifyBlocks(const Type *first, const Type *second) {
  ArrayRef<Parameter> ours = first->named->parameters;
  ArrayRef<Parameter> theirs = second->named->parameters;
  for (auto [a, b] : llvm::zip(ours, theirs))
    if (a.direction != b.direction || !unify(within(first, a.type), within(second, b.type)))
      return false;
  ArrayRef<Parameter> extra =
      ours.size() > theirs.size() ? ours.drop_front(theirs.size()) : theirs.drop_front(ours.size());
  return llvm::all_of(extra, [](const Parameter &p) { return p.isOptional || p.defaultValue; });
}

} // namespace braid::p4_16
