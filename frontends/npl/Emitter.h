//===- Emitter.h - Check a syntax tree while building its IR --------------===//
//
// Declarations become ops first, and names in code are then resolved against
// those. A function that yields null, false or nothing has reported an error, or
// met a name whose declaration had one.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/npl/Places.h"
#include "frontends/common/Frontend.h"
#include "frontends/npl/Terms.h"

#include "llvm/ADT/StringSet.h"

namespace braid::npl {

class Emitter {
public:
  Emitter(const ast::Program &program, frontend::FrontendContext &context, mlir::ModuleOp module)
      : program(program), context(context), module(module), places(module, symbols),
        builder(mlir::OpBuilder::atBlockEnd(module.getBody())) {}

  void emitProgram(ast::SourceRange endOfFile);

private:
  using Arguments = llvm::ArrayRef<const ast::Expr *>;

  /// The kinds of code, as bits of a set.
  enum Scope : uint8_t {
    InProgram = 1,
    InFunction = 2,
    InNode = 4,
    InKeyConstruct = 8,
    InFieldsAssign = 16,
  };

  /// A statement that looks like a call.
  struct Call {
    const ast::Expr &expr;
    llvm::StringRef name;
    Arguments arguments;
    mlir::Location loc;
  };

  struct BuiltInCall {
    llvm::StringLiteral name;
    unsigned scopes;
    unsigned fewestArguments;
    unsigned mostArguments;
    void (Emitter::*emit)(const Call &);
  };

  // EmitDeclarations.cpp
  void collectNames();
  void applyDirective(const ast::Directive &directive);
  void declare(const ast::Declaration &declaration);
  void declareEnum(const ast::Declaration &declaration);
  void declareRegister(const ast::Declaration &declaration);
  void declareTable(const ast::Declaration &declaration);
  bool declareTableFields(const ast::Declaration &declaration, uint64_t &keyBits);
  void emitCode(const ast::Declaration &declaration);
  void checkRecursion();
  /// Makes the op known by its name, and gives it the declaration's attributes.
  void finish(mlir::Operation *op, const ast::Attributes &attributes);
  bool claim(llvm::StringMap<ast::SourceRange> &names, const ast::Name &name);
  std::optional<unsigned> widthOfBits(const ast::Field &field);
  const ast::Declaration *findDeclaration(const ast::Name &name);

  // EmitStructs.cpp
  StructOp declareStruct(const ast::Declaration &declaration);
  StructOp findStruct(const ast::Name &name);
  bool emitStructField(const ast::Field &field, uint64_t &bits);
  bool checkVarbit(const ast::Declaration &declaration, StructOp shape);
  bool emitOverlay(const ast::Setting &overlay, const ast::Declaration &owner, StructOp shape);
  bool emitHeaderLength(const ast::Expr &expr, StructOp shape);
  void declareInstance(const ast::Declaration &declaration);
  bool checkPacketLevel(const ast::Declaration &shape, unsigned level);
  bool checkBusStruct(const ast::Declaration &shape);

  // EmitBlocks.cpp: special functions, externs and dynamic tables
  void declareBlock(const ast::Declaration &declaration);
  std::optional<unsigned> widthOfSignal(const ast::Field &parameter);
  void emitMethodCall(const Call &call, const ast::Declaration &block);
  void bindSpecialFunction(const Call &call, const ast::Declaration &block,
                           const ast::Method &method);
  void bindDynamicTable(const Call &call, const ast::Declaration &table, const ast::Method &method);
  void emitExternCall(const Call &call, const ast::Declaration &declaration);
  const Term *checkInput(const ast::Expr &argument, const ast::Field &parameter);
  std::optional<Reference> checkOutput(const ast::Expr &argument, const ast::Field &parameter);
  bool checkHasBehavior(const Call &call, SpecialFunctionOp function);

  // References.cpp
  std::optional<Reference> resolve(const ast::Expr &expr);
  std::optional<Reference> resolveName(const ast::Expr &expr, bool hasMember);
  bool selectMember(Reference &reference, llvm::StringRef name, ast::SourceRange range);
  std::optional<Reference> resolveElement(const ast::Expr &expr);
  std::optional<Reference> resolveSlice(const ast::Expr &expr);
  std::optional<Reference> resolveTarget(const ast::Expr &expr);
  /// A header, or with `mayBeMany` a group or a packet.
  mlir::SymbolRefAttr resolveHeader(const ast::Expr &expr, bool mayBeMany = false);
  std::optional<Reference> resolveHeaderField(const ast::Expr &expr);
  mlir::Operation *resolveGlobal(const ast::Expr &expr, ast::Declaration::Kind kind);

  // Terms.cpp
  const Term *check(const ast::Expr &expr);
  const Term *checkName(const ast::Expr &expr);
  const Term *checkFact(const ast::Expr &expr, Fact fact, std::optional<unsigned> lookup);
  const Term *checkUnary(const ast::Expr &expr);
  const Term *checkBinary(const ast::Expr &expr);
  const Term *checkCurrent(const ast::Expr &expr);
  const Term *makeRead(Reference reference);
  const Term *makeConstant(ast::SourceRange range, const llvm::APInt &value);
  const Term *makeBinary(ast::SourceRange range, Operator op, const Term *left, const Term *right);
  const Term *makeConcat(ast::SourceRange range, const Term *left, const Term *right);
  const Term *makeCondition(const Term *term);
  std::optional<llvm::APInt> checkConstant(const ast::Expr &expr);
  std::optional<unsigned> checkNumber(const ast::Expr &expr, unsigned least, unsigned most,
                                      const llvm::Twine &what);
  /// Counts operations against the limit.
  bool spend(ast::SourceRange range, unsigned count = 1);
  bool checkFits(const Term &term, unsigned width, const llvm::Twine &target);

