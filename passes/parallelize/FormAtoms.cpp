//===- FormAtoms.cpp - Put register code on stateful atoms ----------------===//
//
// A register lives in one stage, so a write that depends on a read must be one
// instruction with it. As in Domino, the code from the read to the write is made
// pure data flow; the accesses to a cell then fold into one function of its value.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/analysis/Target.h"
#include "passes/optimize/KnownValues.h"
#include "passes/parallelize/AtomFitter.h"
#include "passes/parallelize/StraightLine.h"
#include "passes/parallelize/Transforms.h"

#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;

namespace braid::pipe {
namespace {

bool isAccess(Operation *op) { return isa<RegisterReadOp, RegisterWriteOp>(op); }

Value guardOrNull(Operation *op) {
  MutableOperandRange guard = *guardOf(op);
  return guard.empty() ? Value() : guard[0].get();
}

bool isSameCell(Operation *a, Operation *b) {
  std::optional<APInt> first = constantOf(a->getOperand(0));
  std::optional<APInt> second = constantOf(b->getOperand(0));
  return first && second ? APInt::isSameValue(*first, *second)
                         : a->getOperand(0) == b->getOperand(0);
}

bool isInRange(Value index, RegisterOp cells) {
  return KnownValues().of(index).getMaxValue().ult(cells.getSize());
}

/// An update that the program came with may have any body, so it is fitted like other code.
void takeApart(RegisterUpdateOp update, RegisterOp cells) {
  OpBuilder builder(update);
  Location loc = update.getLoc();
  Value index = update.getIndex();
  Value result = RegisterReadOp::create(builder, loc, update.getType(), update.getObjectAttr(),
                                        index, update.getWhen());
  Block &body = update.getRegion().front();
  body.getArgument(0).replaceAllUsesWith(result);
  Value next = body.back().getOperand(0);
  update->getBlock()->getOperations().splice(update->getIterator(), body.getOperations(),
                                             body.begin(), std::prev(body.end()));
  RegisterWriteOp::create(builder, loc, update.getObjectAttr(), index, next, update.getWhen());
  if (update.getYieldsNew()) {
    result = next;
    Value zero = makeConstant(builder, loc, widthOf(next), 0);
    if (update.getWhen())
      result = arith::SelectOp::create(builder, loc, update.getWhen(), result, zero);
    if (!isInRange(index, cells)) {
      Value size = makeConstant(builder, loc, widthOf(index), cells.getSize());
      Value exists = arith::CmpIOp::create(builder, loc, arith::CmpIPredicate::ult, index, size);
      result = arith::SelectOp::create(builder, loc, exists, result, zero);
    }
  }
  update.replaceAllUsesWith(result);
  update.erase();
}

/// Accesses to one cell, in one block, with no other access to the register between them.
class Transaction {
public:
  Transaction(Job &job, RegisterOp cells, ArrayRef<Operation *> accesses)
      : job(job), cells(cells), accesses(accesses), first(accesses.front()) {}

  LogicalResult form();

private:
  void foldAccesses();
  SmallVector<Operation *> findFollowers(Operation *last);

