//===- Lowering.h - The state of one lowering of an NPL program -----------===//

#pragma once

#include "passes/lower-npl/Editor.h"
#include "passes/lower-npl/Registers.h"

#include "llvm/ADT/StringSet.h"

namespace braid::npl {

class Lowering {
public:
  Lowering(mlir::ModuleOp module, ProgramOp source);
  Lowering(const Lowering &) = delete;
  ~Lowering();

  /// Null after an error.
  mlir::OwningOpRef<pipe::ProgramOp> run();

private:
  friend class ParserLowering;
  using Code = PipeBuilder::Code;

  /// The code that follows one run of a parser, or the start of a side.
  struct Segment {
    pipe::ParserOp parser;
    std::unique_ptr<mlir::Block> code;
  };

  /// The `npl.bind`s that hold in one usage mode.
  using Binds = llvm::ArrayRef<BindOp>;

  /// The lookup whose blocks are being lowered.
  struct ActiveLookup {
    TableOp table;
    unsigned number = 0;
    llvm::MapVector<mlir::StringAttr, mlir::Value> values;
    /// Null in `key_construct`.
    mlir::Value valid;
    mlir::Value hitIndex;
  };

  // Trips.cpp: the steps that end a trip, and the sends
  void survey();
  bool endsTrip(mlir::Operation *op);
  /// `guard` is null, or says whether the steps run.
  void lowerSteps(mlir::Block &block, Field guard);
  void lowerBranchingStep(mlir::Operation *op, Field guard);
  void beginSegment(pipe::ParserOp parser);
  void lowerParseStep(mlir::Operation *op, Field guard);
  bool parseAtEntry(pipe::ParserOp parser);
  void endSide(ExecuteOp mmu);
  void assembleControl(pipe::Side side, llvm::MutableArrayRef<Segment> parts);
  /// Runs `code` in the deparser, for a trip that has done all of the side's segments.
  void afterLastSegment(Code code);
  pipe::SendOp send(pipe::Content content, pipe::Next next, pipe::Destination destination,
                    mlir::Value target);
  void finishProgram();
  Field stepField() { return out.field("$" + stringifyEnum(side) + ".step", 16); }

  // Parsers.cpp
  /// With no node, a parser that only notes the packet's length and sum.
  pipe::ParserOp lowerParser(NodeOp start);
  Field pausedAt() { return out.field("$parser.paused_at", 32); }
  unsigned numberOfNode(mlir::FlatSymbolRefAttr node);
  Field bitsLeft() { return out.field("$parser.bits_left", lengthBits); }
  /// The Internet checksum of the bytes that the parser left.
  Field tailChecksum() { return out.field("$parser.tail_checksum", 16); }

  // Values.cpp
  mlir::Value lower(mlir::Value value);
  mlir::Value lowerBinary(BinaryOp binary);
  mlir::Value readPlace(mlir::SymbolRefAttr place);
  void writePlace(mlir::SymbolRefAttr place, unsigned low, mlir::Value value);
  std::pair<Header &, unsigned> headerPart(mlir::SymbolRefAttr field);

  // Statements.cpp
  void lowerBlock(mlir::Block &block);
  void lowerStatement(mlir::Operation *op);
  void lowerSwitch(SwitchOp cases, mlir::Value tested, size_t first);
  mlir::Value matchesCase(SwitchOp cases, mlir::Value tested, size_t index);
  /// As `PipeBuilder::when`, for code that may call the editor.
  void branch(mlir::Value condition, Code then, Code otherwise = nullptr);
  void lowerEditorCall(mlir::Operation *op);
  mlir::Value lowerChecksum(ChecksumOp checksum);
  mlir::Value lowerLength(UpdateLengthOp update);
  void lowerDrop(DropOp drop);
  void lowerCount(CountOp count);
  void count(const llvm::Twine &counter, uint64_t size, mlir::Value index);
  /// Counts one more statement or level against the limits.
  bool spend(mlir::Location loc, uint64_t steps = 1);
  bool spend(mlir::Operation *op) { return spend(op->getLoc()); }
  mlir::InFlightDiagnostic fail(mlir::Location loc);
  mlir::InFlightDiagnostic fail(mlir::Operation *op) { return fail(op->getLoc()); }

