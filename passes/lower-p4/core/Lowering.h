//===- Lowering.h - Run P4 code to build pipe code ------------------------===//
//
// The core interprets the p4 dialect, and builds pipe code for all that it cannot work out. A call
// is inlined and a loop unrolled by running its body again, so no source IR is cloned or changed.
// It knows the language and no architecture; the public part is what an `Architecture` builds with.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/ValueMap.h"
#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/Architecture.h"
#include "passes/lower-p4/core/PipeBuilder.h"

namespace braid::lower_p4 {

/// A value and a mask, or for a key that matches ranges, the two ends of one.
using Pattern = pipe::Ternary;

/// The operands of a `pipe.send`.
struct Send {
  pipe::Content content = pipe::Content::Deparsed;
  pipe::Next next = pipe::Next::Wire;
  pipe::Destination destination = pipe::Destination::Direct;
  mlir::Value target;
  pipe::ParserOp parser;
  /// Those that no code so far has used are left out, as they are zero.
  llvm::SmallVector<Field *> keeps;
  llvm::SmallVector<std::pair<Field *, mlir::Value>> sets;
  mlir::Value truncate;
  mlir::Value queue;
};

struct HashRequest {
  pipe::HashAlgorithm algorithm = pipe::HashAlgorithm::Identity;
  Datum data;
  unsigned width = 0;
  /// Optional.
  mlir::Value modulus;
  bool withPayload = false;
};

class Lowering {
public:
  using Value = mlir::Value;

  Lowering(mlir::Location location, llvm::StringRef programName) : out(location, programName) {}

  /// Null after an error.
  mlir::OwningOpRef<pipe::ProgramOp> run(Architecture &target, p4::PackageOp main);

  /// At the op that is being lowered. The lowering then winds down, and builds no more P4 code.
  mlir::InFlightDiagnostic error() { return error(out.getLoc()); }
  mlir::InFlightDiagnostic error(mlir::Location location);
  /// Once for each place in the source.
  void warn(const llvm::Twine &message);
  bool hasFailed() const { return failed; }

  /// What `symbol` names, seen from `user`; null if it is no symbol.
  mlir::Operation *lookup(mlir::Operation *user, mlir::Attribute symbol);
  /// The parser or control that is an argument of `package`. Reports an error and gives null unless
  /// it is an `Op` with that many parameters.
  template <typename Op>
  Op blockOf(p4::PackageOp package, unsigned position, unsigned parameters) {
    return llvm::cast_or_null<Op>(findBlock(package, position, parameters, Op::getOperationName()));
  }

  // Blocks. Each takes a place for each parameter, and an empty `Place` for the packet.

  /// Adds a parser. The first one for ingress is the program's entry. `errorPlace` is set if it
  /// rejects with an error.
  pipe::ParserOp buildParser(p4::ParserOp source, pipe::Side side, llvm::ArrayRef<Place> arguments,
                             const Place &errorPlace);
  /// From here on, code goes to the end of that side's control, or deparser.
  void enterControl(pipe::Side side);
  void enterDeparser(pipe::Side side);
  pipe::Side side() const { return currentSide; }
  /// Inlines a control. `exit` ends it.
  void runControl(p4::ControlOp control, llvm::ArrayRef<Place> arguments);
  /// Whether the control applies a table, and so cannot run in a `pipe.deparser`.
  bool appliesTable(p4::ControlOp control);

  // Deparsers (Deparsers.cpp). No field may be written after either of these.

  /// Builds the emits of all the controls that have run since this was last called.
  void emitHeaders();
  void send(const Send &send);
  /// Adds all fields of a fixed place to `send.keeps`.
  void keep(Send &send, const Place &place);

  /// The place that a chain of `p4.member`s names, if its root is in scope.
  Place resolve(Value place);

  // State and externs (Externs.cpp). With a `table`, state is direct and `size` is ignored.

  void declareRegister(p4::InstanceOp instance, uint64_t size, mlir::Type cell,
                       pipe::TableOp table = {}, mlir::Attribute initial = {});
  void declareCounter(p4::InstanceOp instance, uint64_t size, bool packets, bool bytes,
                      pipe::TableOp table = {});
  void declareMeter(p4::InstanceOp instance, uint64_t size, bool bytes, pipe::TableOp table = {});
  void declareProfile(p4::InstanceOp instance, uint64_t size,
                      std::optional<pipe::HashAlgorithm> selector = {}, unsigned hashBits = 0);
  mlir::FlatSymbolRefAttr declareDigest(llvm::StringRef name, mlir::Type type);
  /// Of the declaration made for an instance; null if there is none.
  mlir::FlatSymbolRefAttr symbolOf(p4::InstanceOp instance) { return objects.lookup(instance); }
  /// The instances that a property of `table` names. Reports any that is no `externName`.
  llvm::SmallVector<p4::InstanceOp> instancesIn(p4::TableOp table, llvm::StringRef property,
                                                llvm::ArrayRef<llvm::StringRef> externNames);
  /// Constant arguments of an action, as a pipe table holds them.
  mlir::ArrayAttr actionData(mlir::Operation *action, mlir::ArrayAttr arguments);
  /// A constructor's argument; 0 or empty if it is of another kind, or missing.
  static uint64_t numberArgument(p4::InstanceOp instance, unsigned position);
  static llvm::StringRef textArgument(p4::InstanceOp instance, unsigned position);

