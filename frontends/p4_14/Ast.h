//===- Ast.h - A P4-14 program, as parsed and as checked ------------------===//
//
// The parser fills in names and `Expr`s. The checker resolves them into pointers and `Term`s, in
// the members under "Checked".
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Token.h"

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringMap.h"

#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace braid::p4_14 {

using frontend::SourceRange;

/// The widest field, register or constant, in bits.
constexpr unsigned maxWidth = 16384;

struct Name {
  llvm::StringRef text;
  SourceRange range;

  explicit operator bool() const { return !text.empty(); }
};

/// `text` in backticks, for a message.
inline std::string quote(llvm::StringRef text) { return "`" + text.str() + "`"; }
inline std::string quote(const Name &name) { return quote(name.text); }

enum class Operator : uint8_t {
  Negate,
  Complement,
  Not,
  Multiply,
  Divide,
  Remainder,
  Add,
  Subtract,
  ShiftLeft,
  ShiftRight,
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

inline bool isComparison(Operator op) { return op >= Operator::Less && op <= Operator::NotEqual; }
inline bool isShift(Operator op) { return op == Operator::ShiftLeft || op == Operator::ShiftRight; }
inline bool isLogical(Operator op) { return op == Operator::Not || op >= Operator::And; }

/// An expression as written.
struct Expr {
  enum class Kind : uint8_t { Number, Name, Index, Member, Valid, Current, Unary, Binary };

  Kind kind;
  SourceRange range;
  Operator op = Operator::Add;
  /// The spelling of a number, the name, or the member.
  Name name = {};
  const Expr *lhs = nullptr;
  const Expr *rhs = nullptr;
};

struct Pragma {
  Name name;
  llvm::ArrayRef<frontend::Token> arguments;
};

struct Declaration {
  Name name;
  std::vector<Pragma> pragmas;

  const Pragma *findPragma(llvm::StringRef pragmaName) const;
};

//===----------------------------------------------------------------------===//
// Headers and checked expressions
//===----------------------------------------------------------------------===//

struct ValueType {
  unsigned width = 0;
  bool isSigned = false;

  bool operator==(const ValueType &) const = default;
};

struct Field {
  Name name;
  /// Null for `*`.
  const Expr *widthExpr = nullptr;
  bool isSaturating = false;
  /// The checker sets the width; for `*` it is the largest.
  ValueType type;

  // Checked.
  unsigned offset = 0;
  bool isVariable = false;
};

struct Term;

struct HeaderType : Declaration {
  std::vector<Field> fields;
  const Expr *lengthExpr = nullptr;
  const Expr *maxLengthExpr = nullptr;

  // Checked.
  llvm::StringMap<const Field *> fieldsByName;
  unsigned fixedWidth = 0;
  const Field *variableField = nullptr;
  /// In bytes. Its fields have no instance.
  const Term *length = nullptr;
};

struct Instance : Declaration {
  struct Initializer {
    Name fieldName;
    const Expr *valueExpr = nullptr;
    // Checked.
    const Field *field = nullptr;
    const Term *value = nullptr;
  };

  Name typeName;
  bool isMetadata = false;
  /// Null unless this is a stack.
  const Expr *sizeExpr = nullptr;
  std::vector<Initializer> initializers;

  // Checked.
  const HeaderType *type = nullptr;
  unsigned stackSize = 0;
};

/// A header, metadata, a whole stack or one of its elements.
struct HeaderRef {
  enum class Part : uint8_t { Whole, Element, Next, Last };

  const Instance *instance = nullptr;
  Part part = Part::Whole;
  unsigned index = 0;

  bool isStack() const { return part == Part::Whole && instance->sizeExpr; }
  HeaderRef element(unsigned at) const { return {instance, Part::Element, at}; }
  /// As in the source: `vlan[1]`.
  std::string spelling() const;
};

enum class Slot : char;

struct Parameter {
  Name name;

  // Checked.
  /// What the action needs it to be, such as a field list, if a value will not do.
  std::optional<Slot> reference;
  /// Inferred from its uses.
  ValueType type;
};

/// An expression with its names resolved and its constants folded.
struct Term {
  enum class Kind : uint8_t {
    Constant,
    Field,
    Parameter,
    Valid,
    Current,
    Unary,
    Binary,
    // The rest are not values.
    Header,
    Object,

  };

