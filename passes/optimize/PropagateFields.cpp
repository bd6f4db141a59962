//===- PropagateFields.cpp - Constants and copies, through fields ---------===//
//
// Replays `FieldFlow`, and rewrites each op with what is known just before it.
//
// A value that lives from one match-action unit to another needs a container of
// its own, so SSA values are never stretched past an op with regions. A copy of
// other fields is read afresh at the place of use instead, as is a condition
// that only branches test, since a gateway computes that for nothing.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/optimize/FieldFlow.h"
#include "passes/optimize/SimplifyValue.h"
#include "passes/optimize/Transforms.h"

#include "llvm/ADT/DenseSet.h"

using namespace mlir;
using llvm::KnownBits;

namespace braid::pipe {
namespace {

/// The most ops that are looked at, or copied, for one read.
constexpr int maxRebuiltOps = 24;

bool isWiring(Operation *op) { return isa<arith::ConstantOp, SliceOp, ConcatOp>(op); }

bool isLogic(Operation *op) {
  return isa<arith::AndIOp, arith::OrIOp, arith::XOrIOp>(op) && widthOf(op->getResult(0)) == 1;
}

bool isArithmetic(Operation *op) {
  return op->getNumResults() == 1 && op->getNumRegions() == 0 && op->getNumOperands() != 0 &&
         isMemoryEffectFree(op);
}

bool isOnlyTested(Value value, int &budget) {
  return llvm::all_of(value.getUsers(), [&](Operation *user) {
    if (isa<scf::IfOp>(user))
      return true;
    auto comparison = dyn_cast<arith::CmpIOp>(user);
    bool testsBit = comparison && widthOf(value) == 1 && constantOf(comparison.getRhs());
    return --budget > 0 && (isLogic(user) || testsBit) && isOnlyTested(user->getResult(0), budget);
  });
}

/// Whether the value decides branches, and does so with nothing but constants.
bool decidesAlone(Value value, int &budget) {
  return llvm::all_of(value.getUsers(), [&](Operation *user) {
    if (isa<scf::IfOp>(user))
      return true;
    return --budget > 0 && isa<arith::CmpIOp, arith::XOrIOp>(user) &&
           constantOf(user->getOperand(1)) && decidesAlone(user->getResult(0), budget);
  });
}

/// What `action` leaves in the field, if that is plainly a constant.
std::optional<APInt> constantAfter(Region &action, ReadOp read, std::optional<APInt> before) {
  action.walk([&](WriteOp write) {
    if (write.getFieldAttr() != read.getFieldAttr())
      return;
    bool isPlain =
        write->getParentRegion() == &action && write.getValue().getType() == read.getType();
    before = isPlain ? constantOf(write.getValue()) : std::nullopt;
  });
  return before;
}

bool dominates(Operation *definition, Operation *user) {
  return definition->getBlock()->findAncestorOpInBlock(*user) != nullptr;
}

class Propagator {
public:
  Propagator(ProgramOp program, Statistics &statistics)
      : index(program), flow(index), builder(program.getContext()), statistics(statistics) {}

  void run();

private:
  bool visit(Operation *op);
  void useConstants(Operation *op);
  bool replace(Operation *op, Value value, StringRef what);
  bool remove(Operation *op, StringRef what);
  Value findEarlierTwin(Operation *op);
  bool visitRead(ReadOp read);
  bool canRebuild(Value value, Operation *user, bool asCondition, int &budget);
  Value rebuild(Value value);
  Value askLookup(ReadOp read);
  bool canUseDirectly(Value value, ReadOp read);
  bool visitWrite(WriteOp write);
  bool visitIf(scf::IfOp branch);
  bool visitGuard(Operation *op, MutableOperandRange guard);
  void visitTransition(TransitionOp transition);
  void visitSend(SendOp send);

  ProgramIndex index;
  FieldFlow flow;
  OpBuilder builder;
  Statistics &statistics;
  /// Erased at the end, since the analysis knows ops by their addresses.
  std::vector<Operation *> removed;

