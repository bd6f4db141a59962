//===- Emitter.h - From a checked program to the p4 dialect ---------------===//
//
// Emits what `main` can reach, and every extern object of the blocks that it reaches. A declaration
// gets its symbol when it is first used and its body later, from a queue, so that a long chain of
// calls needs no deep stack.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/p4/P4Ops.h"
#include "frontends/common/Frontend.h"
#include "frontends/p4_16/check/Program.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

#include <deque>
#include <functional>

namespace braid::p4_16 {

class Emitter {
public:
  Emitter(const Program &program, frontend::FrontendContext &context);

  /// Null after an error.
  mlir::OwningOpRef<mlir::ModuleOp> emit();

private:
  using Attribute = mlir::Attribute;
  using Value = mlir::Value;
  using Values = llvm::SmallVector<Value>;
  using Queue = std::deque<std::function<void()>>;

  /// Adds an op at the insertion point.
  template <typename Op, typename... Arguments>
  Op add(SourceRange range, Arguments &&...arguments) {
    return Op::create(builder, context.location(range), std::forward<Arguments>(arguments)...);
  }
  mlir::ArrayAttr list(ArrayRef<Attribute> items) { return builder.getArrayAttr(items); }

  // Types, constants and annotations (EmitAttributes.cpp).
  mlir::Type convertType(const Type *type, SourceRange use);
  mlir::Type convertRecord(const Type *type, SourceRange use);
  mlir::Type convertEnum(const NamedType &named);
  /// Like `convertType`, but also for a list or an `int`, whose size only the value knows.
  mlir::Type typeOf(const Expr *expr);
  mlir::IntegerType unsignedType(unsigned width);
  Attribute convertConstant(const Expr *constant);
  mlir::ArrayAttr convertConstants(ArrayRef<const Expr *> constants);
  /// `type` is that of what is annotated. Null if there is nothing to say.
  mlir::DictionaryAttr convertAnnotations(Annotations annotations, const Type *type = nullptr,
                                          StringRef implied = "");
  Attribute annotationValue(const Annotation &annotation);
  void describeType(const Type *type);

  // Declarations (EmitDeclarations.cpp).
  mlir::StringAttr makeSymbol(StringRef wanted, bool isLocal);
  void claimApiName(StringRef what, StringRef apiName, const ast::Name &name,
                    Annotations annotations);
  mlir::FlatSymbolRefAttr symbolOf(const Instance *instance);
  mlir::FlatSymbolRefAttr symbolOf(const Callable *callable);
  mlir::FlatSymbolRefAttr symbolOf(const Table *table);
  template <typename Op>
  mlir::Operation *addCallable(const ast::Name &name, mlir::StringAttr symbol,
                               ArrayRef<Parameter> parameters);
  void enterCallable(mlir::Operation *op, ArrayRef<Parameter> parameters);
  mlir::DictionaryAttr withTypeNames(mlir::DictionaryAttr annotations, const Type *type);
  void emitObject(const Instance &instance, mlir::StringAttr symbol);
  void emitBlock(const Instance &instance, mlir::Operation *op);
  void emitStates(const Instance &parser);
  void emitSelect(const State &state, const llvm::StringMap<mlir::FlatSymbolRefAttr> &targets);
  void emitTable(const Table &table, mlir::StringAttr symbol);
  mlir::DictionaryAttr convertSettings(const Table &table);

  // Statements and expressions (EmitCode.cpp).
  void emitStmt(const Stmt *stmt);
  void emitInto(mlir::Region &region, llvm::function_ref<void()> emitBody);
  void emitSwitch(const Stmt &stmt);
  void emitFor(const Stmt &stmt);
  void emitForIn(const Stmt &stmt);
  Value addVariable(StringRef name, mlir::Type type, SourceRange range);
  Value addNumber(mlir::Type type, int64_t value, SourceRange range);
  Value addCast(Value value, mlir::Type type, SourceRange range);
  Value emitValue(const Expr *expr);
  /// A place if `expr` is one, and else its value.
  Value emitAccess(const Expr *expr, bool isWritten = false);
  Value emitMember(const Expr *expr, bool isWritten, SourceRange whole);
  Value emitSlice(const Expr *expr, bool isWritten);
  Value emitBinary(const Expr *expr);
  Value emitChoice(Value condition, mlir::Type type, llvm::function_ref<Value(bool)> emitBranch,
                   SourceRange range);
  /// The value of an operation; null if it has none.
  Value emitOperation(const Expr *expr);
  Value emitArgument(const Expr *argument, const Parameter &parameter);
  Values emitArguments(const Expr *call);
  Value emitCall(const Expr *call);
  /// `indices` has the outermost last.
  Value emitIndexedCall(const Expr *call, const Expr *objects, ArrayRef<const Expr *> indices);
  std::optional<Value> emitCoreCall(const Expr *call, ArrayRef<Value> arguments);
  void finishWrites(size_t mark);

  const Program &program;
  frontend::FrontendContext &context;
  mlir::OpBuilder builder;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  Queue pending;

  llvm::DenseMap<const Type *, mlir::Type> convertedTypes;
  llvm::SmallPtrSet<const Type *, 8> describedTypes;
  llvm::DenseMap<const void *, mlir::FlatSymbolRefAttr> symbols;
  llvm::StringSet<> moduleNames;
  /// Those of every block, which no module symbol may take lest it be hidden.
  llvm::StringSet<> localNames;
  llvm::StringMap<unsigned> nextSuffix;
  llvm::StringMap<SourceRange> apiNames;
  /// What is to be put back in the order of the source.
  llvm::DenseMap<mlir::Operation *, uint32_t> sourceOrder;

  // The parser or control that is being emitted.
  mlir::Block *block = nullptr;
  llvm::StringSet<> blockNames;
  Queue pendingInBlock;

  llvm::DenseMap<const Symbol *, Value> variables;
  /// Expressions that have two users, and must be evaluated once.
  llvm::DenseMap<const Expr *, Value> evaluated;
  /// A slice at a run-time position is written through a copy, and these store the copies.
  std::vector<std::function<void()>> unfinishedWrites;
};

} // namespace braid::p4_16