  // EmitValues.cpp
  /// The low `width` bits of the term's value.
  mlir::Value emitValue(const Term &term, unsigned width);
  mlir::Value emitBinary(const Term &term, unsigned width);
  mlir::Value emitRead(const Reference &reference);
  mlir::Value emitChoice(const Reference &reference, llvm::ArrayRef<Reference::Choice> choices);
  /// `makeValue` makes a value of the width that it is given.
  void emitWrite(const Reference &target, llvm::function_ref<mlir::Value(unsigned)> makeValue);
  mlir::Value constant(mlir::Location loc, const llvm::APInt &value);
  mlir::Value binary(Operator op, mlir::Value left, mlir::Value right);
  mlir::Value slice(mlir::Value input, unsigned low, unsigned width);
  mlir::Value concat(mlir::ValueRange inputs);
  mlir::Value resize(mlir::Value input, unsigned width);

  // EmitStatements.cpp
  void emitBody(const ast::Body &body, mlir::Region &region);
  void emitStatement(const ast::Statement &statement);
  void emitAssignment(const ast::Expr &target, const ast::Expr &source);
  void emitIf(const ast::Statement &statement);
  void emitSwitch(const ast::Statement &statement);
  void emitWhen(const Term &condition, llvm::function_ref<void()> emitThen);
  void checkPortableCondition(const ast::Expr &condition);
  bool checkScope(ast::SourceRange range, const llvm::Twine &what, unsigned scopes);

  // EmitCalls.cpp
  static const BuiltInCall *findBuiltInCall(llvm::StringRef name);
  void emitCall(const ast::Expr &expr);
  bool checkArgumentCount(const Call &call, size_t fewest, size_t most);
  void emitLookup(const Call &call, const ast::Expr &table, Arguments number);
  void emitBareLookup(const Call &call);
  void emitParserControl(const Call &call);
  void emitExtract(const Call &call);
  void emitExtractBits(const Call &call);
  void emitUseStrength(const Call &call);
  void emitStrengthResolve(const Call &call);
  void emitCandidate(const ast::Expr &entry, const Reference &target);
  void emitPacketEvent(const Call &call);
  void emitPrint(const Call &call);

  // EmitEditor.cpp
  void emitAddOrDelete(const Call &call);
  void emitCopyHeader(const Call &call);
  void emitReplaceField(const Call &call);
  void emitChecksum(const Call &call);
  void emitUpdateLength(const Call &call);
  void emitLengthSource(const Call &call);
  void emitTruncate(const Call &call);
  void emitVarbitEdit(const Call &call);
  void emitBitmapHeader(const Call &call);
  void emitBitmapVarbit(const Call &call);
  mlir::SymbolRefAttr resolveWholeField(const ast::Expr &expr, bool isVarbit);
  std::optional<unsigned> checkWholeBytes(const ast::Expr &expr, const llvm::Twine &what);

  frontend::DiagnosticEngine::Report error(ast::SourceRange range, const llvm::Twine &message) {
    return context.diagnostics.error(range, message);
  }
  /// For code that Braid can run but the specification forbids.
  void warnUnportable(ast::SourceRange range, const llvm::Twine &message) {
    context.diagnostics.warning("portability", range, message);
  }
  mlir::Location locate(ast::SourceRange range) { return context.location(range); }
  mlir::StringAttr intern(const llvm::Twine &text) { return builder.getStringAttr(text); }

  const ast::Program &program;
  frontend::FrontendContext &context;
  mlir::ModuleOp module;
  mlir::SymbolTableCollection symbols;
  Places places;
  mlir::OpBuilder builder;
  std::deque<Term> terms;
  uint64_t operationCount = 0;

  llvm::StringMap<const ast::Declaration *> declarations;
  /// The enums that have a member of each name.
  llvm::StringMap<llvm::SmallVector<EnumOp, 1>> enumsByMember;
  /// By `object.property`.
  llvm::StringMap<const ast::Expr *> directives;
  /// Whether the struct is finished, well or not.
  llvm::DenseMap<const ast::Declaration *, bool> begunStructs;
  llvm::DenseSet<const ast::Declaration *> busStructs;
  unsigned structDepth = 0;
  llvm::DenseSet<mlir::Operation *> tablesLookedUp;
  /// The auto_enums that are the data views of tables.
  llvm::DenseSet<mlir::Operation *> viewEnums;
  /// Pairs of a logical table and a strength table.
  llvm::DenseSet<std::pair<mlir::Operation *, mlir::Operation *>> strengthUses;
  /// The usage modes and the menu signals bound so far, by `block.mode` or `block.signal`.
  llvm::StringMap<ast::SourceRange> bound;
  llvm::DenseMap<mlir::Operation *, std::vector<std::pair<mlir::Operation *, ast::SourceRange>>>
      callees;

  // The code being emitted.
  Scope scope = InProgram;
  mlir::Operation *owner = nullptr;
  mlir::SymbolRefAttr latest;
};

/// `_PRESENT`, `_VALID` and the like.
bool isMetadataName(llvm::StringRef name);

/// "a bus", "a logical table"
llvm::StringRef describe(ast::Declaration::Kind kind);

} // namespace braid::npl