  Kind kind;
  SourceRange range;
  Operator op = Operator::Add;
  /// A constant, in two's complement, with room for its sign.
  llvm::APInt value = llvm::APInt();
  /// The width of `current`, or the one written before a constant (else 0).
  unsigned width = 0;
  unsigned offset = 0;
  HeaderRef header = {};
  const Field *field = nullptr;
  Parameter *parameter = nullptr;
  /// A field list, calculation, counter, meter or register, as its place demands.
  const Declaration *object = nullptr;
  const Term *lhs = nullptr;
  const Term *rhs = nullptr;

  bool isConstant() const { return kind == Kind::Constant; }
  /// Whether its value is true or false.
  bool isBoolean() const;
  /// The type of a constant on its own: as wide as it was written, or as it needs.
  ValueType constantType() const;
};

/// The type in which an operator on both is evaluated: the wider, and signed only if both are.
ValueType commonType(ValueType lhs, ValueType rhs);
/// The type of a value. Its width is 0 while that of a parameter in it is not yet known.
ValueType typeOf(const Term &term);
/// The type to which a binary operator converts its operands (a shift, only the left one).
ValueType operandType(const Term &binary, ValueType lhs, ValueType rhs);

//===----------------------------------------------------------------------===//
// Field lists and checksums
//===----------------------------------------------------------------------===//

struct FieldList : Declaration {
  std::vector<const Expr *> entryExprs;

  // Checked.
  /// Fields and constants, with headers and other lists spelled out.
  std::vector<const Term *> entries;
  /// Where it includes `payload`, if it does.
  SourceRange payload;
};

enum class Algorithm : uint8_t {
  Crc16,
  Crc32,
  Crc16Custom,
  Crc32Custom,
  Crc16Ccitt,
  Xxh64,
  Csum16,
  Xor16,
  Identity,
  Random
};

struct Calculation : Declaration {
  std::vector<Name> inputNames;
  Name algorithmName;
  const Expr *outputWidthExpr = nullptr;

  // Checked.
  const FieldList *input = nullptr;
  /// Empty if unknown, which is an error once the calculation is used.
  std::optional<Algorithm> algorithm;
  /// UDP's rule: a result of zero is sent as all ones.
  bool avoidsZero = false;
  unsigned outputWidth = 0;
};

struct CalculatedField : Declaration {
  struct Clause {
    bool isUpdate = false;
    Name calculationName;
    const Expr *conditionExpr = nullptr;
    // Checked.
    const Calculation *calculation = nullptr;
    const Term *condition = nullptr;
  };

  const Expr *fieldExpr = nullptr;
  std::vector<Clause> clauses;

  // Checked.
  const Term *field = nullptr;
};

//===----------------------------------------------------------------------===//
// Parsers
//===----------------------------------------------------------------------===//

struct Control;
struct ParserState;

struct ValueSet : Declaration {
  // Checked.
  /// 0 if no `select` uses the set.
  unsigned width = 0;
  unsigned size = 0;
};

/// `extract(target)`, or `set_metadata(target, value)`.
struct ParserStatement {
  SourceRange range;
  const Expr *targetExpr = nullptr;
  const Expr *valueExpr = nullptr;

  // Checked.
  const Term *target = nullptr;
  const Term *value = nullptr;

  bool isExtract() const { return !valueExpr; }
};

struct Transition {
  enum class Kind : uint8_t { Return, Raise, Drop };

  Kind kind = Kind::Return;
  /// A state, a control or an exception.
  Name name;

  // Checked.
  const ParserState *state = nullptr;
  const Control *control = nullptr;
};

struct SelectCase {
  /// `default` has no value.
  struct Label {
    const Expr *valueExpr = nullptr;
    const Expr *maskExpr = nullptr;
    // Checked. Both are as wide as all the keys together.
    llvm::APInt value, mask;
    const ValueSet *valueSet = nullptr;
  };

  std::vector<Label> labels;
  Transition transition;
};

/// A parser function, or the handler of a parser exception.
struct ParserState : Declaration {
  std::vector<ParserStatement> statements;
  std::vector<const Expr *> keyExprs;
  /// A plain `return` is one case, with no keys and no labels.
  std::vector<SelectCase> cases;

  // Checked.
  std::vector<const Term *> keys;
};

//===----------------------------------------------------------------------===//
// State, actions, tables and controls
//===----------------------------------------------------------------------===//

struct Table;

/// A counter, meter or register.
struct Memory : Declaration {
  enum class Unit : uint8_t { Packets, Bytes, PacketsAndBytes };

  Name unitName, tableName, layoutName;
  bool isDirect = false, isSigned = false, isSaturating = false;
  const Expr *countExpr = nullptr;
  const Expr *widthExpr = nullptr;
  const Expr *resultExpr = nullptr;

