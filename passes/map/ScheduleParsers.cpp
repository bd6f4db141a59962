//===- ScheduleParsers.cpp - Cut parser states into hardware states -------===//
//
// A hardware state checks the packet's length, reads, runs one word and moves on;
// if the packet is short it does nothing at all. This pass copies a state's ops
// into such a state until one does not fit, and then starts the next. Within one,
// a read sees earlier writes and extracts by reading what they read, so an extract
// and the transition on one of its fields take a single state.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/analysis/Target.h"
#include "passes/map/ParserEditor.h"
#include "passes/map/ParserRows.h"
#include "passes/map/Transforms.h"
#include "passes/optimize/ProgramIndex.h"
#include "passes/parallelize/Pieces.h"

#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Bits of a field that the open state changes: to `value`, or else to the packet's at `offset`.
struct Change {
  unsigned low = 0;
  unsigned width = 0;
  Value value;
  uint64_t offset = 0;
};

/// The hardware state that is being filled.
struct OpenState {
  StateOp op;
  llvm::MapVector<Attribute, SmallVector<Change, 1>> changes;
  /// They go last, after every read.
  SmallVector<WriteOp> writes;
  uint64_t advanced = 0;
  unsigned arithmetic = 0;
  /// It has done something that a short packet would undo.
  bool hasActed = false;
  /// It has moved by an amount that only the packet tells.
  bool isSealed = false;
};

bool isResult(Piece piece) { return piece.source && opcodeOf(piece.source.getDefiningOp()); }

class Scheduler {
public:
  Scheduler(ParserOp parser, const v1::Chip &chip, const ProgramIndex &index,
            ParserTemporaries &temporaries)
      : editor(parser, temporaries), chip(chip), index(index), builder(parser.getContext()),
        loc(parser.getLoc()) {}

  LogicalResult run(StateOp state);

  unsigned statesAdded = 0;

private:
  void open(StateOp state);
  void close(TransitionOp transition);
  void startNextState();
  Value carryOver(Piece piece, OpenState &ending, OpBuilder &atItsEnd);

  Value read(FlatSymbolRefAttr field, unsigned width);
  Value peek(uint64_t offset, unsigned width);
  bool isChanged(Attribute field, unsigned low, unsigned width) const;
  bool usesResult(Operation *op) const;
  void requireBits(uint64_t count);

  LogicalResult add(Operation *op);
  void addRead(ReadOp op);
  void addWrite(WriteOp op);
  void addAdvance(AdvanceOp op);
  void addExtract(ExtractOp op);
  void addUnknownMove(Operation *op);
  LogicalResult addInstruction(Operation *op);

  ParserEditor editor;
  const v1::Chip &chip;
  const ProgramIndex &index;
  OpBuilder builder;
  Location loc;

  OpenState current;
  /// From the old state's values to the open state's.
  IRMapping values;
  /// The old values that may still be needed, and the old op that is being added.
  SmallVector<Value> live;
  Operation *position = nullptr;
  /// The packet is known to have this many bits from where the open state starts.
  uint64_t assured = 0;
};

void Scheduler::open(StateOp state) {
  current = {state};
  builder.setInsertionPointToEnd(state.getBody());
}

Value Scheduler::read(FlatSymbolRefAttr field, unsigned width) {
  OpBuilder atStart = OpBuilder::atBlockBegin(current.op.getBody());
  return ReadOp::create(atStart, loc, builder.getIntegerType(width), field);
}

Value Scheduler::peek(uint64_t offset, unsigned width) {
  OpBuilder atStart = OpBuilder::atBlockBegin(current.op.getBody());
  return PeekOp::create(atStart, loc, builder.getIntegerType(width), offset);
}

bool overlaps(ArrayRef<Change> changes, unsigned low, unsigned width) {
  return llvm::any_of(changes, [&](const Change &change) {
    return change.low < low + width && low < change.low + change.width;
  });
}

bool Scheduler::isChanged(Attribute field, unsigned low, unsigned width) const {
  const auto *found = current.changes.find(field);
  return found != current.changes.end() && overlaps(found->second, low, width);
}

bool Scheduler::usesResult(Operation *op) const {
  return llvm::any_of(op->getOperands(), [&](Value operand) {
    return llvm::any_of(piecesOf(values.lookup(operand)), isResult);
  });
}

/// Where the piece's bits start in the packet, if that is where they come from.
std::optional<uint64_t> packetOffsetOf(Piece piece) {
  if (auto look = piece.source.getDefiningOp<PeekOp>())
    return uint64_t{look.getOffset()} + widthOf(look) - piece.low - piece.width;
  return std::nullopt;
}

