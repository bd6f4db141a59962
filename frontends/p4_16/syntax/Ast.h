//===- Ast.h - A P4-16 program as it was written --------------------------===//
//
// The tree never changes after parsing, so the checker can read one declaration many times: once
// for itself, and once for each instance. After a syntax error it has null children, and is not
// checked.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Token.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <cassert>

namespace braid::p4_16 {

using frontend::SourceRange;
using llvm::ArrayRef;
using llvm::StringRef;

enum class Direction : uint8_t { None, In, Out, InOut };

enum class Operator : uint8_t {
  None,
  // Unary.
  Not,
  Complement,
  Negate,
  Plus,
  // Binary.
  Mul,
  Div,
  Mod,
  Add,
  Sub,
  AddSat,
  SubSat,
  Concat,
  Shl,
  Shr,
  BitAnd,
  BitXor,
  BitOr,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Equal,
  NotEqual,
  And,
  Or,
};

StringRef spell(Operator op);
StringRef spell(Direction direction);

namespace ast {

struct Decl;
struct Expr;

struct Name {
  StringRef text;
  SourceRange range;
  /// Written with a leading `.`, so it is looked up at top level.
  bool isGlobal = false;
};

struct TypeRef {
  enum Kind : uint8_t {
    Bool,
    Error,
    MatchKind,
    String,
    Void,
    DontCare,
    Integer,
    Bit,
    Int,
    Varbit,
    Named,
    Tuple,
    List,
    Array,
  };
  Kind kind;
  /// A named type is followed by `<...>`.
  bool isSpecialized;
  SourceRange range;
  Name name;
  /// A width, or the length of an array. Null for plain `bit`.
  const Expr *size;
  /// Type arguments, or the element of an array.
  ArrayRef<const TypeRef *> arguments;
};

/// An argument of a call, or an element in braces. The name may be empty.
struct Argument {
  Name name;
  const Expr *value = nullptr;
};

struct Expr {
  enum Kind : uint8_t {
    Number,
    True,
    False,
    String,
    Reference,
    This,
    /// A type in front of a `.`.
    Type,
    /// `_`, or `default` in a keyset.
    DontCare,
    /// `...`
    Default,
    /// `{#}`
    InvalidHeader,
    Member,
    Index,
    /// `base[high:low]`
    Slice,
    /// `base[low+:width]`
    SizedSlice,
    Unary,
    Binary,
    Conditional,
    Cast,
    Call,
    Construct,
    /// `{a, b}`, or `(a, b)` in a keyset.
    Sequence,
    /// `{x = a, y = b}`
    Record,
    Mask,
    Range,
  };
  Kind kind;
  Operator op;
  /// A call is written with `<...>`.
  bool isSpecialized;
  SourceRange range;
  /// A reference, a member, or the text of a literal.
  Name name;
  const Expr *operands[3];
  const TypeRef *type;
  ArrayRef<const TypeRef *> typeArguments;
  ArrayRef<Argument> arguments;
};

struct Annotation {
  Name name;
  /// Written `@name[...]`.
  bool isStructured = false;
  /// Whether `arguments` holds the body: true if structured, or if the name has a known meaning.
  bool isParsed = false;
  ArrayRef<frontend::Token> body;
  ArrayRef<Argument> arguments;
};
using Annotations = ArrayRef<Annotation>;

const Annotation *findAnnotation(Annotations annotations, StringRef name);

struct Stmt;

struct SwitchCase {
  /// Null for `default`.
  const Expr *label = nullptr;
  SourceRange range;
  /// Null if the case falls through.
  const Stmt *body = nullptr;
};

struct Stmt {
  enum Kind : uint8_t {
    Empty,
    Block,
    Declaration,
    Assign,
    Call,
    If,
    Switch,
    For,
    ForIn,
    Return,
    Exit,
    Break,
    Continue,
  };
  Kind kind;
  /// Of a compound assignment.
  Operator op;
  SourceRange range;
  Annotations annotations;
  /// What is declared, or the variable of a `for`-`in`.
  const Decl *decl;
  const Expr *target;
  /// The value, call, condition or collection.
  const Expr *value;
  const Stmt *body;
  const Stmt *elseBody;
  /// Of a block, or the first clause of a `for`.
  ArrayRef<const Stmt *> statements;
  ArrayRef<const Stmt *> updates;
  ArrayRef<SwitchCase> cases;
};

/// A parameter, a field or a member of an enumeration.
struct Field {
  Annotations annotations;
  Direction direction = Direction::None;
  const TypeRef *type = nullptr;
  Name name;
  const Expr *value = nullptr;
};

struct Decl {
  enum Kind : uint8_t {
    // ValueDecl
    Constant,
    Variable,
    ValueSet,
    Instance,
    // TypeDecl
    Typedef,
    NewType,
    Struct,
    Header,
    Union,
    Enum,
    Errors,
    MatchKinds,
    // CallableDecl
    Action,
    Function,
    ExternFunction,
    Method,
    AbstractMethod,
    Constructor,
    // ObjectDecl
    Extern,
    Parser,
    Control,
    Package,
    // TableDecl
    Table,
  };
  Kind kind;
  Name name;
  Annotations annotations;
  ArrayRef<Name> typeParameters;

