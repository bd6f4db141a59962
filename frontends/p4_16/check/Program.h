//===- Program.h - A checked P4-16 program --------------------------------===//
//
// What the checker makes of the syntax tree: names are resolved, every expression has a type,
// conversions are explicit and constants are folded. What can be reached from `Program::main` has
// no type variables and no constructor parameters left.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/p4_16/check/Types.h"

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/DenseMap.h"

#include <optional>
#include <vector>

namespace braid::p4_16 {

struct Instance;
struct Stmt;
struct Table;

struct Symbol {
  enum Kind : uint8_t { TypeName, Constant, Variable, Parameter, Object, Function, TableName };
  Kind kind;
  Direction direction;
  /// A type name that still needs its type arguments.
  bool isGeneric;
  bool isUsed;
  /// How many scopes enclose it.
  unsigned depth;
  ast::Name name;
  Annotations annotations;
  const Type *type;
  /// What a use of the name stands for, if that is known.
  const Expr *value;
  Callable *callable;
  const Table *table;
  /// The outer declaration that this one hides, or its previous overload.
  Symbol *hidden;
};

/// When the value of an expression becomes known.
enum class Phase : uint8_t {
  Folded,
  /// At compile time, but only once the enclosing block has been instantiated.
  Instantiation,
  RunTime,
};

enum class Cursor : uint8_t { Next, Last, NextIndex, LastIndex };

struct Expr {
  enum Kind : uint8_t {
    /// Wrong and reported, or else a value that only instantiation will supply.
    Opaque,
    /// A number or Boolean, of any type that has such a representation.
    Number,
    /// A string, or a member of `error`, `match_kind` or a plain enum.
    Text,
    /// The default value of a composite type.
    Zero,
    /// A struct, valid header, tuple, list or array from its operands. While its type is
    /// `Record`, `syntax` has the names.
    Aggregate,
    Object,
    Construct,
    Reference,
    /// Part `index` of a record.
    Member,
    Element,
    /// As many bits as the type has, upward from the second operand.
    Slice,
    /// `index` is a `Cursor`.
    StackCursor,
    Unary,
    Binary,
    Conditional,
    Cast,
    IsValid,
    /// `index` is the new validity.
    SetValid,
    PushFront,
    PopFront,
    /// The operands follow the parameters of `callee`, with null for one that was left out.
    Call,
    ApplyBlock,
    ApplyTable,
    /// `hit` of an `ApplyTable`.
    Hit,
    ActionRun,
    /// `_`, as an argument or a keyset.
    DontCare,
    Mask,
    Range,
  };
  Kind kind = Opaque;
  Operator op = Operator::None;
  Phase phase = Phase::Folded;
  /// Evaluating it may write something, or reject the packet.
  bool hasEffects = false;
  unsigned index = 0;
  SourceRange range;
  const Type *type = nullptr;
  ArrayRef<const Expr *> operands;
  /// The indices of the operands in order of evaluation, if that is not their own order.
  ArrayRef<unsigned> order;
  /// The exact value, read as signed.
  llvm::APInt number;
  StringRef text;
  const ast::Expr *syntax = nullptr;
  const Symbol *symbol = nullptr;
  const Callable *callee = nullptr;
  /// What a method is called on.
  const Expr *object = nullptr;
  /// Those of the callee, with type arguments filled in.
  ArrayRef<Parameter> parameters;
  const Instance *instance = nullptr;
  const Table *table = nullptr;