  // Checked.
  Unit unit = Unit::Packets;
  const Table *table = nullptr;
  uint64_t count = 0;
  /// A register's width, or a counter's `min_width`.
  unsigned width = 0;
  const Term *result = nullptr;

  unsigned indexWidth() const;
};

struct Primitive;

struct Call {
  Name callee;
  SourceRange range;
  std::vector<const Expr *> arguments;
};

/// A primitive, or else the passing of one argument to a parameter of an inlined action.
struct Step {
  SourceRange range;
  const Primitive *primitive = nullptr;
  Parameter *parameter = nullptr;
  llvm::SmallVector<const Term *, 4> arguments = {};
};

struct Action : Declaration {
  std::vector<Parameter> parameters;
  std::vector<Call> calls;

  // Checked.
  /// The body with all calls to actions inlined.
  std::vector<Step> steps;
};

struct ActionSelector : Declaration {
  Name keyName;

  // Checked.
  const Calculation *key = nullptr;
};

struct ActionProfile : Declaration {
  std::vector<Name> actionNames;
  const Expr *sizeExpr = nullptr;
  Name selectorName;

  // Checked.
  std::vector<const Action *> actions;
  uint64_t size = 0;
  const ActionSelector *selector = nullptr;
};

struct Table : Declaration {
  struct Key {
    const Expr *valueExpr = nullptr;
    const Expr *maskExpr = nullptr;
    /// The checker turns `valid` into `exact`, on a `Valid` term.
    Name matchKind;
    // Checked.
    const Term *value = nullptr;
    std::optional<llvm::APInt> mask;
  };

  std::vector<Key> keys;
  std::vector<Name> actionNames;
  Name profileName;
  const Expr *sizeExpr = nullptr;
  const Expr *minSizeExpr = nullptr;
  const Expr *maxSizeExpr = nullptr;
  const Expr *timeoutExpr = nullptr;
  Call defaultCall;
  bool isDefaultConst = false;

  // Checked.
  std::vector<const Action *> actions;
  const ActionProfile *profile = nullptr;
  /// 0 if the program gives none.
  uint64_t size = 0;
  bool supportsTimeout = false;
  /// It need not be among `actions`.
  const Action *defaultAction = nullptr;
  std::vector<const Term *> defaultArguments;
  std::vector<const Memory *> directCounters, directMeters, directRegisters;
};

struct Statement;
using Block = std::vector<Statement>;

struct Statement {
  enum class Kind : uint8_t { Apply, If, Call };
  struct ActionCase {
    std::vector<Name> labels;
    Block body;
    // Checked.
    std::vector<const Action *> actions;
    bool isDefault = false;
  };

  Kind kind = Kind::Apply;
  SourceRange range;
  /// The table or the control.
  Name name;
  const Expr *conditionExpr = nullptr;
  /// The branches of an `if`. The checker moves the `hit` and `miss` cases here.
  Block thenBlock, elseBlock;
  std::vector<ActionCase> cases;

  // Checked.
  const Term *condition = nullptr;
  const Table *table = nullptr;
  const Control *control = nullptr;
};

struct Control : Declaration {
  Block body;
};

/// Calls `visit` on each statement of `block`, also in nested blocks and in the controls it calls.
void walkInlined(const Block &block, llvm::function_ref<void(const Statement &)> visit);

/// Owns every node. Deques keep addresses stable.
struct Program {
  std::deque<HeaderType> headerTypes;
  std::deque<Instance> instances;
  std::deque<FieldList> fieldLists;
  std::deque<Calculation> calculations;
  std::deque<CalculatedField> calculatedFields;
  std::deque<ValueSet> valueSets;
  std::deque<ParserState> states, handlers;
  std::deque<Memory> counters, meters, registers;
  std::deque<Action> actions;
  std::deque<ActionSelector> selectors;
  std::deque<ActionProfile> profiles;
  std::deque<Table> tables;
  std::deque<Control> controls;
  std::deque<Expr> exprs;
  std::deque<Term> terms;
  /// The first token, for errors about what the program lacks.
  SourceRange beginning;

  // Checked.
  const Instance *standardMetadata = nullptr;
  const ParserState *start = nullptr;
  /// Null if the program has none.
  const Control *egress = nullptr;
  /// The controls that the parser and its handlers return to, in order of first mention.
  llvm::SmallSetVector<const Control *, 2> entryControls;
};

} // namespace braid::p4_14
