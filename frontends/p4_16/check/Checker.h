//===- Checker.h - From the syntax tree to a checked program --------------===//
//
// Checks each declaration once, as it stands: type parameters are opaque, and constructor
// parameters have no values. That finds nearly every error, even in code that is never used.
//
// Then it instantiates. Each instance of a parser or control, and each use of a generic function,
// is checked again with the arguments filled in. The same code thus folds whatever has become
// constant and leaves a monomorphic program, with no separate evaluator or substitution pass.
//
// A wrong expression is reported once and gets the type `Invalid`, which agrees with everything.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/p4_16/check/Program.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVector.h"

#include <deque>
#include <functional>
#include <map>
#include <vector>

namespace braid::p4_16 {

/// In backticks.
inline std::string quote(const llvm::Twine &text) { return ("`" + text + "`").str(); }
/// "1 argument", "2 arguments".
std::string counted(size_t count, StringRef noun);

class Checker {
public:
  Checker(Arena &arena, const frontend::SourceManager &sources,
          frontend::DiagnosticEngine &diagnostics);

  /// The result is complete only if no error was reported.
  Program check(ArrayRef<const ast::Decl *> decls);

private:
  using Report = frontend::DiagnosticEngine::Report;
  using Twine = llvm::Twine;
  using Exprs = llvm::SmallVector<const Expr *>;
  using TypeList = llvm::SmallVector<const Type *>;

  /// Where in the program the checker is.
  struct Context {
    enum Place : uint8_t { TopLevel, Locals, ParserState, Apply, Action, Function, Key, Property };
    Place place = TopLevel;
    /// The enclosing parser or control.
    const ast::ObjectDecl *block = nullptr;
    /// The instance that is being built. Null on the first pass over a block.
    Instance *instance = nullptr;
    /// No type parameter or constructor parameter lacks its value.
    bool isConcrete = true;
    /// This code has been checked before, so its warnings have been given.
    bool isRepeat = false;
    /// Only the type of the expression matters, as in front of `minSizeInBits`.
    bool isUnevaluated = false;
    const Callable *callable = nullptr;
    const Type *thisType = nullptr;
    unsigned loops = 0;

    bool inParser() const { return block && block->kind == ast::Decl::Parser; }
  };

  class Scope {
  public:
    explicit Scope(Checker &checker) : checker(checker), mark(checker.openSymbols.size()) {
      ++checker.scopeDepth;
    }
    ~Scope();

  private:
    Checker &checker;
    size_t mark;
  };

  // Names, annotations and the top level (Checker.cpp).
  Report error(SourceRange range, const Twine &message) {
    return diagnostics.error(range, message);
  }
  /// Reports an error, and yields an invalid expression.
  const Expr *fail(SourceRange range, const Twine &message, const ast::Name &related = {});
  void warn(StringRef name, SourceRange range, const Twine &message, Annotations unless = {});
  Symbol *declare(Symbol::Kind kind, const ast::Name &name, const Type *type,
                  Annotations annotations = {});
  Symbol *find(const ast::Name &name) const;
  /// Reports a name that is not declared. `what` is "type", "action" and so on, or empty.
  Symbol *lookup(const ast::Name &name, StringRef what = "");
  void warnIfDeprecated(Annotations annotations, const ast::Name &use);
  void warnIfUnused(const Symbol &symbol);
  void warnAboutUnusedGlobals(ArrayRef<Symbol *> globals);
  void checkDeclaration(const ast::Decl &decl);
  void declareErrors(ArrayRef<const ast::Decl *> decls);
  void checkMain();
  Annotations checkAnnotations(ast::Annotations syntax);
  void checkAnnotationValues(const Annotation &annotation);
  /// The full control-plane name of something declared in the current instance.
  StringRef makeApiName(const ast::Name &name, Annotations annotations, StringRef prefix);
  StringRef currentPrefix() const { return context.instance ? context.instance->apiName : ""; }
  /// Counts nodes against the limit on the size of the instantiated program.
  bool isOverBudget(SourceRange range, uint64_t nodes = 1);

