//===- Checker.h - Resolve the names and check the rules of P4-14 ---------===//
//
// Declarations may come in any order, and each kind has its own namespace. So all are entered
// first, and then checked kind by kind. A check that fails yields null, and what depends on it is
// skipped in silence.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/p4_14/Ast.h"
#include "frontends/p4_14/Primitives.h"
#include "support/Suggest.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"

namespace braid::p4_14 {

constexpr unsigned maxStackSize = 1024;
/// How deep actions, controls or field lists may refer to others of their kind.
constexpr unsigned maxCallDepth = 256;
/// The nodes of the whole program, with those references spelled out.
constexpr uint64_t maxExpandedSize = 1 << 20;

/// What names mean in one place, besides the global ones.
struct Scope {
  /// An action's parameters. Those that are references map to what the caller passed.
  llvm::StringMap<const Term *> parameters = {};
  bool isParser = false;
  std::optional<HeaderRef> latest = {};
  /// In a `length`, the header type whose fields are in sight.
  const HeaderType *lengthOf = nullptr;
};

class Checker {
public:
  Checker(Program &program, frontend::DiagnosticEngine &diagnostics)
      : program(program), diagnostics(diagnostics) {}

  /// Fills in the checked parts of the program. They are complete only if no error is reported.
  void check();

private:
  template <typename T>
  struct Namespace {
    /// As a message names it: "header type".
    llvm::StringRef kind;
    llvm::StringMap<T *> members = {};
  };

  /// Of a control, with its calls inlined.
  struct Extent {
    uint64_t size = 0;
    unsigned depth = 0;
  };

  frontend::DiagnosticEngine::Report error(SourceRange range, const llvm::Twine &message) {
    return diagnostics.error(range, message);
  }

  template <typename T>
  T *lookUp(const Namespace<T> &space, const Name &name) {
    T *found = space.members.lookup(name.text);
    if (!found && !diagnostics.isFull())
      error(name.range, "there is no " + space.kind + " named " + quote(name) +
                            didYouMean(name.text, space.members.keys()));
    return found;
  }

  // Checker.cpp
  template <typename T>
  void declareAll(std::deque<T> &declarations, Namespace<T> &space);
  void checkName(const Declaration &declaration, llvm::StringRef kind);
  void checkPragmas(const Declaration &declaration);
  void declareStandardMetadata();
  bool spend(uint64_t size, SourceRange range);
  bool enter(const Declaration &declaration, const Name &use, llvm::StringRef kind);
  void checkHeaderType(HeaderType &type);
  void checkVariableLength(HeaderType &type, Field &field);
  void checkInstance(Instance &instance);
  void checkFieldList(FieldList &list, const Name &use);
  void addToFieldList(FieldList &list, const Expr &entry);
  void checkCalculation(Calculation &calculation);
  const Calculation *useCalculation(const Name &name, bool mayReadPayload);
  void checkCalculatedField(CalculatedField &calculated);
  void checkMemory(Memory &memory, llvm::StringRef kind);

  // CheckExpressions.cpp
  const Term *make(Term term);
  const Term *resolveValue(const Expr &expr, const Scope &scope);
  const Term *resolveName(const Expr &expr, const Scope &scope);
  const Term *resolveOperation(const Expr &expr, const Scope &scope);
  const Term *resolveValid(const Expr &target, SourceRange range, const Scope &scope);
  const Term *resolveCurrent(const Expr &expr, const Scope &scope);
  const Term *resolveField(const Expr &expr, const Scope &scope, bool mayBeVariable = false);
  std::optional<HeaderRef> resolveHeaderOrStack(const Expr &expr, const Scope &scope);
  std::optional<HeaderRef> resolveHeader(const Expr &expr, const Scope &scope);
  const Term *resolveConstant(const Expr &expr, const Scope &scope);
  std::optional<uint64_t> resolveNumber(const Expr &expr, const llvm::Twine &what, uint64_t min,
                                        uint64_t max, const Scope &scope);
  void warnIfCut(const Term &constant, unsigned width);
  llvm::APInt fitConstant(const Term &constant, unsigned width);

  // CheckParser.cpp
  void checkParser();
  void checkState(ParserState &state, bool isHandler);
  void checkParserStatement(ParserStatement &statement, Scope &scope);
  void checkLabel(SelectCase::Label &label, unsigned width);
  void checkTransition(Transition &transition, bool isHandler);

  // CheckActions.cpp
  void checkActions();
  const Primitive *primitiveFor(const Call &call) const;
  void findReferences(Action &action, const Name &use);
  void inlineAction(const Action &action, const Scope &scope, std::vector<Step> &steps);
  void inlineCall(const Call &call, const Scope &scope, std::vector<Step> &steps);
  const Term *resolveArgument(Slot slot, const Expr &expr, const Scope &scope);
  const Term *resolveObject(Slot slot, const Expr &expr, const Scope &scope);
  void checkPrimitive(const Step &step);

  // CheckControls.cpp
  const Action *useAction(const Name &name);
  std::vector<const Action *> useActions(llvm::ArrayRef<Name> names);
  void checkProfile(ActionProfile &profile);
  void checkTable(Table &table);
  void checkKey(Table::Key &key);
  void checkDefaultAction(Table &table);
  void checkOwnership(const Table &table, const Action &action);
  Extent checkControl(Control &control, const Name &use);
  Extent checkBlock(Block &block);
  void checkCases(Statement &apply);
  void checkPipelines();

  Program &program;
  frontend::DiagnosticEngine &diagnostics;
  const Scope globalScope = {};

  Namespace<HeaderType> headerTypes{"header type"};
  Namespace<Instance> instances{"header or metadata"};
  Namespace<FieldList> fieldLists{"field list"};
  Namespace<Calculation> calculations{"calculation"};
  Namespace<ValueSet> valueSets{"value set"};
  Namespace<ParserState> states{"parser function"}, handlers{"exception handler"};
  Namespace<Memory> counters{"counter"}, meters{"meter"}, registers{"register"};
  Namespace<Action> actions{"action"};
  Namespace<ActionSelector> selectors{"action selector"};
  Namespace<ActionProfile> profiles{"action profile"};
  Namespace<Table> tables{"table"};
  Namespace<Control> controls{"control"};

  /// The chain of references being followed, and the declarations that are done.
  llvm::SmallVector<const Declaration *> path;
  llvm::DenseSet<const Declaration *> finished;
  llvm::DenseMap<const Control *, Extent> extents;
  unsigned blockDepth = 0;
  uint64_t expandedSize = 0;
};

} // namespace braid::p4_14
