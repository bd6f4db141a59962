//===- Emitter.h - Build a checked P4-14 program in the p4 dialect --------===//
//
// P4-14's abstract machine is v1model's, so the result is a `V1Switch`. Headers become the members
// of one struct and metadata those of another. Controls are inlined into ingress and egress, which
// declare the actions and tables that they reach. What nothing reaches is left out.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/p4/P4Ops.h"
#include "frontends/common/Frontend.h"
#include "frontends/p4_14/Ast.h"
#include "frontends/p4_14/Primitives.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/MapVector.h"

namespace braid::p4_14 {

class Emitter {
public:
  Emitter(const Program &program, frontend::FrontendContext &context);

  mlir::OwningOpRef<mlir::ModuleOp> emitProgram();

private:
  using Value = mlir::Value;
  using Body = llvm::function_ref<void()>;

  /// The parameters of the parser or control being built, and what it has declared so far.
  struct Pipeline {
    Pipeline() = default;
    Pipeline(mlir::Block *block, unsigned firstArgument);

    Value headers, metadata, standard;
    bool isParser = false;
    mlir::Block *block = nullptr;
    /// Actions and tables come before all statements.
    mlir::Operation *lastDeclaration = nullptr;
    /// An action is repeated for each table that has a direct meter.
    llvm::DenseMap<std::pair<const Action *, const Memory *>, llvm::StringRef> actions;
    llvm::DenseMap<const Table *, llvm::StringRef> tables;
  };

  void setLocation(SourceRange range);

  // Emitter.cpp
  llvm::StringRef uniqueSymbol(llvm::StringRef name);
  mlir::DictionaryAttr annotationsOf(const Declaration &declaration);
  p4::RecordType recordType(p4::RecordKind kind, llvm::StringRef name,
                            llvm::ArrayRef<p4::FieldAttr> fields, mlir::DictionaryAttr notes = {});
  p4::EnumType enumType(llvm::StringRef name, llvm::ArrayRef<llvm::StringRef> members);
  void findInitializers();
  void defineTypes();
  p4::RecordType typeOfInstance(const Instance &instance);
  p4::InstanceOp instantiate(const Declaration &declaration, llvm::StringRef externName,
                             llvm::ArrayRef<mlir::Type> types,
                             llvm::ArrayRef<mlir::Attribute> arguments);
  llvm::StringRef emitControl(llvm::StringRef name, bool hasStandard, Body body);
  llvm::StringRef emitDeparser();
  void emitChecksums(bool isUpdate);
  void emitInitializers();

  // EmitValues.cpp
  mlir::IntegerType integerType(ValueType type);
  mlir::IntegerAttr integerAttr(const llvm::APInt &value, ValueType type);
  Value constant(const llvm::APInt &value, ValueType type);
  Value constant(uint64_t value, unsigned width);
  Value boolean(bool value);
  Value enumerator(p4::EnumType type, llvm::StringRef member);
  Value convert(Value value, ValueType type);
  Value clamp(Value value, ValueType type);
  Value complement(Value value);
  Value operate(Operator op, Value lhs, Value rhs);
  Value choose(Value condition, Value ifTrue, Value ifFalse);
  void emitIf(Value condition, Body thenBody, Body elseBody = nullptr);
  Value member(Value base, llvm::StringRef name);
  Value read(Value place);
  void assign(Value place, Value value);
  Value ownField(llvm::StringRef name);
  Value headerPlace(HeaderRef header);
  Value fieldPlace(const Term &field);
  void store(const Term &field, Value value);
  void storeConverted(const Term &field, const Term &source);
  void storeConverted(const Term &field, Value value);
  Value emitValue(const Term &term);
  Value emitValue(const Term &term, ValueType type);
  Value emitOperation(const Term &term, unsigned width);
  Value emitCondition(const Term &term);
  Value aggregate(llvm::ArrayRef<Value> parts);
  Value emitFieldList(const FieldList &list);

  // EmitParser.cpp
  void planEntries();
  llvm::StringRef emitParser();
  void emitState(const ParserState &state, unsigned number);
  void emitExtract(HeaderRef header);
  void emitSelect(const ParserState &state);
  llvm::StringRef targetOf(const Transition &transition);
  const ParserState *handlerFor(llvm::StringRef exception) const;
  void emitExit(const Transition &transition);
  void emitHandler(llvm::StringRef exception);
  void emitImplicitExceptions();
  void emitEntry(unsigned entry);

  // EmitActions.cpp
  llvm::StringRef declareAction(const Action *action, const Memory *directMeter);
  p4::InstanceOp declareMemory(const Memory &memory, Slot kind);
  Value useMemory(const Memory &memory, Slot kind);
  void callExtern(llvm::StringRef name, llvm::ArrayRef<Value> arguments);
  void receive(const Term &field, ValueType type, llvm::function_ref<void(Value)> fill);
  void emitStep(const Step &step);
  void emitHeaderPrimitive(const Step &step);
  void emitMaskedStore(const Term &field, Value value, const Term &mask);
  void emitArithmetic(const Step &step);
  Value emitBitwise(const Step &step);
  void emitHash(const Step &step);
  void emitRandom(const Step &step);
  void emitMemoryAccess(const Step &step);
  void emitDigest(const Step &step);
  void emitCopy(const Step &step);

  // EmitControls.cpp
  void beginDeclaration();
  mlir::FlatSymbolRefAttr declareProfile(const ActionProfile &profile);
  llvm::StringRef declareTable(const Table &table);
  void emitKey(const Term &value, llvm::StringRef matchKind,
               const std::optional<llvm::APInt> &mask);
  mlir::DictionaryAttr settingsOf(const Table &table);
  void emitBlock(const Block &block);
  void emitApply(const Statement &apply);

  const Program &program;
  frontend::FrontendContext &context;
  mlir::ImplicitLocOpBuilder builder;
  mlir::ModuleOp module;
  Pipeline pipeline;

  p4::RecordType headersType, metadataType, standardType;
  p4::EnumType errorType, algorithmType, cloneType;
  llvm::DenseMap<std::pair<const HeaderType *, unsigned>, p4::RecordType> recordTypes;
  /// How often each name has been used as a symbol.
  llvm::StringMap<unsigned> symbols;
  llvm::DenseMap<const Declaration *, p4::InstanceOp> instances;
  llvm::DenseMap<const Parameter *, Value> parameters;

  /// A metadata field with an initial value, and its flag if copies of a packet need one.
  struct InitialValue {
    Term field;
    const Term *value;
    std::string flag;
  };
  llvm::MapVector<std::pair<const Instance *, const Field *>, InitialValue> initialValues;
  bool clonesToEgress = false;

  /// Where ingress can begin, by the number that the parser stores. Null drops the packet.
  llvm::SmallSetVector<const Control *, 2> entries;
  llvm::DenseMap<const ParserState *, llvm::StringRef> stateSymbols;
  /// The states that end parsing in some other way than the usual, by symbol.
  llvm::MapVector<llvm::StringRef, Transition> exits;
  llvm::StringMap<const ParserState *> handlers;
  llvm::StringMap<unsigned> exceptionCodes;
  bool readsParserStatus = false, readsChecksumError = false;
};

/// The type of a number or a Boolean, or of the place that holds it.
ValueType typeOf(mlir::Value value);

/// The member of v1model's `HashAlgorithm`.
llvm::StringRef nameOf(Algorithm algorithm);

} // namespace braid::p4_14