  /// A number as the index of a state op.
  Value indexOf(const Datum &number);
  /// The table whose action is being built, if any, and inside it these facts of the lookup.
  p4::TableOp currentTable() const { return runningTable; }
  Value entryIndex();
  Value hit();
  Datum readRegister(p4::InstanceOp instance, Value index, mlir::Type cell);
  void writeRegister(p4::InstanceOp instance, Value index, const Datum &value);
  void count(p4::InstanceOp instance, Value index, Value when = {});
  /// With no `colour`, the meter is colour-blind.
  Value mark(p4::InstanceOp instance, Value index, Value colour = {}, Value when = {});
  void notify(mlir::FlatSymbolRefAttr digest, const Datum &data);
  /// As on bmv2, fields of invalid headers are left out.
  Value hash(const HashRequest &request);
  /// `base + hash % max`, or `base` if `max` is 0, in `width` bits.
  Value hashInRange(pipe::HashAlgorithm algorithm, const Datum &data, const Datum &base,
                    const Datum &max, unsigned width);
  Datum random(const Datum &low, const Datum &high);
  /// Stops the run with `message` unless `condition` holds.
  void check(Value condition, llvm::StringRef message);
  /// Each `{}` in `format` stands for a part of `data`, which may be empty.
  void log(llvm::StringRef format, const Datum &data);
  /// Runs `body`, in which the header's validity is known if `condition` was read from it.
  void ifHolds(Value sourceCondition, Body body);

  PipeBuilder out;

private:
  /// Where a kind of jump lands. Its flag tells the code in between that the jump was taken.
  struct JumpTarget {
    llvm::StringRef name;
    const Moment *start = nullptr;
    Field *flag = nullptr;
  };
  using Jumps = llvm::SmallVector<JumpTarget *, 2>;

  /// How one way through a branch or a table ends.
  struct Arm {
    mlir::Block *end = nullptr;
    bool isDead = false;
    Jumps jumps;
  };

  /// One run of an action, function or control.
  struct Frame {
    JumpTarget onReturn{"$returned"};
    JumpTarget *onBreak = nullptr;
    JumpTarget *onContinue = nullptr;
    Datum result;
    Place resultPlace;
  };

  struct Table {
    pipe::TableOp op;
    llvm::DenseMap<mlir::Attribute, unsigned> actions;
  };

  struct PendingEmit {
    mlir::Location location;
    Datum header;
    const Moment *moment;
    /// Null if it always runs.
    Field *flag;
  };

  /// The stack cursors whose values are known.
  using Cursors = llvm::SmallVector<std::pair<Field *, mlir::IntegerAttr>, 2>;
  struct ParserBuild;
  struct ParserRun;

  // Lowering.cpp
  mlir::Operation *findBlock(p4::PackageOp package, unsigned position, unsigned parameters,
                             llvm::StringRef kind);
  void bindArguments(mlir::Operation *block, llvm::ArrayRef<Place> arguments);
  void lowerBlock(mlir::Block &block);
  void lowerOp(mlir::Operation *op);
  bool spend(size_t steps);
  Datum datumOf(Value value) const { return bindings.at(value).value; }
  Place placeOf(Value value) const { return bindings.at(value).place; }
  /// Loads it, if it is a place.
  Datum contentOf(Value value);
  Value bitsOf(Value value) { return out.valueOf(datumOf(value)); }
  void define(Value value, const Datum &datum) { bindings[value] = {datum, {}}; }
  void define(Value value, const Place &place) { bindings[value] = {{}, place}; }
  void define(Value value, Value bits) { define(value, out.scalar(value.getType(), bits)); }

  // Expressions.cpp
  Place newVariable(const llvm::Twine &name, mlir::Type type);
  void lower(p4::UseOp op);
  void lower(p4::MemberOp op);
  void lower(p4::ElementOp op);
  void lower(p4::SliceOp op);
  void lower(p4::AggregateOp op);
  void lower(p4::IsValidOp op);
  void lower(p4::UnaryOp op);
  void lower(p4::BinaryOp op);
  void lower(p4::CompareOp op);
  void lower(p4::SetValidOp op);
  void lower(p4::ShiftStackOp op);
  Value divide(Value lhs, Value rhs, bool isSigned, bool isRemainder);
  Value areEqual(const Datum &lhs, const Datum &rhs);
  void invalidate(const Place &place);

