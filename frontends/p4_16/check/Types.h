//===- Types.h - The types of P4-16, with substitution and unification ----===//

#pragma once

#include "frontends/p4_16/syntax/Arena.h"
#include "frontends/p4_16/syntax/Ast.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/FoldingSet.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVector.h"

#include <optional>
#include <string>
#include <vector>

namespace braid::p4_16 {

struct Callable;
struct Expr;
struct Symbol;
struct Type;

struct Annotation {
  const ast::Annotation *syntax = nullptr;
  /// The body, if it consists of expressions.
  ArrayRef<const Expr *> values;
};
using Annotations = ArrayRef<Annotation>;

/// Ignores structured annotations, to which the language gives no meaning.
const Annotation *findAnnotation(Annotations annotations, StringRef name);
/// Whether `@noWarn` names the warning.
bool isSilenced(Annotations annotations, StringRef warning);

/// A field of a struct, header or union, or a member of an enumeration.
struct Field {
  ast::Name name;
  const Type *type = nullptr;
  Annotations annotations;
  /// Of a member of a serializable enum.
  const Expr *value = nullptr;
};

struct Parameter {
  ast::Name name;
  Direction direction = Direction::None;
  const Type *type = nullptr;
  const Expr *defaultValue = nullptr;
  bool isOptional = false;
  Annotations annotations;
  Symbol *symbol = nullptr;

  bool isWritten() const { return direction == Direction::Out || direction == Direction::InOut; }
};

inline bool haveSameNames(ArrayRef<Parameter> first, ArrayRef<Parameter> second) {
  return llvm::equal(first, second, [](const Parameter &a, const Parameter &b) {
    return a.name.text == b.name.text;
  });
}

/// What a declaration says of a type, in terms of its type parameters.
struct NamedType {
  const ast::Decl *decl = nullptr;
  ast::Name name;
  Annotations annotations;
  ArrayRef<const Type *> typeParameters;
  std::vector<Field> fields;
  llvm::DenseMap<StringRef, unsigned> fieldIndex;
  /// What a `type` or a serializable enum stands on.
  const Type *base = nullptr;
  /// Those of `apply`.
  ArrayRef<Parameter> parameters;
  llvm::SmallVector<const Callable *, 1> constructors;
  llvm::SmallVector<const Callable *, 0> methods;

  std::optional<unsigned> findField(StringRef field) const;
};

/// Types are interned, so equal types are one object.
struct Type : llvm::FoldingSetNode {
  enum Kind : uint8_t {
    /// The type of something that has been reported as wrong. It agrees with every type.
    Invalid,
    Void,
    Bool,
    Bit,
    Int,
    Varbit,
    /// `int`, of any precision.
    Integer,
    String,
    Error,
    MatchKind,
    Enum,
    SerializableEnum,
    NewType,
    Struct,
    Header,
    Union,
    Tuple,
    List,
    Array,
    Extern,
    Parser,
    Control,
    Package,
    /// A type parameter.
    Variable,
    /// A type argument that is being inferred.
    Unknown,
    DontCare,
    // No program can spell these.
    Table,
    ApplyResult,
    ActionRun,
    ValueSet,
    // Literals that take their type from where they are used.
    Sequence,
    Record,
    Default,
    InvalidHeader,
  };

  Kind kind = Invalid;
  /// A width, or the length of an array.
  unsigned size = 0;
  const NamedType *named = nullptr;
  /// Type arguments, or the elements of a tuple, or the element of a list or array.
  ArrayRef<const Type *> arguments;
  /// The types of the fields of a struct, header, union or tuple.
  ArrayRef<const Type *> parts;
  /// One bit for the kind of this type and of each type among its arguments.
  uint64_t mentioned = 0;
  uint64_t scalars = 1;
  unsigned depth = 0;
  /// What an `Unknown` has turned out to be.
  mutable const Type *solution = nullptr;
  /// Known to obey the nesting rules.
  mutable bool isWellFormed = false;

  template <typename... Kinds>
  bool is(Kinds... kinds) const {
    return ((kind == kinds) || ...);
  }
  bool mentions(Kind other) const { return (mentioned >> other & 1) != 0; }
  bool isFixedWidth() const { return is(Bit, Int); }
  bool isNumber() const { return is(Bit, Int, Integer); }
  bool hasFields() const { return is(Struct, Header, Union); }
  bool isObject() const { return is(Extern, Parser, Control, Package); }
  bool isUntyped() const { return is(Integer, Sequence, Record, Default, InvalidHeader); }
  /// A block's parameter of such a type is not passed, but becomes part of the instance.
  bool isFixedAtApply() const { return is(Integer, String, MatchKind, List); }
  bool isStack() const { return is(Array) && element()->is(Header, Union); }
  /// Whether it can be a key of a table or of a `select`.
  bool isMatchable() const {
    return representation()->is(Bit, Int, Bool, Enum, Error, Variable, Invalid);
  }
  bool isExtern(StringRef name) const { return is(Extern) && named->name.text == name; }
  const Type *element() const { return arguments.front(); }
  /// The type that holds the bits of a `type` or a serializable enum; otherwise this type.
  const Type *representation() const;

  /// As a program would write it.
  std::string str() const;
  /// In backticks, or in words if the type has no spelling.
  std::string describe() const;

  void Profile(llvm::FoldingSetNodeID &id) const; // NOLINT(readability-identifier-naming)
};

/// The fewest and most bits that a value takes in a packet.
struct SizeRange {
  uint64_t min = 0;
  uint64_t max = 0;
};
/// Nothing if the type cannot be serialized.
std::optional<SizeRange> serializedSize(const Type *type);

class TypeContext {
public:
  explicit TypeContext(Arena &arena) : arena(arena) {}

  const Type *get(Type::Kind kind, unsigned size = 0, ArrayRef<const Type *> arguments = {},
                  const NamedType *named = nullptr);
  const Type *invalid() { return get(Type::Invalid); }
  const Type *boolean() { return get(Type::Bool); }
  const Type *bit(unsigned width) { return get(Type::Bit, width); }
  const Type *variable(ast::Name name);
  /// A fresh stand-in for the argument of the type parameter `variable`.
  const Type *unknown(const Type *variable);

  const Type *substitute(const Type *type, ArrayRef<const Type *> variables,
                         ArrayRef<const Type *> values);
  /// The type of something that the declaration of `owner` gives as `member`.
  const Type *within(const Type *owner, const Type *member) {
    return substitute(member, owner->named->typeParameters, owner->arguments);
  }
  /// Replaces each solved `Unknown`.
  const Type *resolve(const Type *type);
  /// Solves unknowns so that the types agree. Parsers and controls agree if their parameters do.
  bool unify(const Type *first, const Type *second);

private:
  bool unifyBlocks(const Type *first, const Type *second);

  Arena &arena;
  llvm::FoldingSet<Type> types;
  const Type *plainTypes[Type::InvalidHeader + 1] = {};
  unsigned unknowns = 0;
};

} // namespace braid::p4_16