  // Types (CheckTypes.cpp).
  const Type *checkType(const ast::TypeRef &syntax);
  /// A type of which values exist, so not `void` and with no `_`.
  const Type *checkValueType(const ast::TypeRef &syntax);
  const Type *checkNamedType(const ast::TypeRef &syntax, bool mayInfer);
  const Type *checkTypeOf(const Symbol *symbol, const ast::TypeRef &syntax, bool mayInfer);
  const Type *checkWellFormed(const Type *type, SourceRange range);
  bool checkContents(const Type *type, SourceRange range);
  TypeList checkTypeArguments(ArrayRef<const ast::TypeRef *> syntax, bool isSpecialized,
                              ArrayRef<const Type *> parameters, const ast::Name &declared,
                              SourceRange range);
  /// Declares the names, as new variables or else as aliases of `values`.
  ArrayRef<const Type *> declareTypeParameters(ArrayRef<ast::Name> names,
                                               ArrayRef<const Type *> values = {});
  NamedType *makeNamedType(const ast::Decl &decl);
  const Type *declareNamedType(Type::Kind kind, const NamedType *named);
  bool addField(NamedType &named, const Field &field);
  void checkAlias(const ast::TypeDecl &decl);
  void checkAggregate(const ast::TypeDecl &decl);
  void checkLengthAnnotation(const ast::Field &field, const NamedType &header);
  void checkEnum(const ast::TypeDecl &decl);

  // Expressions (CheckExpressions.cpp).
  Expr *make(Expr::Kind kind, const Type *type, SourceRange range,
             ArrayRef<const Expr *> operands = {});
  Expr *clone(const Expr *expr, SourceRange range);
  const Expr *makeInvalid(SourceRange range);
  const Expr *makeConstant(const Type *type, const llvm::APInt &value, SourceRange range);
  const Expr *makeBool(bool value, SourceRange range);
  const Expr *makeText(const Type *type, StringRef text, SourceRange range);
  /// `hint` helps to infer a call's result type, and binds nothing.
  const Expr *checkExpr(const ast::Expr &syntax, const Type *hint = nullptr);
  const Expr *checkAs(const ast::Expr &syntax, const Type *type, const ast::Name &declared = {});
  const Expr *checkNumber(const ast::Expr &syntax);
  const Expr *checkReference(const ast::Expr &syntax);
  const Expr *checkBraces(const ast::Expr &syntax);
  const Expr *checkMember(const ast::Expr &syntax);
  const Expr *checkTypeMember(const ast::Expr &syntax);
  const Expr *checkStackMember(const Expr *stack, const ast::Expr &syntax);
  const Expr *checkIndex(const ast::Expr &syntax);
  const Expr *checkSlice(const ast::Expr &syntax);
  const Expr *partOf(const Expr *base, unsigned index, SourceRange range);
  /// Reports a value that is not known at compile time. `what` reads like "a label".
  bool requireConstant(const Expr *expr, const Twine &what);
  /// A number that is known here and now. Nothing after an error.
  std::optional<int64_t> checkSmallConstant(const ast::Expr &syntax, const Twine &what, int64_t low,
                                            int64_t high);
  std::optional<int64_t> smallConstant(const Expr *expr, const Twine &what, int64_t low,
                                       int64_t high);
  bool requireWritable(const Expr *expr);

  // Operators (CheckOperators.cpp).
  const Expr *checkUnary(Operator op, const Expr *operand, SourceRange range);
  const Expr *checkBinary(Operator op, const Expr *left, const Expr *right, SourceRange range);
  const Expr *checkArithmetic(Operator op, const Expr *left, const Expr *right, SourceRange range);
  const Expr *checkShift(Operator op, const Expr *left, const Expr *right, SourceRange range);
  const Expr *checkConcat(const Expr *left, const Expr *right, SourceRange range);
  const Expr *checkLogical(Operator op, const Expr *left, const Expr *right, SourceRange range);
  const Expr *checkEquality(Operator op, const Expr *left, const Expr *right, SourceRange range);
  const Expr *checkConditional(const Expr *condition, const Expr *ifTrue, const Expr *ifFalse,
                               SourceRange range);
  /// Converts two operands to one type, or reports that `what` cannot combine them.
  bool balance(const Expr *&left, const Expr *&right, StringRef what, SourceRange range);
  const Expr *makeBinary(Operator op, const Type *type, const Expr *left, const Expr *right,
                         SourceRange range);
  const Expr *foldedResult(const Type *type, const llvm::APInt &value, SourceRange range);
  /// Whether two expressions of one type are equal constants, or are written alike.
  bool isSame(const Expr *a, const Expr *b);