  // ControlFlow.cpp
  void lower(p4::IfOp op);
  void lower(p4::SwitchOp op);
  void lower(p4::ForOp op);
  void lower(p4::JumpOp op);
  bool isFreeOfEffects(p4::IfOp choice);
  void lowerChoice(p4::IfOp op, Value condition);
  void lowerCases(p4::SwitchOp op, Value value, unsigned first);
  void assume(Value sourceCondition, bool holds);
  void branch(Value condition, Body thenBody, Body elseBody);
  Arm buildArm(mlir::Block &block, Body body, llvm::SmallVectorImpl<Field *> &changed);
  void jumpTo(JumpTarget &target);
  void addJumps(llvm::ArrayRef<JumpTarget *> more);
  void continueIf(Value condition);
  void continueUnless(llvm::ArrayRef<JumpTarget *> taken);
  void catchJumps(JumpTarget &target, Body body, Body always = {});

  // Calls.cpp
  void lower(p4::CallOp op);
  void lower(p4::ExternCallOp op);
  Datum call(mlir::Operation *callee, llvm::ArrayRef<Binding> arguments);
  bool needsCopy(mlir::Operation *callee, llvm::ArrayRef<Binding> arguments, size_t position);
  bool overlap(const Place &first, const Place &second);
  llvm::ArrayRef<Value> capturesOf(p4::ActionOp action);

  // Keysets.cpp
  /// The patterns that together match what a keyset of `type` does. They have at least one bit.
  llvm::SmallVector<Pattern> patternsOf(mlir::Type type, mlir::Attribute keyset,
                                        bool asRanges = false);
  /// Calls `use` with each way to pick one pattern for each key. `holder` is for messages.
  void forEachCombination(llvm::ArrayRef<llvm::SmallVector<Pattern>> keys, llvm::StringRef holder,
                          llvm::function_ref<void(llvm::ArrayRef<Pattern>)> use);

  // Tables.cpp
  void lower(p4::ApplyOp op);
  void declareTables(mlir::ModuleOp module);
  Table &declareTable(p4::TableOp source);
  void declareKey(p4::KeyOp key);
  unsigned declareEntries(p4::TableOp source, Table &table);
  void runTableAction(p4::TableOp table, p4::TableActionOp listed, mlir::ValueRange data);

  // Parsers.cpp
  void lower(p4::CursorOp op);
  void lower(p4::ExtractOp op);
  void lower(p4::LookaheadOp op);
  void lower(p4::AdvanceOp op);
  void lower(p4::VerifyOp op);
  void runStates(p4::ParserOp parser, bool isOutermost);
  void lowerSelect(p4::SelectOp op, ParserRun &run);
  mlir::StringAttr stateFor(ParserRun &run, mlir::Attribute target);
  uint64_t stacksUsedIn(mlir::Operation *op);
  mlir::FlatSymbolRefAttr declareValueSet(p4::InstanceOp instance);
  pipe::StateOp newState(const llvm::Twine &name);
  mlir::StringAttr errorState(llvm::StringRef error);
  bool isInState();
  bool needsStates(mlir::Operation *op);
  void transitionOn(Value condition, mlir::StringAttr ifTrue, mlir::StringAttr ifFalse);
  void branchByStates(Value condition, Body thenBody, Body elseBody);
  bool require(Value condition, llvm::function_ref<mlir::StringAttr()> otherwise);
  bool require(Value condition, llvm::StringRef error);
  bool requireWholeBytes(Value bits);
  bool requireFit(mlir::Type header, Value bits);
  void extractInto(const Place &place, llvm::ArrayRef<Place::Choice> choices, Value bits,
                   bool movesCursor);
  Cursors knownCursors();
  void enterState(pipe::StateOp state, const Cursors &cursors);
  Value packetLength();

  // Deparsers.cpp
  void deferEmit(const Datum &value);

  Architecture *architecture = nullptr;
  mlir::SymbolTableCollection symbolTables;
  ValueMap<Binding> bindings;
  llvm::DenseMap<mlir::Operation *, mlir::FlatSymbolRefAttr> objects;
  llvm::DenseMap<mlir::Operation *, std::unique_ptr<Table>> tables;
  llvm::DenseMap<mlir::Operation *, llvm::SmallVector<Value>> captures;
  llvm::DenseMap<mlir::Operation *, bool> effectFreeChoices;
  llvm::DenseMap<mlir::Operation *, uint64_t> usedStacks;
  llvm::DenseMap<mlir::Type, unsigned> stackNumbers;
  llvm::DenseSet<mlir::Location> warned;
  llvm::SmallVector<PendingEmit, 0> pendingEmits;
  std::array<Field *, 2> packetLengths{};

  pipe::Side currentSide = pipe::Side::Ingress;
  ParserBuild *parser = nullptr;
  bool hasEntry = false;
  p4::TableOp runningTable;
  Frame *frame = nullptr;
  JumpTarget *onExit = nullptr;
  /// The jumps that may have been taken in the present branch or scope.
  Jumps jumps;
  /// No packet reaches the present point.
  bool isDead = false;
  bool failed = false;
  unsigned callDepth = 0;
  size_t stepsTaken = 0;
};

} // namespace braid::lower_p4