  template <typename T>
  const T &as() const {
    assert(T::holds(kind));
    return static_cast<const T &>(*this);
  }
};

struct ValueDecl : Decl {
  static bool holds(Kind kind) { return kind <= Instance; }
  const TypeRef *type;
  /// The initializer, the size of a value set, or the constructor call of an instance.
  const Expr *value;
  /// `= { ... }` after an instance.
  bool hasBody;
  ArrayRef<const Decl *> body;
};

struct TypeDecl : Decl {
  static bool holds(Kind kind) { return kind >= Typedef && kind <= MatchKinds; }
  /// What an alias or a serializable enumeration stands on.
  const TypeRef *base;
  ArrayRef<Field> fields;
};

struct CallableDecl : Decl {
  static bool holds(Kind kind) { return kind >= Action && kind <= Constructor; }
  const TypeRef *result;
  ArrayRef<Field> parameters;
  const Stmt *body;
};

struct SelectCase {
  const Expr *keyset = nullptr;
  Name state;
};

struct State {
  Annotations annotations;
  Name name;
  ArrayRef<const Stmt *> statements;
  /// Invalid if there is no `transition`.
  SourceRange transitionRange;
  /// Empty if the transition is a `select`.
  Name next;
  ArrayRef<const Expr *> selectors;
  ArrayRef<SelectCase> cases;
};

struct ObjectDecl : Decl {
  static bool holds(Kind kind) { return kind >= Extern && kind <= Package; }
  /// Whether a parser or control is defined here, and is not just a type.
  bool hasBody;
  ArrayRef<Field> parameters;
  ArrayRef<Field> constructorParameters;
  /// Local declarations, or the methods of an extern.
  ArrayRef<const Decl *> members;
  ArrayRef<State> states;
  const Stmt *apply;
};

struct KeyElement {
  const Expr *value = nullptr;
  Name matchKind;
  Annotations annotations;
};

struct ActionElement {
  Annotations annotations;
  const Expr *action = nullptr;
};

struct Entry {
  bool isConst = false;
  const Expr *priority = nullptr;
  const Expr *keyset = nullptr;
  const Expr *action = nullptr;
  Annotations annotations;
};

/// `key`, `actions` and `entries` fill their own lists; any other property has a value.
struct TableProperty {
  Annotations annotations;
  bool isConst = false;
  Name name;
  const Expr *value = nullptr;
  ArrayRef<KeyElement> keys;
  ArrayRef<ActionElement> actions;
  ArrayRef<Entry> entries;
};

struct TableDecl : Decl {
  static bool holds(Kind kind) { return kind == Table; }
  ArrayRef<TableProperty> properties;
};

} // namespace ast
} // namespace braid::p4_16