  Job &job;
  RegisterOp cells;
  ArrayRef<Operation *> accesses;
  Operation *first;
  RegisterReadOp load;
  RegisterWriteOp store;
  DenseSet<Value> dependents;
};

/// Leaves one read and one write.
void Transaction::foldAccesses() {
  Value common = guardOrNull(first);
  if (llvm::any_of(accesses, [&](Operation *op) { return guardOrNull(op) != common; }))
    common = {};
  OpBuilder builder(first);
  FlatSymbolRefAttr object = stateObjectOf(first);
  Value index = first->getOperand(0);
  load = RegisterReadOp::create(builder, first->getLoc(), cells.getType(), object, index, common);
  Value cell = load;
  bool isWritten = false;
  for (Operation *op : accesses) {
    builder.setInsertionPoint(op);
    Location loc = op->getLoc();
    auto choose = [&](Value condition, Value ifTrue, Value ifFalse) {
      return condition ? builder.createOrFold<arith::SelectOp>(loc, condition, ifTrue, ifFalse)
                       : ifTrue;
    };
    if (auto write = dyn_cast<RegisterWriteOp>(op)) {
      cell = choose(common ? Value() : write.getWhen(), write.getValue(), cell);
      isWritten = true;
      continue;
    }
    Value zero = makeConstant(builder, loc, widthOf(cell), 0);
    Value result = common && !isWritten ? cell : choose(guardOrNull(op), cell, zero);
    if (isWritten && !isInRange(index, cells))
      result =
          choose(arith::CmpIOp::create(builder, loc, arith::CmpIPredicate::ult, index,
                                       makeConstant(builder, loc, widthOf(index), cells.getSize())),
                 result, zero);
    op->getResult(0).replaceAllUsesWith(result);
  }
  store = RegisterWriteOp::create(builder, accesses.back()->getLoc(), object, index, cell, common);
  for (Operation *op : accesses)
    op->erase();
}

/// The ops up to `last` that must come after the cell is read.
SmallVector<Operation *> Transaction::findFollowers(Operation *last) {
  SmallVector<Operation *> followers;
  DenseSet<Attribute> objects;
  dependents.insert(load);
  for (Operation *op = load->getNextNode(); op != last; op = op->getNextNode()) {
    bool isOrdered = guardOf(op).has_value();
    if (llvm::none_of(inputsOf(op),
                      [&](OpOperand *use) { return dependents.contains(use->get()); }) &&
        !(isOrdered && objects.contains(stateObjectOf(op))))
      continue;
    followers.push_back(op);
    dependents.insert_range(op->getResults());
    if (isOrdered)
      objects.insert(stateObjectOf(op));
  }
  return followers;
}

LogicalResult Transaction::form() {
  foldAccesses();
  SmallVector<Operation *> followers = findFollowers(store);
  Value next = store.getValue();
  OpBuilder builder(store);
  auto update = RegisterUpdateOp::create(builder, store.getLoc(), cells.getType(),
                                         store.getObjectAttr(), store.getIndex(), store.getWhen());
  update.getRegion().emplaceBlock().addArgument(cells.getType(), store.getLoc());
  if (failed(fitAtom(update, load, next, dependents, job.chip.stage().atoms()))) {
    update.erase();
    ++job.statistics["updates left on plain ports"];
    if (job.chip.shared_state())
      return success();
    const v1::Chip::Atoms &atoms = job.chip.stage().atoms();
    InFlightDiagnostic error = emitMisfit(store);
    error << "this update of register `" << cells.getPublicName() << "` fits no stateful atom of `"
          << job.chip.name() << "`, which can add to, subtract from or replace a cell in up to "
          << atoms.arms() << " ways, chosen by up to " << atoms.predicates() << " comparisons";
    error.attachNote(load.getLoc())
        << "the cell is read here; work out before this all that does not depend on it, or keep "
           "the parts of the cell in separate registers";
    return failure();
  }

  // If the old value only serves to make the new one, the atom can save the ALUs that work.
  llvm::DenseSet<Operation *> makers = {store};
  for (Operation *op : llvm::reverse(followers))
    if (onlyYields(op) &&
        (op == next.getDefiningOp() ||
         llvm::all_of(op->getUsers(), [&](auto *user) { return makers.contains(user); })))
      makers.insert(op);
  bool yieldsNew =
      next != load && dependents.contains(next) && !store.getWhen() &&
      isInRange(store.getIndex(), cells) &&
      llvm::all_of(load->getUsers(), [&](auto *user) { return makers.contains(user); });
  for (Operation *op : followers)
    op->moveBefore(store);
  update.setYieldsNew(yieldsNew);
  store.erase();
  if (yieldsNew)
    next.replaceAllUsesWith(update);
  load.replaceAllUsesWith(update.getResult());
  load.erase();
  ++job.statistics["atoms formed"];
  return success();
}

class AtomFormer {
public:
  explicit AtomFormer(Job &job) : job(job), fields(job.program) {
    for (RegisterOp cells : job.program.getOps<RegisterOp>())
      registers[cells.getSymNameAttr()] = cells;
  }

  LogicalResult visit(Block &block);
  RegisterOp registerOf(Operation *op) const { return registers.at(stateObjectOf(op).getAttr()); }

private:
  struct Span {
    Operation *first = nullptr;
    Operation *last = nullptr;
  };