  bool isInvalid() const { return type->is(Type::Invalid); }
  bool isFolded() const { return phase == Phase::Folded; }
  bool isConstant() const { return phase != Phase::RunTime; }
};

/// The declaration of the variable or field that `expr` names, if it names one.
inline ast::Name declaredName(const Expr *expr) {
  if (expr->kind == Expr::Member && expr->operands.front()->type->hasFields())
    return expr->operands.front()->type->named->fields[expr->index].name;
  return expr->kind == Expr::Reference ? expr->symbol->name : ast::Name();
}

struct SwitchCase {
  ArrayRef<const Expr *> labels;
  ArrayRef<const Callable *> actions;
  bool isDefault = false;
  const Stmt *body = nullptr;
};

struct Stmt {
  enum Kind : uint8_t {
    Block,
    Variable,
    /// In a compound assignment, `target` is also the first operand of `value`.
    Assign,
    Evaluate,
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
  SourceRange range;
  /// Of a block.
  Annotations annotations;
  const Symbol *variable;
  const Expr *target;
  const Expr *value;
  const Stmt *body;
  const Stmt *elseBody;
  ArrayRef<const Stmt *> statements;
  ArrayRef<const Stmt *> updates;
  ArrayRef<SwitchCase> cases;
};

/// An action, function, method or constructor.
struct Callable {
  ast::Decl::Kind kind;
  /// An action of a control, as opposed to one at top level.
  bool isLocal;
  /// A function that is checked anew for each choice of type arguments and constant arguments.
  bool isTemplate;
  /// The index of the top-level declaration that holds it.
  unsigned position;
  ast::Name name;
  const ast::CallableDecl *decl;
  Annotations annotations;
  ArrayRef<const Type *> typeParameters;
  ArrayRef<Parameter> parameters;
  const Type *result;
  const Stmt *body;
  StringRef apiName;
};

/// An action of a table, and the values of its directionless parameters.
struct ActionChoice {
  const Callable *action = nullptr;
  ArrayRef<const Expr *> data;
};

struct Table {
  struct Key {
    const Expr *value = nullptr;
    StringRef matchKind;
    StringRef apiName;
    Annotations annotations;
  };
  struct Action {
    const Callable *action = nullptr;
    /// The arguments of the parameters that have a direction.
    ArrayRef<const Expr *> bound;
    Annotations annotations;
    SourceRange range;
    bool isDefaultOnly = false;
  };
  struct Entry {
    SourceRange range;
    ArrayRef<const Expr *> keysets;
    ActionChoice choice;
    /// The larger wins.
    std::optional<int64_t> priority;
    bool isConst = false;
  };
  /// Any other property. It has a value, or else it names an action.
  struct Setting {
    ast::Name name;
    const Expr *value = nullptr;
    ActionChoice choice;
    bool isConst = false;
  };

  ast::Name name;
  StringRef apiName;
  Annotations annotations;
  std::vector<Key> keys;
  std::vector<Action> actions;
  llvm::DenseMap<const Callable *, unsigned> actionIndex;
  std::vector<Entry> entries;
  std::vector<Setting> settings;
  ActionChoice defaultChoice;
  bool hasConstDefault = false;
  bool hasConstEntries = false;

  /// Whether the keys alone cannot say which of two matching entries wins.
  bool needsPriorities() const {
    return llvm::any_of(keys, [](const Key &key) {
      return key.matchKind != "exact" && key.matchKind != "lpm" && key.matchKind != "selector";
    });
  }
  const Action *findAction(const Callable *action) const {
    auto found = actionIndex.find(action);
    return found == actionIndex.end() ? nullptr : &actions[found->second];
  }
  void addAction(const Action &listed) {
    actionIndex.try_emplace(listed.action, actions.size());
    actions.push_back(listed);
  }
};

struct SelectCase {
  /// One for each selector. There are none if the case is a value set or the default.
  ArrayRef<const Expr *> keysets;
  const Expr *valueSet = nullptr;
  StringRef target;
};

struct State {
  ast::Name name;
  SourceRange transitionRange;
  ArrayRef<const Stmt *> statements;
  /// Empty if the transition is a `select`.
  StringRef next;
  ArrayRef<const Expr *> selectors;
  ArrayRef<SelectCase> cases;
  Annotations annotations;
};

/// An extern object, value set, parser, control or package.
struct Instance {
  const Type *type = nullptr;
  ast::Name name;
  StringRef apiName;
  Annotations annotations;
  /// The parser or control that declares it; null at top level.
  const Instance *owner = nullptr;
  /// Those of the constructor, with null for one that was left out.
  ArrayRef<const Expr *> arguments;

  // The code of a parser or control.
  ArrayRef<Parameter> parameters;
  std::vector<const Stmt *> variables;
  std::vector<const Instance *> externs;
  std::vector<State> states;
  const Stmt *body = nullptr;
  /// For each parameter of `apply` whose type has no run-time values, the argument that it gets.
  mutable ArrayRef<const Expr *> fixedArguments;
};

struct Program {
  const Instance *main = nullptr;
  /// Extern objects at top level.
  std::vector<const Instance *> externs;
  /// The numbers declared above the type of `main`, which are the architecture's own.
  std::vector<const Symbol *> constants;
  /// Headers annotated `@controller_header`, which a controller knows even if no code uses them.
  std::vector<const Type *> controllerHeaders;
  /// The members of `error`.
  const NamedType *errors = nullptr;
};

} // namespace braid::p4_16