/// The bit of the changed field from which on it holds the piece, if it does.
std::optional<unsigned> findIn(const Change &change, Piece piece) {
  if (change.value)
    return change.value == piece.source ? std::optional(change.low + piece.low) : std::nullopt;
  std::optional<uint64_t> offset = packetOffsetOf(piece);
  if (offset && change.offset <= *offset && *offset + piece.width <= change.offset + change.width)
    return change.offset + change.width - *offset - piece.width;
  return std::nullopt;
}

/// Finds in the new state the bits that a piece had in the one that is ending.
Value Scheduler::carryOver(Piece piece, OpenState &ending, OpBuilder &atItsEnd) {
  auto load = piece.source.getDefiningOp<ReadOp>();
  if (load && !ending.isSealed &&
      !overlaps(ending.changes.lookup(load.getFieldAttr()), piece.low, piece.width))
    return makeSlice(builder, loc, read(load.getFieldAttr(), widthOf(load)), piece.low,
                     piece.width);
  if (std::optional<uint64_t> offset = packetOffsetOf(piece))
    if (!ending.isSealed && *offset >= ending.advanced)
      return peek(*offset - ending.advanced, piece.width);

  auto readPart = [&](Attribute field, unsigned low) {
    auto symbol = cast<FlatSymbolRefAttr>(field);
    unsigned width = editor.temporaries.symbols().lookup<FieldOp>(symbol.getAttr()).getWidth();
    return makeSlice(builder, loc, read(symbol, width), low, piece.width);
  };
  for (const auto &[field, changes] : ending.changes)
    for (const Change &change : changes)
      if (std::optional<unsigned> low = findIn(change, piece))
        return readPart(field, *low);

  // An instruction's result is written whole.
  Value kept = isResult(piece) ? piece.source
                               : makeSlice(atItsEnd, loc, piece.source, piece.low, piece.width);
  auto write = WriteOp::create(atItsEnd, loc, editor.temporaries.take(loc, widthOf(kept)), kept);
  ending.changes[write.getFieldAttr()].push_back({0, widthOf(kept), kept});
  return readPart(write.getFieldAttr(), isResult(piece) ? piece.low : 0);
}

void Scheduler::close(TransitionOp transition) {
  for (WriteOp write : current.writes)
    write->moveBefore(transition);
}

void Scheduler::startNextState() {
  StateOp next = editor.addStateAfter(current.op);
  auto transition = TransitionOp::create(builder, loc, next.getStateNameAttr());
  close(transition);
  OpenState ending = std::move(current);
  open(next);
  assured = ending.isSealed ? 0 : assured - ending.advanced;
  ++statesAdded;

  llvm::erase_if(live, [&](Value value) {
    return llvm::all_of(value.getUsers(),
                        [&](Operation *user) { return user->isBeforeInBlock(position); });
  });
  editor.temporaries.releaseAll();
  for (Value value : live)
    for (Piece piece : piecesOf(values.lookup(value)))
      if (std::optional<FieldBits> bits = bitsOf(piece))
        editor.temporaries.keep(bits->field.getAttr());

  OpBuilder atItsEnd(transition);
  for (Value value : live)
    values.map(value, joinPieces(builder, loc, piecesOf(values.lookup(value)),
                                 [&](Piece piece) { return carryOver(piece, ending, atItsEnd); }));
  eraseUnused(*ending.op.getBody());
}

/// `count` bits from the present position.
void Scheduler::requireBits(uint64_t count) {
  if (current.hasActed && current.advanced + count > assured)
    startNextState();
  assured = std::max(assured, current.advanced + count);
}

void Scheduler::addRead(ReadOp op) {
  SmallVector<Change, 1> changes = current.changes.lookup(op.getFieldAttr());
  llvm::sort(changes, [](const Change &a, const Change &b) { return a.low > b.low; });
  SmallVector<Value> parts;
  unsigned end = widthOf(op);
  auto keepDownTo = [&](unsigned low) {
    if (low < end)
      parts.push_back(
          makeSlice(builder, loc, read(op.getFieldAttr(), widthOf(op)), low, end - low));
  };
  for (const Change &change : changes) {
    keepDownTo(change.low + change.width);
    parts.push_back(change.value ? change.value : peek(change.offset, change.width));
    end = change.low;
  }
  keepDownTo(0);
  values.map(op.getResult(), makeConcat(builder, loc, parts));
}

void Scheduler::addWrite(WriteOp op) {
  Value value = values.lookup(op.getValue());
  unsigned width = widthOf(value);
  bool takesResult = isResult({value}) && llvm::none_of(value.getUsers(), llvm::IsaPred<WriteOp>);
  if (isChanged(op.getFieldAttr(), op.getLow(), width) || (!takesResult && usesResult(op)))
    startNextState();
  auto write = current.writes.emplace_back(cast<WriteOp>(builder.clone(*op, values)));
  current.changes[op.getFieldAttr()].push_back({op.getLow(), width, write.getValue()});
  current.hasActed = true;
}

