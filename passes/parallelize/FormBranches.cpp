//===- FormBranches.cpp - Choices that are cheaper as branches ------------===//
//
// On the ALUs, a comparison, each level of logic and each select takes a stage.
// A gateway does all of them in the stage of the write that they decide.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Fields.h"
#include "passes/parallelize/Timeline.h"
#include "passes/parallelize/Transforms.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Whether the ALUs would need more than one stage for a value that a branch could choose.
bool isDeepChoice(Value value) {
  Operation *op = value.getDefiningOp();
  if (isa_and_present<ApplyOp>(op))
    return widthOf(value) == 1;
  auto isLogic = [](Value bit) {
    return widthOf(bit) == 1 &&
           isa_and_present<arith::AndIOp, arith::OrIOp, arith::XOrIOp, arith::CmpIOp,
                           arith::SelectOp, ApplyOp>(bit.getDefiningOp());
  };
  if (isa_and_present<arith::SelectOp>(op))
    return !llvm::all_of(op->getOperands(), isOperand);
  return isLogic(value) && llvm::any_of(op->getOperands(), isLogic);
}

/// A long chain of selects that is not written to a field gets one, so that it can be a branch.
void nameChoices(Block &control, Job &job, std::optional<Fields> &fields) {
  constexpr unsigned minSelects = 3;
  DenseMap<Value, unsigned> lengths;
  control.walk<WalkOrder::PreOrder>([&](Operation *op) {
    auto select = dyn_cast<arith::SelectOp>(op);
    if (!select || widthOf(select) == 1)
      return isa<ApplyOp, RegisterUpdateOp>(op) ? WalkResult::skip() : WalkResult::advance();
    unsigned length =
        1 + std::max(lengths.lookup(select.getTrueValue()), lengths.lookup(select.getFalseValue()));
    if (select->hasOneUse() && isa<arith::SelectOp, WriteOp>(*select->user_begin())) {
      lengths[select] = length;
    } else if (length >= minSelects) {
      if (!fields)
        fields.emplace(job.program);
      FieldBits home = fields->addScratch(op->getLoc(), widthOf(select));
      OpBuilder builder(op->getBlock(), std::next(op->getIterator()));
      WriteOp write = makeWrite(builder, op->getLoc(), home.field, select);
      select.getResult().replaceAllUsesExcept(fields->read(builder, op->getLoc(), home), write);
    }
    return WalkResult::advance();
  });
}

class BranchFormer {
public:
  BranchFormer(Job &job, Block &control) : job(job), timeline(control) {}

  void run() {
    SmallVector<WriteOp> replaced;
    for (Operation *op : timeline.ops) {
      auto write = dyn_cast<WriteOp>(op);
      if (!write || !isDeepChoice(write.getValue()) || op->getParentOfType<ApplyOp>())
        continue;
      int budget = 256;
      if (!isFresh(write.getValue(), write, budget))
        continue;
      OpBuilder builder(write);
      assign(builder, write, write.getValue());
      replaced.push_back(write);
    }
    for (WriteOp write : replaced)
      write.erase();
  }

private:
  /// Whether the fields that the value comes from still hold what it read of them.
  bool isFresh(Value value, WriteOp write, int &budget) const {
    return llvm::all_of(piecesOf(value), [&](const Piece &piece) {
      Operation *op = piece.source ? piece.source.getDefiningOp() : nullptr;
      if (std::optional<FieldBits> bits = bitsOf(piece))
        return timeline.isUnchanged(*bits, op, timeline.timeOf(write));
      return !op || !onlyYields(op) ||
             (--budget > 0 &&
              llvm::all_of(op->getOperands(), [&](Value v) { return isFresh(v, write, budget); }));
    });
  }

  void assign(OpBuilder &builder, WriteOp write, Value value) {
    Location loc = write.getLoc();
    auto select = value.getDefiningOp<arith::SelectOp>();
    if (!isDeepChoice(value) || (select && !select->hasOneUse() && value != write.getValue())) {
      Pieces pieces = piecesOf(value);
      if (pieces.size() != 1 || bitsOf(pieces.front()) != bitsOf(write))
        makeWrite(builder, loc, write.getFieldAttr(), value, write.getLow());
      return;
    }
    auto branch = scf::IfOp::create(builder, loc, select ? select.getCondition() : value,
                                    /*withElseRegion=*/true);
    for (unsigned arm : {0, 1}) {
      auto inner = OpBuilder::atBlockTerminator(&branch->getRegion(arm).front());
      assign(inner, write,
             select ? select->getOperand(1 + arm) : makeConstant(inner, loc, 1, arm == 0));
    }
    ++job.statistics["branches formed"];
  }

  Job &job;
  Timeline timeline;
};

} // namespace

LogicalResult formBranches(Job &job) {
  std::optional<Fields> fields;
  for (Side side : bothSides) {
    Block &control = *job.program.getControl(side).getBody();
    nameChoices(control, job, fields);
    BranchFormer(job, control).run();
  }
  return success();
}

} // namespace braid::pipe
