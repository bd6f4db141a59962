//===- LocalizeValues.cpp - Pass values between units in fields -----------===//
//
// A *run* is the straight-line code between branches and lookups. Each run becomes
// a unit, as does each condition and list of keys, and units share only fields.
// So a value from elsewhere is, by preference: read again, computed here instead,
// read from the field that it was written to, or saved in a temporary.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Fields.h"
#include "passes/parallelize/Logic.h"
#include "passes/parallelize/Timeline.h"
#include "passes/parallelize/Transforms.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Each arm writes what it yielded, if possible to the field that the result was bound for.
void removeResults(scf::IfOp branch, Fields &fields) {
  for (OpResult result : branch.getResults()) {
    if (result.use_empty())
      continue;
    Location loc = branch.getLoc();
    WriteOp write = findPromptWrite(result, branch);
    FieldBits home = write ? bitsOf(write) : fields.addScratch(loc, widthOf(result));
    if (write)
      write.erase();
    for (scf::YieldOp yield : {branch.thenYield(), branch.elseYield()}) {
      OpBuilder builder(yield);
      makeWrite(builder, loc, home.field, yield.getOperand(result.getResultNumber()), home.low);
    }
    OpBuilder builder(branch->getBlock(), std::next(branch->getIterator()));
    if (!result.use_empty())
      result.replaceAllUsesWith(fields.read(builder, loc, home));
  }
  branch.thenYield()->setOperands({});
  branch.elseYield()->setOperands({});
  IRRewriter(branch).eraseOpResults(branch, llvm::BitVector(branch.getNumResults(), true));
}

/// Only the match's own word can ask for these, and the index has few bits that are worth saving.
void hoistQuestion(Operation *question, const DenseMap<Attribute, uint64_t> &tableSizes) {
  Block *action = question->getBlock();
  while (!isa<ApplyOp>(action->getParentOp()))
    action = action->getParentOp()->getBlock();
  question->moveBefore(action, action->begin());
  if (isa<HitOp>(question))
    return;
  uint64_t size = tableSizes.at(cast<ApplyOp>(action->getParentOp()).getTableAttr().getAttr());
  unsigned bits = std::max(llvm::bit_width(size), 1);
  if (bits >= 32)
    return;
  OpBuilder builder(action, std::next(question->getIterator()));
  Value low = makeSlice(builder, question->getLoc(), question->getResult(0), 0, bits);
  question->getResult(0).replaceAllUsesExcept(makeResize(builder, question->getLoc(), low, 32),
                                              low.getDefiningOp());
}

class Localizer {
public:
  Localizer(Job &job, Fields &fields, Block &control);
  void run();

private:
  /// Where an op's inputs are wanted.
  struct Place {
    Operation *user = nullptr;
    /// The time at which its run starts; for a condition or keys, that of the op itself.
    unsigned time = 0;
    /// The op before the run; null at the start of a block.
    Operation *before = nullptr;
    bool isRun = false;
  };

  bool isLocal(Value value, const Place &place) const;
  bool isReadable(const Piece &piece, const Place &place) const;
  bool canSink(Value value, const Place &place) const;
  std::optional<FieldBits> findCopy(const Piece &piece, const Place &place) const;
  FieldBits save(const Piece &piece);
  void localize(OpOperand &use, const Place &place);
  void localizeCondition(OpOperand &use, const Place &place);

  Job &job;
  Fields &fields;
  Timeline timeline;
  /// For each op, by time: the time of the first op of its run.
  std::vector<unsigned> runStarts;
  /// The ops that compute something that their own run uses or saves.
  DenseSet<Operation *> needed;
  DenseMap<std::tuple<Value, unsigned, unsigned>, FieldBits> saved;
};

Localizer::Localizer(Job &job, Fields &fields, Block &control)
    : job(job), fields(fields), timeline(control) {
  for (auto [time, op] : llvm::enumerate(timeline.ops)) {
    Operation *previous = op->getPrevNode();
    runStarts.push_back(previous && !isBranching(previous) ? runStarts.back() : time);
  }
}

bool Localizer::isLocal(Value value, const Place &place) const {
  if (!place.isRun)
    return false;
  Operation *op = value.getDefiningOp();
  if (!op)
    return !place.before && value.getParentBlock() == place.user->getBlock();
  if (isa<ApplyOp>(op) || runStarts[timeline.timeOf(op)] != place.time)
    return false;
  return !isWiring(op) ||
         llvm::all_of(op->getOperands(), [&](Value input) { return isLocal(input, place); });
}

bool Localizer::isReadable(const Piece &piece, const Place &place) const {
  std::optional<FieldBits> bits = bitsOf(piece);
  return bits && timeline.isUnchanged(*bits, piece.source.getDefiningOp(), place.time);
}

bool Localizer::canSink(Value value, const Place &place) const {
  Operation *op = value.getDefiningOp();
  if (!place.isRun || !op || !value.hasOneUse() || !opcodeOf(op) || guardOf(op))
    return false;
  return llvm::all_of(op->getOperands(), [&](Value input) {
    return llvm::all_of(piecesOf(input), [&](const Piece &piece) {
      Operation *source = piece.source ? piece.source.getDefiningOp() : nullptr;
      return piece.isConstant() || isReadable(piece, place) || (source && opcodeOf(source));
    });
  });
}

