//===- SimplifyValue.cpp - Cheaper ways to compute a value on the chip ----===//

#include "passes/optimize/SimplifyValue.h"

#include "dialects/pipe/Bits.h"
#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using llvm::KnownBits;

namespace braid::pipe {
namespace {

/// A mask with more runs than this is cheaper as an instruction.
constexpr unsigned maxWiredRuns = 4;

/// Runs an op's own canonicalization, and takes its answer without erasing the op.
class Simplifier : public PatternRewriter {
public:
  Simplifier(Operation *op, KnownValues &values)
      : PatternRewriter(op->getContext()), op(op), loc(op->getLoc()), values(values) {
    setInsertionPoint(op);
  }

  void replaceOp(Operation *, ValueRange newValues) override { answer = newValues.front(); }
  void replaceOp(Operation *, Operation *newOp) override { answer = newOp->getResult(0); }

  Value run();

private:
  Value rewire();
  Value narrow(SliceOp slice);
  Value multiply(arith::MulIOp product);
  Value compare(arith::CmpIOp comparison);
  Value compareArms(arith::CmpIOp comparison, Value value);
  Value choose(arith::SelectOp select);
  Value negate(Value bit) {
    return createOrFold<arith::XOrIOp>(loc, bit, makeConstant(*this, loc, 1, 1));
  }

