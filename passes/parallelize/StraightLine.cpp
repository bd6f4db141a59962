//===- StraightLine.cpp - Code without branches, as pure data flow --------===//

#include "passes/parallelize/StraightLine.h"

#include "dialects/pipe/Bits.h"
#include "passes/optimize/SimplifyValue.h"
#include "passes/parallelize/Logic.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Disjoint writes to one field.
using Writes = SmallVector<WriteOp, 1>;

/// Those bits of the write's value that go to `low` up to `end`.
Value partOf(OpBuilder &builder, WriteOp write, unsigned low, unsigned end) {
  return makeSlice(builder, write.getLoc(), write.getValue(), low - write.getLow(), end - low);
}

void addWrite(Writes &writes, WriteOp later) {
  FieldBits covered = bitsOf(later);
  Writes kept;
  for (WriteOp write : writes) {
    FieldBits bits = bitsOf(write);
    if (!bits.overlaps(covered)) {
      kept.push_back(write);
      continue;
    }
    OpBuilder builder(later);
    for (auto [low, end] : {std::pair(bits.low, covered.low), std::pair(covered.end(), bits.end())})
      if (low < end)
        kept.push_back(
            makeWrite(builder, write.getLoc(), bits.field, partOf(builder, write, low, end), low));
    write.erase();
  }
  kept.push_back(later);
  writes = std::move(kept);
}

/// The read stays, for the bits that no write covers.
void answer(ReadOp read, Writes &writes) {
  llvm::sort(writes, [](WriteOp a, WriteOp b) { return a.getLow() > b.getLow(); });
  SmallVector<OpOperand *> uses(llvm::make_pointer_range(read->getUses()));
  OpBuilder builder(read->getBlock(), std::next(read->getIterator()));
  SmallVector<Value> parts;
  unsigned top = widthOf(read);
  auto keepDownTo = [&](unsigned low) {
    if (low < top)
      parts.push_back(makeSlice(builder, read.getLoc(), read, low, top - low));
  };
  for (WriteOp write : writes) {
    keepDownTo(bitsOf(write).end());
    parts.push_back(write.getValue());
    top = write.getLow();
  }
  keepDownTo(0);
  Value value = makeConcat(builder, read.getLoc(), parts);
  for (OpOperand *use : uses)
    use->set(value);
}

struct Repeats : llvm::DenseMapInfo<Operation *> {
  static unsigned getHashValue(Operation *op) {
    return OperationEquivalence::computeHash(op, OperationEquivalence::directHashValue,
                                             OperationEquivalence::ignoreHashValue,
                                             OperationEquivalence::IgnoreLocations);
  }
  static bool isEqual(Operation *a, Operation *b) {
    auto isMarker = [](Operation *op) { return op == getEmptyKey() || op == getTombstoneKey(); };
    return a == b ||
           (!isMarker(a) && !isMarker(b) &&
            OperationEquivalence::isEquivalentTo(a, b, OperationEquivalence::exactValueMatch,
                                                 nullptr, OperationEquivalence::IgnoreLocations));
  }
};

class BranchFlattener {
public:
  BranchFlattener(scf::IfOp branch, const Fields &fields)
      : branch(branch), fields(fields), builder(branch) {}

  void run() {
    hoistArm(0);
    if (branch.elseBlock())
      hoistArm(1);
    for (OpResult result : branch.getResults())
      result.replaceAllUsesWith(choose(branch.thenYield().getOperand(result.getResultNumber()),
                                       branch.elseYield().getOperand(result.getResultNumber())));
    for (auto &[field, arms] : writes)
      mergeWrites(cast<FlatSymbolRefAttr>(field), arms);
    branch.erase();
  }

private:
  Value choose(Value ifTrue, Value ifFalse) {
    Value condition = branch.getCondition();
    if (auto negation = condition.getDefiningOp<arith::XOrIOp>();
        negation && constantOf(negation.getRhs()) == APInt(1, 1))
      return builder.createOrFold<arith::SelectOp>(branch.getLoc(), negation.getLhs(), ifFalse,
                                                   ifTrue);
    return builder.createOrFold<arith::SelectOp>(branch.getLoc(), condition, ifTrue, ifFalse);
  }