  // Conversions (Conversions.cpp).
  /// The implicit conversion. `declared` is what has the type, for a note.
  const Expr *convert(const Expr *value, const Type *type, const ast::Name &declared = {});
  const Expr *convertInteger(const Expr *value, const Type *type, bool isExplicit);
  const Expr *convertSequence(const Expr *value, const Type *type, const ast::Name &declared);
  const Expr *convertRecord(const Expr *value, const Type *type);
  const Expr *mismatch(const Expr *value, const Type *type, const ast::Name &declared);
  const Expr *checkCast(const Expr *value, const Type *type, SourceRange range);
  const Expr *makeCast(const Expr *value, const Type *type, SourceRange range);
  /// A serializable enum as its number; anything else as it is.
  const Expr *asNumber(const Expr *value);
  /// Gives a value a type when its context has none to offer: a sequence becomes a tuple.
  const Expr *settle(const Expr *value);
  const Expr *defaultValue(const Type *type, SourceRange range);

  // Calls (CheckCalls.cpp).
  struct Binding;
  const Expr *checkCall(const ast::Expr &syntax, const Type *hint);
  const Expr *checkFunctionCall(const ast::Expr &syntax, const Type *hint);
  const Expr *checkMethodCall(const Expr *object, const ast::Expr &syntax, const Type *hint);
  const Expr *checkBuiltinMethod(const Expr *object, const ast::Expr &syntax);
  const Expr *checkSizeMethod(const Type *type, const ast::Expr &syntax);
  const Expr *checkApply(const Expr *object, const ast::Expr &syntax);
  const Expr *checkDirectApply(const ast::Expr &syntax);
  void fixCompileTimeArguments(const Instance &block, const Expr &call);
  const Expr *checkConstruct(const ast::Expr &syntax);
  const Symbol *chooseConstructedType(const ast::Expr &syntax);
  /// A default argument, with the type arguments of `owner` filled in.
  const Expr *defaultWithin(const Type *owner, const Expr *value);
  const Expr *construct(const Type *type, ArrayRef<ast::Argument> arguments, SourceRange range);
  bool checkArgumentNames(ArrayRef<ast::Argument> arguments);
  const Callable *chooseOverload(ArrayRef<const Callable *> candidates,
                                 ArrayRef<ast::Argument> arguments, SourceRange range);
  const Expr *bindCall(const Callable &callee, const Expr *object, const ast::Expr &syntax,
                       const Type *hint);
  bool bindArguments(Expr &call, Binding &binding, ArrayRef<ast::Argument> arguments);
  const Expr *bindArgument(const Expr *value, const Parameter &parameter, bool isActionCall);
  /// The arguments that a table gives to `parameters` of `action`.
  std::optional<ArrayRef<const Expr *>>
  bindAction(const Callable &action, ArrayRef<Parameter> parameters, const ast::Expr &syntax);
  bool requireInferred(ArrayRef<const Type *> arguments, const ast::Name &declared,
                       SourceRange range);
  const Expr *checkCoreCall(const Expr *call);
  void checkPacketCall(const Expr *call);

  // Statements and states (CheckStatements.cpp).
  Stmt *makeStmt(Stmt::Kind kind, SourceRange range);
  const Stmt *checkStmt(const ast::Stmt &syntax);
  ArrayRef<const Stmt *> checkStatements(ArrayRef<const ast::Stmt *> syntax);
  const Stmt *checkVariable(const ast::ValueDecl &decl);
  const Expr *checkUnsizedTuple(const ast::ValueDecl &decl, const Type *type);
  void checkConstant(const ast::ValueDecl &decl);
  const Stmt *checkAssignment(const ast::Stmt &syntax);
  const Stmt *checkJump(const ast::Stmt &syntax);
  const Stmt *checkSwitch(const ast::Stmt &syntax);
  const Callable *checkActionLabel(const ast::Expr &label, const Table &table);
  const Stmt *checkLoop(const ast::Stmt &syntax);
  const Expr *checkCollection(const ast::Expr &syntax, const Type *element);

  // Parser states and keysets (CheckStates.cpp).
  void checkStates(const ast::ObjectDecl &decl, Instance &parser);
  void checkSelect(const ast::State &syntax, State &state);
  void checkValueSet(const ast::ValueDecl &decl);
  /// Opens up tuples, which leaves the scalars.
  void flatten(const Expr *value, Exprs &scalars);
  /// Appends one keyset for each scalar of `type`.
  void checkKeyset(const ast::Expr &syntax, const Type *type, Exprs &keysets);
  void checkKeysets(const ast::Expr &syntax, ArrayRef<const Type *> keyTypes, Exprs &keysets,
                    SourceRange keyRange);