  Operation *op;
  Location loc;
  KnownValues &values;
  Value answer;
};

/// For `and`, `or`, `xor` and `add` whose every bit is known, or is a copy of one operand's.
Value Simplifier::rewire() {
  Value left = op->getOperand(0);
  Value right = op->getOperand(1);
  KnownBits result = values.of(op->getResult(0));
  bool isAnd = isa<arith::AndIOp>(op);
  APInt fromLeft = isAnd ? values.of(right).One : values.of(right).Zero;
  APInt fromRight = isAnd ? values.of(left).One : values.of(left).Zero;
  // A carry could reach any bit, so a sum must have none.
  APInt known = isa<arith::AddIOp>(op) ? fromLeft & fromRight : result.Zero | result.One;
  if (!(fromLeft | fromRight | known).isAllOnes())
    return {};

  struct Run {
    Value source;
    unsigned low;
    unsigned width;
  };
  SmallVector<Run> runs;
  for (unsigned low = 0; low < known.getBitWidth(); low += runs.back().width) {
    if (runs.size() == maxWiredRuns)
      return {};
    Run longest{Value(), low, known.lshr(low).countr_one()};
    for (Run run : {Run{left, low, fromLeft.lshr(low).countr_one()},
                    Run{right, low, fromRight.lshr(low).countr_one()}})
      if (run.width > longest.width)
        longest = run;
    runs.push_back(longest);
  }
  SmallVector<Value> parts;
  for (const Run &run : llvm::reverse(runs))
    parts.push_back(run.source
                        ? makeSlice(*this, loc, run.source, run.low, run.width)
                        : makeConstant(*this, loc, result.One.extractBits(run.width, run.low)));
  return makeConcat(*this, loc, parts);
}

/// An instruction of which only a slice is used computes just that slice.
Value Simplifier::narrow(SliceOp slice) {
  Operation *source = slice.getInput().getDefiningOp();
  if (!source || source->getBlock() != slice->getBlock() || !source->hasOneUse())
    return {};
  bool isBitwise = isa<arith::AndIOp, arith::OrIOp, arith::XOrIOp, arith::SelectOp>(source);
  bool fillsUpward = isa<arith::AddIOp, arith::SubIOp, arith::MulIOp, HashOp>(source);
  if (!isBitwise && !(fillsUpward && slice.getLow() == 0))
    return {};
  // The packet position may move between a hash of the payload and its slice.
  setInsertionPoint(source);
  SmallVector<Value> operands(source->getOperands());
  if (!isa<HashOp>(source))
    for (Value &operand : llvm::drop_begin(operands, isa<arith::SelectOp>(source)))
      operand = makeSlice(*this, loc, operand, slice.getLow(), widthOf(slice));
  Operation *narrower = clone(*source);
  narrower->setOperands(operands);
  narrower->getResult(0).setType(slice.getType());
  return narrower->getResult(0);
}

Value Simplifier::multiply(arith::MulIOp product) {
  std::optional<APInt> factor = constantOf(product.getRhs());
  if (!factor || !factor->isPowerOf2() || factor->isOne())
    return {};
  unsigned zeros = factor->logBase2();
  Value kept = makeSlice(*this, loc, product.getLhs(), 0, widthOf(product) - zeros);
  return makeConcat(*this, loc, {kept, makeConstant(*this, loc, zeros, 0)});
}

Value Simplifier::compareArms(arith::CmpIOp comparison, Value value) {
  auto select = value.getDefiningOp<arith::SelectOp>();
  if (!select || !constantOf(select.getTrueValue()))
    return createOrFold<arith::CmpIOp>(loc, comparison.getPredicate(), value, comparison.getRhs());
  Value otherwise = compareArms(comparison, select.getFalseValue());
  if (arith::applyCmpPredicate(comparison.getPredicate(), *constantOf(select.getTrueValue()),
                               *constantOf(comparison.getRhs())))
    return createOrFold<arith::OrIOp>(loc, select.getCondition(), otherwise);
  return createOrFold<arith::AndIOp>(loc, negate(select.getCondition()), otherwise);
}

/// A gateway has few bits, so those that cannot decide a comparison are left out.
Value Simplifier::compare(arith::CmpIOp comparison) {
  using Predicate = arith::CmpIPredicate;
  Predicate predicate = comparison.getPredicate();
  bool isEquality = predicate == Predicate::eq || predicate == Predicate::ne;
  // With the constants compared one by one, a test of a lookup's outcome stays plain logic.
  if (auto select = comparison.getLhs().getDefiningOp<arith::SelectOp>();
      select && constantOf(comparison.getRhs()) && constantOf(select.getTrueValue()))
    return compareArms(comparison, select);
  if (!isEquality && predicate < Predicate::ult)
    return {};
  KnownBits common = values.of(comparison.getLhs()).intersectWith(values.of(comparison.getRhs()));
  APInt same = common.Zero | common.One;
  if (same.isAllOnes())
    return {};
  unsigned low = same.countr_one();
  unsigned width = same.getBitWidth() - same.countl_one() - low;
  bool isBitTest = isEquality && width == 1 && constantOf(comparison.getRhs());
  if (width == same.getBitWidth() && !isBitTest)
    return {};
  Value left = makeSlice(*this, loc, comparison.getLhs(), low, width);
  Value right = makeSlice(*this, loc, comparison.getRhs(), low, width);
  if (!isBitTest)
    return arith::CmpIOp::create(*this, loc, predicate, left, right);
  return constantOf(right)->isOne() == (predicate == Predicate::eq) ? left : negate(left);
}

Value Simplifier::choose(arith::SelectOp select) {
  std::optional<APInt> ifTrue = constantOf(select.getTrueValue());
  std::optional<APInt> ifFalse = constantOf(select.getFalseValue());
  if (!ifTrue || !ifFalse)
    return {};
  if (ifTrue->isOne() && ifFalse->isZero())
    return makeResize(*this, loc, select.getCondition(), widthOf(select));
  if (ifTrue->isZero() && ifFalse->isOne())
    return makeResize(*this, loc, negate(select.getCondition()), widthOf(select));
  return {};
}

Value Simplifier::run() {
  SmallVector<Value, 1> folded;
  if (succeeded(tryFold(op, folded)) && !folded.empty())
    return folded.front();
  if (auto slice = dyn_cast<SliceOp>(op))
    if (Value narrower = narrow(slice))
      return narrower;
  return llvm::TypeSwitch<Operation *, Value>(op)
      .Case<SliceOp, ConcatOp, ShlOp, ShrOp, DivOp, RemOp>([&](auto own) {
        return succeeded(decltype(own)::canonicalize(own, *this)) ? answer : Value();
      })
      .Case<arith::ExtUIOp, arith::TruncIOp>(
          [&](auto resize) { return makeResize(*this, loc, resize.getIn(), widthOf(resize)); })
      .Case<arith::AndIOp, arith::OrIOp, arith::XOrIOp, arith::AddIOp>(
          [&](Operation *) { return rewire(); })
      .Case([&](arith::MulIOp product) { return multiply(product); })
      .Case([&](arith::CmpIOp comparison) { return compare(comparison); })
      .Case([&](arith::SelectOp select) { return choose(select); })
      .Default(Value());
}

} // namespace

Value simplifyValue(Operation *op, KnownValues &values) { return Simplifier(op, values).run(); }

} // namespace braid::pipe