  SmallVector<Span> findSpans(Block &block);
  LogicalResult formAtoms(Span span);

  Job &job;
  Fields fields;
  DenseMap<StringAttr, RegisterOp> registers;
};

/// The stretches, free of lookups, from an op that reads a register to another that writes it.
SmallVector<AtomFormer::Span> AtomFormer::findSpans(Block &block) {
  SmallVector<Span> spans;
  DenseMap<Attribute, Operation *> firstReaders;
  for (Operation &op : block) {
    SmallVector<Operation *> accesses;
    WalkResult result = op.walk<WalkOrder::PreOrder>([&](Operation *inner) {
      if (isAccess(inner))
        accesses.push_back(inner);
      return isa<ApplyOp>(inner) ? WalkResult::interrupt() : WalkResult::advance();
    });
    if (result.wasInterrupted()) {
      firstReaders.clear();
      continue;
    }
    for (Operation *access : accesses) {
      if (isa<RegisterReadOp>(access)) {
        firstReaders.try_emplace(stateObjectOf(access), &op);
        continue;
      }
      Span span = {firstReaders.lookup(stateObjectOf(access)), &op};
      if (!span.first || span.first == &op)
        continue;
      while (!spans.empty() && !spans.back().last->isBeforeInBlock(span.first))
        if (Operation *earlier = spans.pop_back_val().first; earlier->isBeforeInBlock(span.first))
          span.first = earlier;
      spans.push_back(span);
    }
  }
  return spans;
}

LogicalResult AtomFormer::formAtoms(Span span) {
  Block &block = *span.first->getBlock();
  // The index of the first read is computed before it, and must be seen to equal the later ones.
  while (span.first->getPrevNode() && onlyYields(span.first->getPrevNode()) &&
         !isAccess(span.first->getPrevNode()))
    span.first = span.first->getPrevNode();
  // Markers keep the ends of the span while its ops come and go.
  OpBuilder builder(span.first);
  Operation *before = makeConstant(builder, span.first->getLoc(), 1, 0).getDefiningOp();
  builder.setInsertionPointAfter(span.last);
  Block::iterator end = builder.clone(*before)->getIterator();
  auto ops = [&] { return llvm::make_range(std::next(before->getIterator()), end); };
  for (Operation &op : llvm::make_early_inc_range(ops()))
    if (auto branch = dyn_cast<scf::IfOp>(op))
      flattenBranch(branch, fields);
  forwardFields(block, ops().begin(), end);
  simplifyValues(ops().begin(), end);

  SmallVector<SmallVector<Operation *>> transactions;
  DenseMap<Attribute, size_t> open;
  for (Operation &op : ops()) {
    if (!isAccess(&op))
      continue;
    auto [latest, isNew] = open.try_emplace(stateObjectOf(&op));
    if (isNew || !isSameCell(transactions[latest->second].front(), &op)) {
      latest->second = transactions.size();
      transactions.emplace_back();
    }
    transactions[latest->second].push_back(&op);
  }
  for (ArrayRef<Operation *> accesses : transactions) {
    // Writes that come before every read need no atom.
    accesses = accesses.drop_while(llvm::IsaPred<RegisterWriteOp>);
    if (llvm::any_of(accesses, llvm::IsaPred<RegisterWriteOp>) &&
        failed(Transaction(job, registerOf(accesses.front()), accesses).form()))
      return failure();
  }
  return success();
}

LogicalResult AtomFormer::visit(Block &block) {
  for (Span span : findSpans(block))
    if (failed(formAtoms(span)))
      return failure();
  for (Operation &op : block)
    for (Region &region : op.getRegions())
      if (!region.empty() && failed(visit(region.front())))
        return failure();
  return success();
}

} // namespace

LogicalResult formAtoms(Job &job) {
  if (job.program.getOps<RegisterOp>().empty())
    return success();
  AtomFormer former(job);
  for (Side side : bothSides) {
    ControlOp control = job.program.getControl(side);
    control.walk([&](RegisterUpdateOp update) { takeApart(update, former.registerOf(update)); });
    if (failed(former.visit(*control.getBody())))
      return failure();
    eraseUnused(*control.getBody());
  }
  return success();
}

} // namespace braid::pipe
