//===- SplitDeparsers.cpp - Leave in a deparser only what it can do -------===//
//
// All of a deparser's code moves to the end of the control. Then its sends, emits
// and checksums are taken back, the last first. What they need is read afresh if
// nothing that stays behind changes it, and otherwise travels in a temporary.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/parallelize/Fields.h"
#include "passes/parallelize/Logic.h"
#include "passes/parallelize/Timeline.h"
#include "passes/parallelize/Transforms.h"

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr unsigned maxTerms = 64;

class DeparserSplitter {
public:
  DeparserSplitter(Job &job, Side side, Fields &fields)
      : job(job), fields(fields), deparser(*job.program.getDeparser(side).getBody()),
        control(*job.program.getControl(side).getBody()), timeline(deparser),
        builder(job.program.getContext()) {}

  void run();

private:
  bool isTouchedAfter(const FieldBits &bits, Operation *op, bool countReads) const;
  bool isNeeded(Operation *op) const;
  bool canStay(WriteOp write) const;
  Value bring(Value value);
  Value buildGuard(Operation *item);
  void takeBack(Operation *item);

  Job &job;
  Fields &fields;
  Block &deparser;
  Block &control;
  Timeline timeline;
  OpBuilder builder;
  /// The reads and writes of each field, in order.
  DenseMap<Attribute, SmallVector<Operation *>> accesses;
  /// What has been taken back stays until the end, so that `timeline` knows every op.
  llvm::SetVector<Operation *> taken;
  DenseMap<Value, FieldBits> handovers;
  Block output;
  unsigned checksums = 0;
};

/// Whether the op serves anything that stays in the control.
bool DeparserSplitter::isNeeded(Operation *op) const {
  llvm::SetVector<Operation *> reached;
  reached.insert(op);
  for (size_t next = 0; next < reached.size(); ++next) {
    Operation *each = reached[next];
    if (isa<scf::IfOp>(each))
      each->walk([&](Operation *inner) {
        if (!onlyYields(inner))
          reached.insert(inner);
      });
    else if (!onlyYields(each) && !isa<scf::YieldOp>(each) && !taken.contains(each))
      return true;
    if (isa<scf::YieldOp>(each) && each->getNumOperands() != 0)
      return true;
    reached.insert_range(each->getUsers());
  }
  return false;
}

bool DeparserSplitter::isTouchedAfter(const FieldBits &bits, Operation *op, bool countReads) const {
  return llvm::any_of(accesses.at(bits.field), [&](Operation *access) {
    if (timeline.timeOf(access) <= timeline.timeOf(op))
      return false;
    if (auto write = dyn_cast<WriteOp>(access))
      return !taken.contains(write) && bitsOf(write).overlaps(bits);
    return countReads && isNeeded(access);
  });
}

bool DeparserSplitter::canStay(WriteOp write) const {
  return write.getValue().getDefiningOp<HashOp>() &&
         checksums < job.chip.deparser().checksum_units() &&
         !isTouchedAfter(bitsOf(write), write, /*countReads=*/true);
}

Value DeparserSplitter::bring(Value value) {
  Location loc = value.getLoc();
  return joinPieces(builder, loc, piecesOf(value), [&](const Piece &piece) {
    std::optional<FieldBits> bits = bitsOf(piece);
    if (bits && !isTouchedAfter(*bits, piece.source.getDefiningOp(), /*countReads=*/false))
      return fields.read(builder, loc, *bits);
    auto [handover, isNew] = handovers.try_emplace(piece.source);
    if (isNew) {
      handover->second = fields.addScratch(loc, widthOf(piece.source));
      OpBuilder earlier(builder.getContext());
      earlier.setInsertionPointAfterValue(piece.source);
      makeWrite(earlier, loc, handover->second.field, piece.source);
      ++job.statistics["values handed over"];
    }
    return fields.read(builder, loc, {handover->second.field, piece.low, piece.width});
  });
}

/// Null if the item always runs.
Value DeparserSplitter::buildGuard(Operation *item) {
  std::optional<Terms> path = Terms(1);
  Operation *inner = item;
  for (; path && isa<scf::IfOp>(inner->getParentOp()); inner = inner->getParentOp()) {
    auto branch = cast<scf::IfOp>(inner->getParentOp());
    bool holds = inner->getBlock() == branch.thenBlock();
    path = conjoin(termsOf(branch.getCondition(), holds, maxTerms), *path, maxTerms);
  }
  if (inner == item)
    return {};
  Location loc = item->getLoc();
  if (path)
    return buildCondition(builder, loc, *path, [&](Value value) { return bring(value); });

  FieldBits flag = fields.addZeroed(loc, 1);
  OpBuilder earlier(item);
  makeWrite(earlier, loc, flag.field, makeConstant(earlier, loc, 1, 1));
  ++job.statistics["values handed over"];
  Terms isSet = {{{arith::CmpIPredicate::ne, fields.read(builder, loc, flag)}}};
  return buildCondition(builder, loc, isSet, [](Value value) { return value; });
}

void DeparserSplitter::takeBack(Operation *item) {
  builder.setInsertionPointToStart(&output);
  if (Value guard = buildGuard(item))
    builder.setInsertionPointToStart(
        scf::IfOp::create(builder, item->getLoc(), guard, /*withElseRegion=*/false).thenBlock());
  auto copy = [&](Operation *op) {
    SmallVector<Value> operands =
        llvm::map_to_vector(op->getOperands(), [&](Value value) { return bring(value); });
    Operation *twin = builder.clone(*op);
    twin->setOperands(operands);
    return twin;
  };
  if (auto write = dyn_cast<WriteOp>(item)) {
    Value sum = copy(write.getValue().getDefiningOp())->getResult(0);
    makeWrite(builder, write.getLoc(), write.getFieldAttr(), sum, write.getLow());
    ++checksums;
  } else {
    copy(item);
  }
  taken.insert(item);
}

void DeparserSplitter::run() {
  for (Operation *op : timeline.ops) {
    if (auto read = dyn_cast<ReadOp>(op))
      accesses[read.getFieldAttr()].push_back(op);
    else if (auto write = dyn_cast<WriteOp>(op))
      accesses[write.getFieldAttr()].push_back(op);
  }
  auto reversed = llvm::reverse(timeline.ops);
  for (Operation *op : reversed)
    if (isa<SendOp>(op))
      takeBack(op);
  for (Operation *op : reversed)
    if (auto write = dyn_cast<WriteOp>(op); isa<EmitOp>(op) || (write && canStay(write)))
      takeBack(op);

  for (Operation *op : taken)
    op->erase();
  eraseUnused(deparser);
  if (!deparser.empty())
    ++job.statistics["deparsers split"];
  control.getOperations().splice(control.end(), deparser.getOperations());
  eraseUnused(output);
  deparser.getOperations().splice(deparser.end(), output.getOperations());
}

} // namespace

LogicalResult splitDeparsers(Job &job) {
  Fields fields(job.program);
  for (Side side : bothSides)
    DeparserSplitter(job, side, fields).run();
  return success();
}

} // namespace braid::pipe
