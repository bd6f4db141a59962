//===- Liveness.cpp - The bits that can reach a packet or outlast one -----===//

#include "passes/optimize/Liveness.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// A loop that shifts would gain one live bit each time round. After this many rounds, a field
/// that gains any gains them all.
constexpr unsigned roundsBeforeWidening = 8;

void unite(APInt &into, const APInt &other) { into |= other; }

APInt widen(const APInt &bits, unsigned rounds) {
  return rounds < roundsBeforeWidening ? bits : APInt::getAllOnes(bits.getBitWidth());
}

} // namespace

Liveness::Liveness(const ProgramIndex &index) : index(index) {
  for (unsigned width : index.widths)
    noBits.emplace_back(width, 0);
  neededAtStart.assign(index.starts.size(), noBits);
  for (; isStale[0] || isStale[1]; ++rounds)
    for (Side side : {Side::Egress, Side::Ingress})
      if (std::exchange(isStale[size_t(side)], false))
        runSide(side);
}

APInt Liveness::demanded(Value value) const {
  auto found = demands.find(value);
  return found == demands.end() ? APInt(widthOf(value), 0) : found->second;
}

void Liveness::demand(Value value, const APInt &bits) {
  if (bits.isZero())
    return;
  auto [found, isNew] = demands.try_emplace(value, bits);
  if (!isNew)
    found->second |= bits;
}

void Liveness::demandOperands(Operation *op) {
  for (Value operand : op->getOperands())
    demand(operand, APInt::getAllOnes(widthOf(operand)));
}

void Liveness::need(FieldId field, const APInt &bits) {
  if (!bits.isSubsetOf(needed[field]))
    needed.set(field, needed[field] | bits);
}

void Liveness::runSide(Side side) {
  const ProgramIndex::Pipeline &pipeline = index.pipeline(side);
  isDeparsed = false;
  pipeline.deparser->walk(
      [&](SendOp send) { isDeparsed |= send.getContent() == Content::Deparsed; });
  needed.reset(noBits);
  runBlock(bodyOf(pipeline.deparser));
  runBlock(bodyOf(pipeline.control));

  DenseSet<unsigned> grown;
  for (auto [number, start] : llvm::enumerate(index.starts)) {
    if (start.side != side)
      continue;
    size_t mark = needed.mark();
    if (start.parser)
      runParser(start.parser);
    for (InputOp input : llvm::reverse(pipeline.inputs)) {
      FieldId field = index.field(input.getFieldAttr());
      if (!needed[field].isZero())
        liveOps.insert(input);
      needed.set(field, noBits[field]);
    }
    for (auto [known, now] : llvm::zip_equal(neededAtStart[number], needed.all())) {
      if (!now.isSubsetOf(known)) {
        known |= widen(now, rounds);
        grown.insert(number);
      }
    }
    needed.rollBack(mark);
  }
  for (Side sender : bothSides)
    index.pipeline(sender).deparser->walk([&](SendOp send) {
      if ((send.getKeepsAttr() || send.getSetsAttr()) && grown.contains(index.startOf(send)))
        isStale[size_t(sender)] = true;
    });
}

/// A short packet can end parsing almost anywhere, so little is lost by keeping one set for the
/// boundaries of all states: what the control needs, and what any state needs on entry.
void Liveness::runParser(ParserOp parser) {
  SmallVector<std::pair<FieldId, APInt>> onEntry;
  auto noteOnEntry = [&](FieldId field, APInt &bits) { onEntry.emplace_back(field, bits); };
  for (unsigned round = 0, grew = true; std::exchange(grew, false); ++round) {
    for (Operation &state : llvm::reverse(*parser.getBody())) {
      size_t mark = needed.mark();
      auto restoreBoundary = [&](unsigned widening) {
        needed.rollBack(mark, noteOnEntry);
        for (auto &[field, bits] : std::exchange(onEntry, {}))
          if (!bits.isSubsetOf(needed[field]))
            need(field, widen(bits, widening));
      };
      for (Operation &op : llvm::reverse(bodyOf(&state))) {
        step(&op);
        if (needsPacket(&op))
          restoreBoundary(0);
      }
      restoreBoundary(round);
      grew |= needed.mark() != mark;
    }
  }
}

bool Liveness::runBlock(Block &block) {
  bool anyLive = false;
  for (Operation &op : llvm::reverse(block))
    anyLive |= step(&op);
  return anyLive;
}