  /// The present straight run of ops: its block, the values written in it, and its ops by hash.
  Block *runBlock = nullptr;
  DenseSet<Value> runWrites;
  DenseMap<uint64_t, Operation *> runOps;
};

bool Propagator::replace(Operation *op, Value value, StringRef what) {
  // Later assumptions must not colour what is recorded for a new op.
  flow.values.of(value);
  op->getResult(0).replaceAllUsesWith(value);
  return remove(op, what);
}

bool Propagator::remove(Operation *op, StringRef what) {
  removed.push_back(op);
  ++statistics[what];
  return false;
}

void Propagator::useConstants(Operation *op) {
  for (OpOperand &operand : op->getOpOperands()) {
    if (operand.get().getDefiningOp<arith::ConstantOp>())
      continue;
    if (KnownBits bits = flow.values.of(operand.get()); bits.isConstant()) {
      operand.set(makeConstant(builder, op->getLoc(), bits.One));
      ++statistics["constants propagated"];
    }
  }
}

Value Propagator::findEarlierTwin(Operation *op) {
  constexpr auto flags = OperationEquivalence::IgnoreLocations;
  uint64_t hash = OperationEquivalence::computeHash(op, OperationEquivalence::directHashValue,
                                                    OperationEquivalence::ignoreHashValue, flags);
  Operation *&twin = runOps[hash >> 1];
  if (twin &&
      OperationEquivalence::isEquivalentTo(twin, op, OperationEquivalence::exactValueMatch, nullptr,
                                           flags) &&
      (!isa<ReadOp>(op) || flow.isCurrent(cast<ReadOp>(twin))))
    return twin->getResult(0);
  twin = op;
  return {};
}

bool Propagator::canRebuild(Value value, Operation *user, bool asCondition, int &budget) {
  Operation *op = value.getDefiningOp();
  if (!op || --budget < 0)
    return false;
  if (auto read = dyn_cast<ReadOp>(op))
    return flow.isCurrent(read);
  if (auto apply = dyn_cast<ApplyOp>(op))
    return asCondition && value == apply.getHit() && dominates(op, user);
  if (!isWiring(op) && !(asCondition && (isLogic(op) || isa<arith::CmpIOp>(op))))
    return false;
  return llvm::all_of(op->getOperands(), [&](Value operand) {
    return canRebuild(operand, user, asCondition && isLogic(op), budget);
  });
}

Value Propagator::rebuild(Value value) {
  Operation *op = value.getDefiningOp();
  if (isa<ApplyOp>(op))
    return value;
  Operation *copy = op->clone();
  for (OpOperand &operand : copy->getOpOperands())
    operand.set(rebuild(operand.get()));
  if (Value twin = findEarlierTwin(copy)) {
    copy->destroy();
    return twin;
  }
  builder.insert(copy);
  if (auto read = dyn_cast<ReadOp>(copy))
    flow.noteRead(read);
  return copy->getResult(0);
}

bool Propagator::canUseDirectly(Value value, ReadOp read) {
  if (!runWrites.contains(value))
    return false;
  // A checksum unit can only write its result to a field.
  bool onlyWrites = value.getDefiningOp<HashOp>() && !read->getParentOfType<ControlOp>();
  return llvm::all_of(read->getUsers(), [&](Operation *user) {
    return user->getBlock() == runBlock && (onlyWrites ? isa<WriteOp>(user) : !isa<ApplyOp>(user));
  });
}

/// A branch on a flag that a table's actions set must wait a stage for the flag. A branch on which
/// action ran need not.
Value Propagator::askLookup(ReadOp read) {
  const auto *deciding = flow.findDecidingLookup(index.field(read.getFieldAttr()));
  int budget = maxRebuiltOps;
  if (!deciding || !dominates(deciding->first, read) || !decidesAlone(read, budget))
    return {};
  auto [apply, before] = *deciding;
  SmallVector<APInt> after;
  for (Region &action : apply.getActions()) {
    std::optional<APInt> constant = constantAfter(action, read, before);
    if (!constant)
      return {};
    after.push_back(*constant);
  }
  Location loc = read.getLoc();
  Value result = makeConstant(builder, loc, before);
  for (auto [number, constant] : llvm::enumerate(after)) {
    if (constant == before)
      continue;
    Value ran = arith::CmpIOp::create(builder, loc, arith::CmpIPredicate::eq, apply.getAction(),
                                      makeConstant(builder, loc, 32, number));
    result =
        arith::SelectOp::create(builder, loc, ran, makeConstant(builder, loc, constant), result);
  }
  return result;
}

bool Propagator::visitRead(ReadOp read) {
  if (Value answer = askLookup(read))
    return replace(read, answer, "flags replaced by outcomes");
  if (Value held = flow.content(index.field(read.getFieldAttr())).value) {
    int budget = maxRebuiltOps;
    bool asCondition = isOnlyTested(read, budget);
    budget = maxRebuiltOps;
    if (canRebuild(held, read, asCondition, budget))
      return replace(read, rebuild(held), "copies propagated");
    if (canUseDirectly(held, read))
      return replace(read, held, "writes forwarded");
  }
  if (Value twin = findEarlierTwin(read))
    return replace(read, twin, "repeats shared");
  return true;
}

bool Propagator::visitWrite(WriteOp write) {
  Value value = write.getValue();
  const FieldContent &content = flow.content(index.field(write.getFieldAttr()));
  KnownBits before = content.bits.extractBits(widthOf(value), write.getLow());
  auto slice = value.getDefiningOp<SliceOp>();
  auto source = (slice ? slice.getInput() : value).getDefiningOp<ReadOp>();
  bool copiesItself = source && source.getFieldAttr() == write.getFieldAttr() &&
                      (slice ? slice.getLow() : 0) == write.getLow() && flow.isCurrent(source);
  if (copiesItself || value == content.value ||
      (before.isConstant() && before == flow.values.of(value)))
    return remove(write, "redundant writes removed");
  runWrites.insert(value);
  return true;
}

bool Propagator::visitIf(scf::IfOp branch) {
  std::optional<APInt> condition = constantOf(branch.getCondition());
  if (!condition)
    return true;
  if (Region &taken = branch->getRegion(condition->isZero()); !taken.empty()) {
    Block &body = taken.front();
    branch->replaceAllUsesWith(body.back().getOperands());
    body.back().erase();
    branch->getBlock()->getOperations().splice(std::next(branch->getIterator()),
                                               body.getOperations());
  }
  return remove(branch, "branches folded");
}

bool Propagator::visitGuard(Operation *op, MutableOperandRange guard) {
  std::optional<APInt> holds = guard.empty() ? std::nullopt : constantOf(guard[0].get());
  if (!holds)
    return true;
  if (holds->isOne()) {
    guard.clear();
    return true;
  }
  for (Value result : op->getResults())
    result.replaceAllUsesWith(makeConstant(builder, op->getLoc(), widthOf(result), 0));
  return remove(op, "branches folded");
}

void Propagator::visitTransition(TransitionOp transition) {
  bool isDecided = false;
  for (CaseOp row : transition.getCases().getOps<CaseOp>()) {
    auto [can, must] = flow.matches(row, flow.values.of(transition.getKey()));
    if (must && !isDecided)
      transition.setNextAttr(row.getNextAttr());
    isDecided |= must;
    if (!can || isDecided)
      remove(row, "parser cases removed");
  }
}

/// A trip starts with its fields zero, so a zero need not be carried.
void Propagator::visitSend(SendOp send) {
  SmallVector<Attribute> keeps;
  SmallVector<Attribute> sets;
  SmallVector<Value> values;
  DenseSet<Attribute> settled;
  for (size_t at = send.getValues().size(); at-- > 0;) {
    Attribute field = send.getSetFields()[at];
    if (settled.insert(field).second && !flow.values.of(send.getValues()[at]).isZero()) {
      sets.insert(sets.begin(), field);
      values.insert(values.begin(), send.getValues()[at]);
    }
  }
  for (Attribute field : send.getKeptFields())
    if (!settled.contains(field) && !flow.content(index.field(field)).bits.isZero())
      keeps.push_back(field);
  if (size_t dropped =
          send.getKeptFields().size() + send.getSetFields().size() - keeps.size() - sets.size()) {
    statistics["zeros no longer carried"] += dropped;
    setCarriedFields(send, keeps, sets, values);
  }
}

bool Propagator::visit(Operation *op) {
  if (op->getBlock() != runBlock) {
    runBlock = op->getBlock();
    runWrites.clear();
    runOps.clear();
  }
  if (isa<arith::ConstantOp>(op)) {
    Value twin = findEarlierTwin(op);
    return !twin || replace(op, twin, "repeats shared");
  }
  builder.setInsertionPoint(op);
  if (isa<ReadOp, HitOp>(op) || isArithmetic(op))
    if (KnownBits bits = flow.values.of(op->getResult(0)); bits.isConstant())
      return replace(op, makeConstant(builder, op->getLoc(), bits.One), "constants propagated");
  useConstants(op);

  if (auto read = dyn_cast<ReadOp>(op))
    return visitRead(read);
  if (auto write = dyn_cast<WriteOp>(op))
    return visitWrite(write);
  if (isArithmetic(op)) {
    if (Value simpler = simplifyValue(op, flow.values))
      return replace(op, simpler, "values simplified");
    Value twin = findEarlierTwin(op);
    return !twin || replace(op, twin, "repeats shared");
  }
  if (auto branch = dyn_cast<scf::IfOp>(op); branch && !visitIf(branch))
    return false;
  if (op->getNumRegions() != 0)
    runBlock = nullptr;
  if (std::optional<MutableOperandRange> guard = guardOf(op))
    return visitGuard(op, *guard);
  if (auto emit = dyn_cast<EmitOp>(op))
    if (flow.content(index.header(emit.getHeaderAttr()).valid).bits.isZero())
      return remove(op, "emits of invalid headers removed");
  if (auto transition = dyn_cast<TransitionOp>(op))
    visitTransition(transition);
  if (auto send = dyn_cast<SendOp>(op))
    visitSend(send);
  return true;
}

void Propagator::run() {
  for (Side side : bothSides) {
    if (flow.isReached(side)) {
      flow.replay(side, [&](Operation *op) { return visit(op); });
      continue;
    }
    bodyOf(index.pipeline(side).control).clear();
    bodyOf(index.pipeline(side).deparser).clear();
  }
  for (Operation *op : llvm::reverse(removed))
    op->erase();
}

} // namespace

void propagateFields(ProgramOp program, Statistics &statistics) {
  Propagator(program, statistics).run();
}

} // namespace braid::pipe