std::optional<FieldBits> Localizer::findCopy(const Piece &piece, const Place &place) const {
  for (Operation *user : piece.source.getUsers()) {
    auto write = dyn_cast<WriteOp>(user);
    if (!write || !timeline.knows(write) || timeline.timeOf(write) >= place.time ||
        write->getBlock() != Value(piece.source).getParentBlock())
      continue;
    FieldBits bits = {write.getFieldAttr(), write.getLow() + piece.low, piece.width};
    if (timeline.isUnchanged(bits, write, place.time))
      return bits;
  }
  return std::nullopt;
}

FieldBits Localizer::save(const Piece &piece) {
  // An instruction writes its whole result, while a move can take just the bits that are wanted.
  Operation *op = piece.source.getDefiningOp();
  Piece kept = op && opcodeOf(op) ? Piece{piece.source, 0, widthOf(piece.source)} : piece;
  auto [entry, isNew] = saved.try_emplace({kept.source, kept.low, kept.width});
  FieldBits &home = entry->second;
  if (isNew) {
    Location loc = piece.source.getLoc();
    home = fields.addScratch(loc, kept.width);
    OpBuilder builder(loc.getContext());
    auto keep = [&](Value value) {
      makeWrite(builder, loc, home.field, makeSlice(builder, loc, value, kept.low, kept.width));
    };
    if (auto lookup = dyn_cast_or_null<ApplyOp>(op)) {
      for (Region &action : lookup.getActions()) {
        builder.setInsertionPointToStart(&action.front());
        keep(piece.source == lookup.getHit()
                 ? HitOp::create(builder, loc, builder.getI1Type())
                 : makeConstant(builder, loc, 32, action.getRegionNumber()));
      }
    } else {
      builder.setInsertionPointAfterValue(piece.source);
      keep(piece.source);
      needed.insert(op);
    }
    ++job.statistics["temporaries made"];
  }
  return {home.field, piece.low - kept.low, piece.width};
}

void Localizer::localize(OpOperand &use, const Place &place) {
  Value value = use.get();
  Pieces pieces = piecesOf(value);
  for (const Piece &piece : pieces)
    if (piece.source && isLocal(piece.source, place))
      needed.insert(piece.source.getDefiningOp());
  if (isLocal(value, place))
    return;
  if (canSink(value, place)) {
    Operation *op = value.getDefiningOp();
    op->moveBefore(place.user);
    for (OpOperand &input : op->getOpOperands())
      localize(input, {op, place.time, place.before, true});
    ++job.statistics["instructions sunk"];
    return;
  }
  OpBuilder builder(place.user);
  Location loc = value.getLoc();
  use.set(joinPieces(builder, loc, pieces, [&](const Piece &piece) {
    if (isLocal(piece.source, place))
      return makeSlice(builder, loc, piece.source, piece.low, piece.width);
    std::optional<FieldBits> bits =
        isReadable(piece, place) ? bitsOf(piece) : findCopy(piece, place);
    OpBuilder reader(place.user);
    if (place.isRun && place.before)
      reader.setInsertionPointAfter(place.before);
    else if (place.isRun)
      reader.setInsertionPointToStart(place.user->getBlock());
    return fields.read(reader, loc, bits ? *bits : save(piece));
  }));
}

void Localizer::localizeCondition(OpOperand &use, const Place &place) {
  Operation *op = use.get().getDefiningOp();
  if (!isa_and_present<arith::AndIOp, arith::OrIOp, arith::CmpIOp>(op) || !op->hasOneUse())
    return localize(use, place);
  op->moveBefore(place.user);
  for (OpOperand &input : op->getOpOperands()) {
    if (isa<arith::CmpIOp>(op))
      localize(input, {op, place.time});
    else
      localizeCondition(input, {op, place.time});
  }
}

void Localizer::run() {
  std::vector<Operation *> befores;
  for (auto [time, op] : llvm::enumerate(timeline.ops))
    befores.push_back(runStarts[time] == time ? op->getPrevNode() : befores.back());

  // Backwards, so that what later runs take away need not be made local to an earlier one.
  for (unsigned time = timeline.ops.size(); time-- > 0;) {
    Operation *op = timeline.ops[time];
    if (auto branch = dyn_cast<scf::IfOp>(op)) {
      if (!asOutcomeTest(branch.getCondition()))
        localizeCondition(branch.getConditionMutable(), {op, time});
    } else if (isa<ApplyOp>(op)) {
      for (OpOperand &key : op->getOpOperands())
        localize(key, {op, time});
    } else if (!onlyYields(op) || needed.contains(op)) {
      for (OpOperand *input : inputsOf(op))
        localize(*input, {op, runStarts[time], befores[time], true});
    }
  }
}

} // namespace

LogicalResult localizeValues(Job &job) {
  Fields fields(job.program);
  DenseMap<Attribute, uint64_t> tableSizes;
  for (TableOp table : job.program.getOps<TableOp>())
    tableSizes[table.getSymNameAttr()] = table.getSize();
  for (Side side : bothSides) {
    Block &control = *job.program.getControl(side).getBody();
    SmallVector<Operation *> special;
    control.walk([&](Operation *op) {
      if (isa<HitOp, EntryIndexOp>(op) || (isa<scf::IfOp>(op) && op->getNumResults() != 0))
        special.push_back(op);
    });
    // The last and outermost first, so that each finds the writes that the others leave.
    for (Operation *op : llvm::reverse(special)) {
      if (auto branch = dyn_cast<scf::IfOp>(op))
        removeResults(branch, fields);
      else
        hoistQuestion(op, tableSizes);
    }
    Localizer(job, fields, control).run();
  }
  return success();
}

} // namespace braid::pipe