bool Liveness::step(Operation *op) {
  bool live = true;
  if (auto write = dyn_cast<WriteOp>(op)) {
    live = runWrite(write);
  } else if (auto branch = dyn_cast<scf::IfOp>(op)) {
    live = runIf(branch);
  } else if (isa<scf::YieldOp>(op)) {
    live = false;
  } else if (auto apply = dyn_cast<ApplyOp>(op)) {
    live = runApply(apply);
  } else if (auto send = dyn_cast<SendOp>(op)) {
    live = runSend(send);
  } else if (auto emit = dyn_cast<EmitOp>(op)) {
    live = isDeparsed;
    const HeaderFields &header = index.header(emit.getHeaderAttr());
    for (FieldId field : llvm::concat<const FieldId>(header.contents, ArrayRef(header.valid)))
      need(field, live ? ~noBits[field] : noBits[field]);
  } else if (op->getNumResults() == 1 && !isa<PeekOp, MarkOp, RegisterUpdateOp>(op)) {
    live = runValue(op);
  } else {
    demandOperands(op);
    if (isa<RegisterUpdateOp>(op))
      runBlock(bodyOf(op));
  }
  if (live)
    liveOps.insert(op);
  return live;
}

bool Liveness::runWrite(WriteOp op) {
  FieldId field = index.field(op.getFieldAttr());
  unsigned width = widthOf(op.getValue());
  APInt bits = needed[field].extractBits(width, op.getLow());
  if (bits.isZero())
    return false;
  demand(op.getValue(), bits);
  APInt rest = needed[field];
  rest.clearBits(op.getLow(), op.getLow() + width);
  needed.set(field, std::move(rest));
  return true;
}

bool Liveness::runIf(scf::IfOp op) {
  bool live = llvm::any_of(op.getResults(), [&](Value result) { return demands.contains(result); });
  auto runArm = [&](unsigned arm) {
    if (Region &region = op->getRegion(arm); !region.empty()) {
      for (auto [result, yielded] : llvm::zip(op.getResults(), region.front().back().getOperands()))
        demand(yielded, demanded(result));
      live |= runBlock(region.front());
    }
    return true;
  };
  needed.branch(2, runArm, unite);
  if (live)
    demandOperands(op);
  return live;
}

bool Liveness::runApply(ApplyOp op) {
  TableOp table = index.tables[index.tableNumber(op.getTableAttr())];
  bool live =
      table.getIdleTimeout() || demands.contains(op.getHit()) || demands.contains(op.getAction());
  auto runAction = [&](unsigned action) {
    live |= runBlock(op.getActions()[action].front());
    return true;
  };
  needed.branch(op.getNumRegions(), runAction, unite);
  if (live)
    demandOperands(op);
  return live;
}

bool Liveness::runSend(SendOp op) {
  for (Value operand : {op.getTarget(), op.getTruncate(), op.getQueue()})
    if (operand)
      demand(operand, APInt::getAllOnes(widthOf(operand)));
  for (auto [field, value] : llvm::zip_equal(op.getSetFields(), op.getValues()))
    demand(value, neededAfter(op, index.field(field)));
  for (Attribute field : op.getKeptFields())
    need(index.field(field), neededAfter(op, index.field(field)));
  return true;
}

bool Liveness::runValue(Operation *op) {
  APInt bits = demanded(op->getResult(0));
  if (bits.isZero())
    return false;
  if (auto read = dyn_cast<ReadOp>(op)) {
    need(index.field(read.getFieldAttr()), bits);
  } else if (auto slice = dyn_cast<SliceOp>(op)) {
    demand(slice.getInput(), bits.zext(widthOf(slice.getInput())).shl(slice.getLow()));
  } else if (isa<ConcatOp>(op)) {
    unsigned low = bits.getBitWidth();
    for (Value part : op->getOperands())
      demand(part, bits.extractBits(widthOf(part), low -= widthOf(part)));
  } else if (isa<arith::AndIOp, arith::OrIOp, arith::XOrIOp>(op)) {
    for (Value operand : op->getOperands())
      demand(operand, bits);
  } else if (isa<arith::AddIOp, arith::SubIOp, arith::MulIOp>(op)) {
    for (Value operand : op->getOperands())
      demand(operand, APInt::getLowBitsSet(bits.getBitWidth(), bits.getActiveBits()));
  } else if (auto select = dyn_cast<arith::SelectOp>(op)) {
    demand(select.getCondition(), APInt(1, 1));
    demand(select.getTrueValue(), bits);
    demand(select.getFalseValue(), bits);
  } else {
    demandOperands(op);
  }
  return true;
}

} // namespace braid::pipe