  void hoistArm(unsigned arm) {
    Block &body = branch->getRegion(arm).front();
    for (scf::IfOp inner : llvm::make_early_inc_range(body.getOps<scf::IfOp>()))
      flattenBranch(inner, fields);
    forwardFields(body, body.begin(), std::prev(body.end()));
    Value taken;
    for (Operation &op : llvm::make_early_inc_range(body.without_terminator())) {
      if (auto write = dyn_cast<WriteOp>(op)) {
        writes[write.getFieldAttr()][arm].push_back(write);
        continue;
      }
      if (std::optional<MutableOperandRange> guard = guardOf(&op)) {
        if (!taken)
          taken = arm == 0 ? branch.getCondition()
                           : makeNot(builder, op.getLoc(), branch.getCondition());
        guard->assign(guard->empty()
                          ? taken
                          : arith::AndIOp::create(builder, op.getLoc(), taken, (*guard)[0].get()));
      }
      op.moveBefore(branch);
    }
  }

  void mergeWrites(FlatSymbolRefAttr field, const std::array<Writes, 2> &arms) {
    SmallVector<unsigned> cuts;
    for (WriteOp write : llvm::concat<const WriteOp>(arms[0], arms[1]))
      cuts.append({write.getLow(), bitsOf(write).end()});
    llvm::sort(cuts);
    cuts.erase(llvm::unique(cuts), cuts.end());
    for (auto [low, end] : llvm::zip(cuts, llvm::drop_begin(cuts))) {
      FieldBits bits = {field, low, end - low};
      std::array<Value, 2> values;
      for (unsigned arm : {0, 1})
        for (WriteOp write : arms[arm])
          if (bitsOf(write).overlaps(bits))
            values[arm] = partOf(builder, write, low, end);
      if (!values[0] && !values[1])
        continue;
      for (Value &value : values)
        value = value ? value : fields.read(builder, branch.getLoc(), bits);
      makeWrite(builder, branch.getLoc(), field, choose(values[0], values[1]), low);
    }
  }

  scf::IfOp branch;
  const Fields &fields;
  OpBuilder builder;
  llvm::MapVector<Attribute, std::array<Writes, 2>> writes;
};

} // namespace

unsigned forwardFields(Block &block, Block::iterator begin, Block::iterator end) {
  llvm::SmallMapVector<Attribute, Writes, 8> writes;
  unsigned answered = 0;
  for (Operation &op : llvm::make_early_inc_range(llvm::make_range(begin, end))) {
    if (auto write = dyn_cast<WriteOp>(op)) {
      addWrite(writes[write.getFieldAttr()], write);
    } else if (auto read = dyn_cast<ReadOp>(op)) {
      if (auto *found = writes.find(read.getFieldAttr()); found != writes.end()) {
        answer(read, found->second);
        ++answered;
      }
    }
  }
  for (auto &[field, list] : writes)
    for (WriteOp write : list)
      write->moveBefore(&block, end);
  return answered;
}

unsigned forwardFields(Block &block) { return forwardFields(block, block.begin(), block.end()); }

void simplifyValues(Block::iterator begin, Block::iterator end) {
  KnownValues known;
  DenseSet<Operation *, Repeats> seen;
  for (Operation &op : llvm::make_range(begin, end)) {
    if (!onlyYields(&op) || isa<RegisterReadOp>(op) || op.use_empty())
      continue;
    Value same = op.getNumOperands() == 0 ? Value() : simplifyValue(&op, known);
    if (!same)
      same = (*seen.insert(&op).first)->getResult(0);
    if (same != op.getResult(0))
      op.getResult(0).replaceAllUsesWith(same);
  }
}

void flattenBranch(scf::IfOp branch, const Fields &fields) {
  BranchFlattener(branch, fields).run();
}

} // namespace braid::pipe