  // Functions, blocks and instances (CheckBlocks.cpp).
  /// What a parameter belongs to. Those up to `Block` have a body in P4.
  enum class Owner : uint8_t { Action, Function, Block, BlockType, Extern, Constructor };
  ArrayRef<Parameter> checkParameters(ArrayRef<ast::Field> syntax, Owner owner);
  bool checkParameterType(const Parameter &parameter, Owner owner, SourceRange range);
  /// In the current scope. `constants` gives values to parameters, which then disappear.
  void checkCallable(const ast::CallableDecl &decl, Callable &callable,
                     ArrayRef<const Type *> typeArguments = {},
                     ArrayRef<const Expr *> constants = {});
  Callable *checkCallable(const ast::CallableDecl &decl);
  void declareCallable(const ast::CallableDecl &decl);
  void checkOverload(const Callable &earlier, const Callable &later);
  void specialize(Expr &call, ArrayRef<const Type *> typeArguments);
  void checkExtern(const ast::ObjectDecl &decl);
  void checkObject(const ast::ObjectDecl &decl);
  Callable *checkConstructorParameters(const ast::ObjectDecl &decl);
  void checkConstructorArgument(const Type *constructed, const Type *argument, SourceRange range);
  void checkBlockBody(const ast::ObjectDecl &decl, Instance &block);
  void checkInstance(const ast::ValueDecl &decl);
  /// One object for each element of the array that `shape` declares, or else just one.
  const Expr *instantiateEach(const Expr *value, const ast::TypeRef &shape, const ast::Name &name,
                              Annotations annotations);
  void checkMethodBodies(const ast::ValueDecl &decl, const Type *type);
  void requireImplemented(const Type *type, ArrayRef<const Callable *> implemented,
                          SourceRange range);
  /// Turns each constructor call in `value` into an object.
  const Expr *instantiate(const Expr *value, const ast::Name &name, StringRef prefix,
                          Annotations annotations = {});
  Instance *makeInstance(const Type *type, const ast::Name &name, StringRef prefix,
                         Annotations annotations);
  const Expr *makeObject(const Instance *instance, SourceRange range);
  void buildBlock(Instance &block);
  void countInstance(SourceRange range);
  /// Whether objects are being made, as opposed to merely checked.
  bool isInstantiating() const { return context.instance || !context.block; }

  // Tables (CheckTables.cpp).
  void checkTable(const ast::TableDecl &decl);
  void checkKeys(const ast::TableProperty &property, Table &table);
  void checkActions(const ast::TableProperty &property, Table &table);
  const Callable *findAction(const ast::Expr &reference);
  ActionChoice checkActionChoice(const ast::Expr &syntax, const Table &table, bool isDefault);
  void addImplicitDefault(Table &table);
  void checkSetting(const ast::TableProperty &property, Table &table);
  void checkEntries(const ast::TableProperty &property, Table &table);
  void checkEntryKeyset(const Expr *keyset, const Table::Key &key);
  void assignPriorities(const ast::TableProperty &property, Table &table);
  void applyPriorityAnnotations(const ast::TableProperty &property, Table &table);
  void checkDuplicateEntries(const Table &table);

  Arena &arena;
  const frontend::SourceManager &sources;
  frontend::DiagnosticEngine &diagnostics;
  TypeContext types;
  Program program;
  Context context;
  NamedType *errors;

  llvm::DenseMap<StringRef, Symbol *> symbols;
  std::vector<Symbol *> openSymbols;
  unsigned scopeDepth = 0;
  /// The top-level declaration that is being checked, and its index.
  const ast::Decl *currentDecl = nullptr;
  unsigned position = 0;

  /// Bodies to check once the whole program has been. A queue keeps the stack shallow.
  std::deque<std::function<void()>> pending;
  std::map<std::pair<const Callable *, std::vector<const Type *>>,
           std::vector<std::pair<Exprs, Callable *>>>
      specializations;
  Callable *implicitNoAction = nullptr;
  unsigned instanceCount = 0;
  uint64_t nodeCount = 0;
  bool hasReportedBudget = false;
};

} // namespace braid::p4_16
