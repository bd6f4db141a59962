//===- Ast.h - The syntax of an NPL program -------------------------------===//

#pragma once

#include "frontends/common/Token.h"

#include "llvm/ADT/APInt.h"

#include <deque>
#include <string>
#include <vector>

namespace braid::npl::ast {

using frontend::SourceRange;

/// The texts between `<!` and `!>` that stand before something.
using Attributes = std::vector<llvm::StringRef>;

struct Name {
  llvm::StringRef text;
  SourceRange range;
};

struct Expr {
  enum class Kind : uint8_t {
    Number,
    String,
    Name,
    Member,
    Index,
    Slice,
    Call,
    List,
    Unary,
    Binary
  };

  Kind kind = Kind::Number;
  SourceRange range;
  /// The name, the member, the operator, or the string without its quotes.
  llvm::StringRef text;
  /// The base or the callee comes first.
  std::vector<const Expr *> operands;
  /// As wide as it was written: four bits for each hexadecimal digit.
  llvm::APInt number = llvm::APInt();
  Attributes attributes;

  bool isName(llvm::StringRef name) const { return kind == Kind::Name && text == name; }
  bool isNull() const { return isName("NULL"); }
};

struct Statement;
using Body = std::vector<Statement>;

/// An arm of an `if` or a `switch`. An `else` or a `default` has no `label`.
struct Arm {
  SourceRange range;
  const Expr *label = nullptr;
  const Expr *mask = nullptr;
  Body body;
};

struct Statement {
  enum class Kind : uint8_t { Assign, Call, If, Switch, NextNode, RootNode, EndNode };

  Kind kind = Kind::Call;
  SourceRange range;
  const Expr *target = nullptr;
  /// What is assigned, called, tested or named.
  const Expr *value = nullptr;
  std::vector<Arm> arms;
};

/// A member of a struct, a table or a register, or a parameter.
struct Field {
  /// `bit`, `varbit`, `const`, `list`, `string`, or a declared name.
  Name type;
  const Expr *width = nullptr;
  Name name;
  const Expr *count = nullptr;
  const Expr *reset = nullptr;
  bool isKey = false;
  bool isOut = false;
  Attributes attributes;
};

/// An overlay, a member of an enum, or a property of a table or a directive.
struct Setting {
  Name name;
  const Expr *value = nullptr;
  Attributes attributes;
};

struct Method {
  Name name;
  std::vector<Field> parameters;
};

struct Declaration {
  enum class Kind : uint8_t {
    Enum,
    AutoEnum,
    Struct,
    Bus,
    Packet,
    Strength,
    Register,
    Table,
    SpecialFunction,
    Extern,
    DynamicTable,
    Function,
    Node,
    Program,
  };

  Kind kind = Kind::Struct;
  Name name;
  /// The struct of an instance, or the special function of an `sfc`.
  Name type;
  std::vector<Field> fields;
  std::vector<Setting> settings;
  /// An extern has one.
  std::vector<Method> methods;
  const Expr *headerLength = nullptr;
  Body keyConstruct;
  /// For a table, its `fields_assign`.
  Body body;
  Attributes attributes;
};

/// `@NPL_PRAGMA(object, property: value, ...)`
struct Directive {
  SourceRange range;
  std::string text;
  const Expr *object = nullptr;
  std::vector<Setting> properties;
};

struct Program {
  std::vector<Declaration> declarations;
  std::vector<Directive> directives;
  /// The attributes that describe no declaration.
  std::vector<Name> looseAttributes;
  std::deque<Expr> expressions;
};

} // namespace braid::npl::ast