  // Tables.cpp
  void surveyTableUse(mlir::Operation *op);
  void declareTables();
  pipe::TableOp declareTable(const llvm::Twine &name, uint64_t size);
  void declareKey(pipe::TableOp table, llvm::StringRef name, pipe::MatchKind kind, unsigned width);
  /// Declares `action` for entries, and `miss` as the default.
  void declareActions(pipe::TableOp table, llvm::ArrayRef<llvm::StringRef> actions,
                      llvm::ArrayRef<std::pair<std::string, unsigned>> parameters);
  /// Calls `action` for each action, with its index and, on a miss, zeros as its arguments.
  void apply(pipe::TableOp table, mlir::ValueRange keys,
             llvm::function_ref<void(unsigned, mlir::ValueRange)> action);
  void lowerLookup(LookupOp lookup);
  void lowerKeyConstruct(mlir::Block &block, mlir::Value guard);
  void lowerFieldsAssign(unsigned action, mlir::ValueRange arguments, mlir::Value index);
  void save(const llvm::Twine &name, mlir::Value value);
  mlir::Value readTableField(mlir::SymbolRefAttr place, unsigned width);
  mlir::Value lowerFact(FactOp fact);
  void lowerUseStrength(UseStrengthOp use);
  void lookUpStrengths(LookupOp lookup);
  void lowerResolve(ResolveOp resolve);
  void lowerTruncate(TruncateOp truncate);

  // DynamicTables.cpp
  void declareDynamicTable(DynamicTableOp table);
  void lowerDynamicLookup(DynamicTableOp table);

  // SpecialFunctions.cpp
  void lowerExecute(ExecuteOp execute);
  /// Calls `run` under the condition for each usage mode, and `none` for any other.
  void forEachMode(ExecuteOp execute, llvm::function_ref<void(Binds)> run, Code none = nullptr);
  /// One for each signal; null for one that is not a bound input.
  llvm::SmallVector<mlir::Value> lowerInputs(SpecialFunctionOp function, Binds binds);
  void writeOutputs(SpecialFunctionOp function, Binds binds, llvm::ArrayRef<mlir::Value> signals);
  void runSpecialFunction(SpecialFunctionOp function, Binds binds);
  void sendCopies(ExecuteOp mmu);
  void receiveCopy(ExecuteOp mmu);
  Field outPort() { return out.field("$port", 32); }

  mlir::ModuleOp module;
  ProgramOp source;
  mlir::SymbolTableCollection symbols;
  Places places;
  PipeBuilder out;
  Headers headers;
  Editor editor;
  Registers registers;

  // What the whole program does.
  bool edits = false;
  bool needsLength = false;
  bool needsTailChecksum = false;
  llvm::DenseMap<mlir::Attribute, llvm::SmallVector<BindOp>> bindsByTarget;
  llvm::DenseMap<mlir::Operation *, bool> tripEnders;
  llvm::DenseMap<mlir::Attribute, unsigned> nodeNumbers;

  llvm::StringMap<pipe::TableOp> tables;
  llvm::DenseMap<mlir::Operation *, unsigned> tableNumbers;
  /// The fields in which lookups must leave results, for code outside their table.
  llvm::StringSet<> wantedResults;
  llvm::DenseSet<mlir::Attribute> tablesTestingValid;
  llvm::DenseMap<mlir::Attribute, unsigned> strengthIndexBits;
  /// By `table.$lookupN`.
  llvm::StringMap<llvm::SmallSetVector<StrengthOp, 1>> strengthsWanted;
  llvm::StringSet<> declaredObjects;

  // Where the lowering is.
  pipe::Side side = pipe::Side::Ingress;
  std::vector<Segment> segments;
  /// The parser with which each side begins, if any.
  pipe::ParserOp entryParsers[2];
  llvm::SmallVector<pipe::SendOp> sends;
  bool mayHaveParsed = false;
  bool hasOutPort = false;
  bool dropsOnThisSide = false;
  unsigned dropCodes = 1;
  unsigned guardCount = 0;
  unsigned parserCount = 0;
  ActiveLookup *active = nullptr;
  uint64_t stepsTaken = 0;
  unsigned depth = 0;
  bool hasFailed = false;
};

} // namespace braid::npl
