//===- ControlFlow.cpp - Branches, loops and jumps ------------------------===//
//
// Pipe code has no jumps. After code that may have jumped, the lowering moves into a block that
// only the other packets reach, and stays there until the jump's target. For `if (c) exit;` that
// block is the `else`. Where several ways lead on, it is a new branch on a flag that the jump has
// set.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/core/Lowering.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;

namespace braid::lower_p4 {

constexpr unsigned maxIterations = 1 << 14;
/// Each of these nests the rest of the loop one level deeper.
constexpr unsigned maxUncertainIterations = 1 << 10;

static Value yieldedBy(Region &region) { return region.front().back().getOperand(0); }

//===----------------------------------------------------------------------===//
// Jumps
//===----------------------------------------------------------------------===//

void Lowering::addJumps(ArrayRef<JumpTarget *> more) {
  for (JumpTarget *target : more)
    if (!llvm::is_contained(jumps, target))
      jumps.push_back(target);
}

void Lowering::jumpTo(JumpTarget &target) {
  if (!target.flag) {
    target.flag = &out.allocateField(target.name, 1, /*isLocal=*/true);
    if (parser) {
      // An earlier visit to this state may have set it.
      OpBuilder::InsertionGuard guard(out);
      out.moveTo(*target.start);
      out.write(*target.flag, 0);
    }
  }
  out.write(*target.flag, 1);
  addJumps(&target);
  isDead = true;
}

void Lowering::continueIf(Value condition) {
  out.moveTo(scf::IfOp::create(out, TypeRange(), condition, true, true).thenBlock());
}

void Lowering::continueUnless(ArrayRef<JumpTarget *> taken) {
  Value any = out.constant(1, 0);
  for (JumpTarget *target : taken)
    any = out.either(out.read(*target->flag), any);
  continueIf(out.complement(any));
}

/// Jumps in `body` to `target` land after it. Then `always` runs, even for jumps that go further.
void Lowering::catchJumps(JumpTarget &target, Body body, Body always) {
  target.start = out.now();
  size_t mark = out.mark();
  Jumps outer = std::exchange(jumps, {});
  body();
  bool isCaught = llvm::is_contained(jumps, &target);
  llvm::erase(jumps, &target);
  bool rejoins = isCaught || (always && !jumps.empty());
  if (rejoins) {
    out.moveTo(target.start->block);
    out.forgetSince(mark);
    isDead &= !isCaught;
  }
  // With no jump, a dead end is a parser's rejection, which has closed its state.
  if (always && !failed && (rejoins || !isDead))
    always();
  if (rejoins && !isDead && !jumps.empty())
    continueUnless(jumps);
  addJumps(outer);
}

void Lowering::lower(p4::JumpOp op) {
  switch (op.getKind()) {
  case p4::JumpKind::Exit:
    if (onExit)
      return jumpTo(*onExit);
    error() << "a parser cannot `exit`";
    return;
  case p4::JumpKind::Break:
    return jumpTo(*frame->onBreak);
  case p4::JumpKind::Continue:
    return jumpTo(*frame->onContinue);
  case p4::JumpKind::Return:
    break;
  }
  // At the top of a body, it need only end the block.
  bool isLast = isa<p4::ControlOp, p4::ActionOp, p4::FunctionOp>(op->getParentOp());
  if (op.getValue() && isLast && !frame->onReturn.flag)
    frame->result = datumOf(op.getValue());
  else if (op.getValue())
    out.store(frame->resultPlace, datumOf(op.getValue()));
  if (!isLast)
    jumpTo(frame->onReturn);
}

//===----------------------------------------------------------------------===//
// Branches
//===----------------------------------------------------------------------===//

Lowering::Arm Lowering::buildArm(Block &block, Body body, SmallVectorImpl<Field *> &changed) {
  OpBuilder::InsertionGuard guard(out);
  Location location = out.getLoc();
  size_t mark = out.mark();
  Jumps outer = std::exchange(jumps, {});
  out.moveTo(&block);
  body();
  out.rollBack(mark, changed);
  out.setLoc(location);
  return {out.getInsertionBlock(), std::exchange(isDead, false), std::exchange(jumps, outer)};
}

void Lowering::branch(Value condition, Body thenBody, Body elseBody) {
  if (std::optional<APInt> holds = pipe::constantOf(condition))
    return holds->isOne() ? thenBody() : elseBody();
  auto op = scf::IfOp::create(out, TypeRange(), condition, true, true);
  SmallVector<Field *> changed;
  Arm first = buildArm(*op.thenBlock(), thenBody, changed);
  Arm second = buildArm(*op.elseBlock(), elseBody, changed);
  out.forget(changed);
  Jumps outer = std::exchange(jumps, first.jumps);
  addJumps(second.jumps);
  if (first.isDead && second.isDead)
    isDead = true;
  else if (first.isDead || second.isDead)
    out.moveTo(first.isDead ? second.end : first.end);
  else if (!jumps.empty())
    continueUnless(jumps);
  addJumps(outer);
}

/// Notes the valid bits that a condition of the source settles.
void Lowering::assume(Value sourceCondition, bool holds) {
  Operation *op = sourceCondition.getDefiningOp();
  if (auto binary = dyn_cast_or_null<p4::BinaryOp>(op)) {
    if (binary.getKind() == (holds ? p4::BinaryKind::And : p4::BinaryKind::Or))
      for (Value operand : op->getOperands())
        assume(operand, holds);
  } else if (auto unary = dyn_cast_or_null<p4::UnaryOp>(op)) {
    if (unary.getKind() == p4::UnaryKind::Not)
      assume(unary.getInput(), !holds);
  } else if (Leaf leaf = datumOf(sourceCondition).leaves.front();
             leaf.isUnchanged() && leaf.origin->role == Role::Valid) {
    out.setKnown(*leaf.origin, out.numberAttr(1, holds));
  }
}

void Lowering::ifHolds(Value sourceCondition, Body body) {
  out.ifThen(bitsOf(sourceCondition), [&] {
    assume(sourceCondition, true);
    body();
  });
}

/// Whether each branch can be run even where it is not chosen.
bool Lowering::isFreeOfEffects(p4::IfOp choice) {
  if (auto known = effectFreeChoices.find(choice); known != effectFreeChoices.end())
    return known->second;
  auto isFree = [&](Operation &op) {
    auto inner = dyn_cast<p4::IfOp>(op);
    return inner ? isFreeOfEffects(inner)
                 : isa<p4::ReadOp, p4::IsValidOp>(op) || isMemoryEffectFree(&op);
  };
  bool result = llvm::all_of(choice.getThenRegion().getOps(), isFree) &&
                llvm::all_of(choice.getElseRegion().getOps(), isFree);
  return effectFreeChoices[choice] = result;
}

/// For `?:`, `&&` and `||`.
void Lowering::lowerChoice(p4::IfOp op, Value condition) {
  auto evaluate = [&](Region &region) {
    lowerBlock(region.front());
    return failed || isDead ? out.zero(op.getResult().getType()) : datumOf(yieldedBy(region));
  };
  if (std::optional<APInt> holds = pipe::constantOf(condition))
    return define(op.getResult(), evaluate(op->getRegion(holds->isOne() ? 0 : 1)));
  if (isFreeOfEffects(op)) {
    Datum first = evaluate(op.getThenRegion()), second = evaluate(op.getElseRegion());
    out.setLoc(op.getLoc());
    return define(op.getResult(), out.select(condition, first, second));
  }
  Place result = out.allocate("$chosen", op.getResult().getType(), /*isLocal=*/true);
  auto choose = [&](Region &region) {
    Datum value = evaluate(region);
    if (!isDead)
      out.store(result, value);
  };
  auto thenBody = [&] { choose(op.getThenRegion()); };
  auto elseBody = [&] { choose(op.getElseRegion()); };
  if (needsStates(op))
    branchByStates(condition, thenBody, elseBody);
  else
    branch(condition, thenBody, elseBody);
  define(op.getResult(), out.load(result));
}

void Lowering::lower(p4::IfOp op) {
  Value condition = bitsOf(op.getCondition());
  if (op.getResult())
    return lowerChoice(op, condition);
  auto run = [&](bool holds) {
    assume(op.getCondition(), holds);
    lowerBlock(op->getRegion(holds ? 0 : 1).front());
  };
  if (needsStates(op))
    branchByStates(condition, [&] { run(true); }, [&] { run(false); });
  else
    branch(condition, [&] { run(true); }, [&] { run(false); });
}

void Lowering::lowerCases(p4::SwitchOp op, Value value, unsigned first) {
  if (first == op.getCases().size())
    return;
  auto labels = cast<ArrayAttr>(op.getLabels()[first]);
  if (!spend(labels.size()))
    return;
  Datum source = datumOf(op.getValue());
  Value matches = out.constant(1, labels.empty());
  for (Attribute label : labels) {
    if (!source.object) {
      Value wanted = out.constant(out.packConstant(source.type, label));
      matches = out.either(out.compare(PipeBuilder::Predicate::eq, value, wanted), matches);
    } else if (auto &actions = tables.at(source.object)->actions; actions.contains(label)) {
      matches = out.either(out.equals(value, actions.at(label)), matches);
    }
  }
  auto thenBody = [&] { lowerBlock(op.getCases()[first].front()); };
  auto elseBody = [&] { lowerCases(op, value, first + 1); };
  if (needsStates(op))
    branchByStates(matches, thenBody, elseBody);
  else
    branch(matches, thenBody, elseBody);
}

void Lowering::lower(p4::SwitchOp op) { lowerCases(op, out.pack(datumOf(op.getValue())), 0); }

//===----------------------------------------------------------------------===//
// Loops
//===----------------------------------------------------------------------===//

/// The variable that `value` is read from, if any.
static Value variableBehind(Value value) {
  auto read = value.getDefiningOp<p4::ReadOp>();
  return read && read.getPlace().getDefiningOp<p4::VariableOp>() ? read.getPlace() : Value();
}

/// Whether the loop's update moves `counter` by one in `direction`, and nothing else in the loop
/// can change it.
static bool stepsByOne(p4::ForOp loop, Value counter, p4::BinaryKind direction) {
  unsigned steps = 0;
  for (Operation *user : counter.getUsers()) {
    auto assign = dyn_cast<p4::AssignOp>(user);
    if (isa<p4::ReadOp>(user) || (assign && user->getBlock() == loop->getBlock()))
      continue;
    if (!assign || user->getParentRegion() != &loop.getUpdate())
      return false;
    auto sum = assign.getValue().getDefiningOp<p4::BinaryOp>();
    auto amount = sum ? sum.getRhs().getDefiningOp<p4::ConstOp>() : p4::ConstOp();
    auto number = amount ? dyn_cast<IntegerAttr>(amount.getValue()) : IntegerAttr();
    if (!number || !number.getValue().isOne() || sum.getKind() != direction ||
        variableBehind(sum.getLhs()) != counter)
      return false;
    ++steps;
  }
  return steps == 1;
}

/// A counter that steps towards a strict bound cannot wrap, so its width limits the iterations even
/// if the packet gives both its start and its bound.
static std::optional<unsigned> mostIterations(p4::ForOp loop) {
  auto test = yieldedBy(loop.getCondition()).getDefiningOp<p4::CompareOp>();
  if (!test || (test.getKind() != p4::CompareKind::Lt && test.getKind() != p4::CompareKind::Gt))
    return std::nullopt;
  unsigned width = test.getLhs().getType().getIntOrFloatBitWidth();
  if (width > llvm::Log2_32(maxUncertainIterations))
    return std::nullopt;
  for (OpOperand &side : test->getOpOperands()) {
    bool isLower = (side.getOperandNumber() == 0) == (test.getKind() == p4::CompareKind::Lt);
    if (Value counter = variableBehind(side.get());
        counter && stepsByOne(loop, counter, isLower ? p4::BinaryKind::Add : p4::BinaryKind::Sub))
      return (1U << width) - 1;
  }
  return std::nullopt;
}

void Lowering::lower(p4::ForOp op) {
  std::optional<unsigned> most = mostIterations(op);
  Frame stateFrame;
  llvm::SaveAndRestore withFrame(frame, frame ? frame : &stateFrame);
  JumpTarget onBreak{"$broke"};
  llvm::SaveAndRestore withBreak(frame->onBreak, &onBreak);
  catchJumps(onBreak, [&] {
    unsigned uncertain = 0;
    for (unsigned iteration = 0;; ++iteration) {
      Block *start = out.getInsertionBlock();
      lowerBlock(op.getCondition().front());
      if (isDead || failed)
        return;
      out.setLoc(op.getLoc());
      Value again = bitsOf(yieldedBy(op.getCondition()));
      if (std::optional<APInt> known = pipe::constantOf(again); known && known->isZero())
        return;
      if (iteration == most)
        return;
      if (iteration == maxIterations || uncertain == maxUncertainIterations) {
        error() << "a switch cannot loop, so this loop is unrolled, and it may still run after "
                << iteration << " iterations, which is the limit";
        return;
      }
      branch(again, [] {}, [&] { jumpTo(onBreak); });
      JumpTarget onContinue{"$continued"};
      llvm::SaveAndRestore withContinue(frame->onContinue, &onContinue);
      catchJumps(onContinue, [&] { lowerBlock(op.getBody().front()); });
      lowerBlock(op.getUpdate().front());
      uncertain += out.getInsertionBlock() != start;
    }
  });
}

} // namespace braid::lower_p4