void Scheduler::addUnknownMove(Operation *op) {
  if (current.hasActed || usesResult(op))
    startNextState();
  builder.clone(*op, values);
  current.hasActed = current.isSealed = true;
}

void Scheduler::addAdvance(AdvanceOp op) {
  std::optional<uint32_t> bits = fixedLengthOf(op);
  if (!bits)
    return addUnknownMove(op);
  requireBits(*bits);
  builder.clone(*op, values);
  current.advanced += *bits;
  current.hasActed = true;
}

void Scheduler::addExtract(ExtractOp op) {
  if (op.getVariableBits())
    return addUnknownMove(op);
  HeaderOp header = index.header(op.getHeaderAttr()).op;
  auto widthOfField = [&](Attribute field) { return index.widths[index.field(field)]; };
  uint64_t bits = 0;
  bool overwrites = isChanged(header.getValidAttr(), 0, 1);
  for (Attribute field : header.getFields()) {
    bits += widthOfField(field);
    overwrites |= isChanged(field, 0, widthOfField(field));
  }
  if (overwrites)
    startNextState();
  requireBits(bits);
  builder.clone(*op);
  for (Attribute field : header.getFields()) {
    current.changes[field].push_back({0, widthOfField(field), Value(), current.advanced});
    current.advanced += widthOfField(field);
  }
  current.changes[header.getValidAttr()].push_back({0, 1, makeConstant(builder, loc, 1, 1)});
  current.hasActed = true;
}

LogicalResult Scheduler::addInstruction(Operation *op) {
  if (!parserCanRun(chip, op) || isa<RegisterUpdateOp>(op) || chip.parser().arithmetic_units() == 0)
    return emitMisfit(op) << "the parser of `" << chip.name() << "` has no `"
                          << v1::Opcode_Name(opcodeOf(op)->code)
                          << "` instruction for these operands; move this code to a control";
  auto hash = dyn_cast<HashOp>(op);
  if (usesResult(op) || current.arithmetic == chip.parser().arithmetic_units() ||
      (hash && hash.getPayload() && current.advanced != 0))
    startNextState();
  builder.clone(*op, values);
  ++current.arithmetic;
  current.hasActed |= guardOf(op).has_value();
  return success();
}

LogicalResult Scheduler::add(Operation *op) {
  if (isWiring(op) || isa<arith::ConstantOp>(op)) {
    builder.clone(*op, values);
    return success();
  }
  if (current.isSealed && (op->getNumOperands() != 0 || !isa<TransitionOp>(op)))
    startNextState();

  if (auto load = dyn_cast<ReadOp>(op)) {
    addRead(load);
  } else if (auto store = dyn_cast<WriteOp>(op)) {
    addWrite(store);
  } else if (auto look = dyn_cast<PeekOp>(op)) {
    requireBits(uint64_t{look.getOffset()} + widthOf(look));
    values.map(look.getResult(), peek(current.advanced + look.getOffset(), widthOf(look)));
  } else if (auto extract = dyn_cast<ExtractOp>(op)) {
    addExtract(extract);
  } else if (auto advance = dyn_cast<AdvanceOp>(op)) {
    addAdvance(advance);
  } else if (isa<TransitionOp>(op)) {
    if (usesResult(op))
      startNextState();
    close(cast<TransitionOp>(builder.clone(*op, values)));
    eraseUnused(*current.op.getBody());
  } else if (opcodeOf(op)) {
    return addInstruction(op);
  } else {
    return op->emitOpError("cannot stand in a hardware state; run `--pipe-branch-parsers` first");
  }
  return success();
}

LogicalResult Scheduler::run(StateOp state) {
  builder.setInsertionPoint(state);
  open(StateOp::create(builder, state.getLoc(), state.getStateName()));
  values.clear();
  live.clear();
  assured = 0;
  for (Operation &op : *state.getBody()) {
    position = &op;
    loc = op.getLoc();
    if (failed(add(&op)))
      return failure();
    llvm::append_range(live, op.getResults());
  }
  state.erase();
  return success();
}

} // namespace

LogicalResult scheduleParsers(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  ProgramIndex index(program);
  ParserTemporaries temporaries(program);
  for (ParserOp parser : program.getOps<ParserOp>()) {
    Scheduler scheduler(parser, chip, index, temporaries);
    for (StateOp state : llvm::to_vector(parser.getOps<StateOp>()))
      if (failed(scheduler.run(state)))
        return failure();
    statistics["states added"] += scheduler.statesAdded;
  }
  return checkParserRows(program, chip, statistics);
}

} // namespace braid::pipe
