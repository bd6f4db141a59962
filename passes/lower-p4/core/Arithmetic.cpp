//===- Arithmetic.cpp - Build arithmetic, folding as it is made -----------===//

#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/core/PipeBuilder.h"
#include "support/Concat.h"

using namespace mlir;

namespace braid::lower_p4 {

using pipe::constantOf;
using pipe::widthOf;

/// Bounds from the constant bits alone.
static std::pair<APInt, APInt> unsignedBounds(Value value) {
  if (std::optional<APInt> known = constantOf(value))
    return {*known, *known};
  auto concat = value.getDefiningOp<pipe::ConcatOp>();
  if (!concat)
    return {APInt::getZero(widthOf(value)), APInt::getAllOnes(widthOf(value))};
  APInt low = APInt::getZeroWidth(), high = low;
  for (Value part : concat.getInputs()) {
    auto [partLow, partHigh] = unsignedBounds(part);
    low = concatBits(low, partLow);
    high = concatBits(high, partHigh);
  }
  return {low, high};
}

static unsigned trailingZeros(Value value, unsigned depth) {
  if (std::optional<APInt> known = constantOf(value))
    return known->countr_zero();
  Operation *op = value.getDefiningOp();
  if (!op || depth == 0)
    return 0;
  auto ofOperand = [&](unsigned index) { return trailingZeros(op->getOperand(index), depth - 1); };
  if (isa<arith::AddIOp, arith::SubIOp>(op))
    return std::min(ofOperand(0), ofOperand(1));
  if (isa<arith::MulIOp>(op))
    return std::min(ofOperand(0) + ofOperand(1), widthOf(value));
  return isa<pipe::ConcatOp>(op) ? ofOperand(op->getNumOperands() - 1) : 0;
}

unsigned trailingZeros(Value value) { return trailingZeros(value, /*depth=*/6); }

IntegerAttr PipeBuilder::numberAttr(const APInt &value) {
  return getIntegerAttr(getIntegerType(value.getBitWidth()), value);
}

IntegerAttr PipeBuilder::numberAttr(unsigned width, uint64_t value) {
  return numberAttr(APInt(64, value).zextOrTrunc(width));
}

Value PipeBuilder::constant(const APInt &value) {
  return pipe::makeConstant(*this, getLoc(), value);
}

Value PipeBuilder::constant(unsigned width, uint64_t value) {
  return pipe::makeConstant(*this, getLoc(), width, value);
}

Value PipeBuilder::slice(Value value, unsigned low, unsigned width) {
  return pipe::makeSlice(*this, getLoc(), value, low, width);
}

Value PipeBuilder::concat(ArrayRef<Value> parts) {
  SmallVector<Value> present(parts);
  llvm::erase(present, Value());
  return present.empty() ? Value() : pipe::makeConcat(*this, getLoc(), present);
}

Value PipeBuilder::resize(Value value, unsigned width, bool isSigned) {
  if (width == 0)
    return {};
  if (!value)
    return constant(width, 0);
  if (isSigned && width > widthOf(value))
    return createOrFold<arith::ExtSIOp>(getIntegerType(width), value);
  return pipe::makeResize(*this, getLoc(), value, width);
}

Value PipeBuilder::complement(Value value) {
  if (auto test = value.getDefiningOp<arith::CmpIOp>())
    return compare(arith::invertPredicate(test.getPredicate()), test.getLhs(), test.getRhs());
  return apply<arith::XOrIOp>(value, constant(APInt::getAllOnes(widthOf(value))));
}

Value PipeBuilder::compare(Predicate predicate, Value lhs, Value rhs) {
  // A loop that counts up to a run-time bound ends where the bound's width says that it must.
  if (predicate != Predicate::eq && predicate != Predicate::ne) {
    auto [lhsLow, lhsHigh] = unsignedBounds(lhs);
    auto [rhsLow, rhsHigh] = unsignedBounds(rhs);
    bool isUnsigned = predicate >= Predicate::ult;
    bool holds = arith::applyCmpPredicate(predicate, lhsLow, rhsHigh);
    if ((isUnsigned || (lhsHigh.isNonNegative() && rhsHigh.isNonNegative())) &&
        holds == arith::applyCmpPredicate(predicate, lhsHigh, rhsLow))
      return constant(1, holds);
  }
  return createOrFold<arith::CmpIOp>(predicate, lhs, rhs);
}

Value PipeBuilder::equals(Value value, uint64_t number) {
  if (unsignedBounds(value).second.ult(number))
    return constant(1, 0);
  return compare(Predicate::eq, value, constant(widthOf(value), number));
}

Value PipeBuilder::select(Value condition, Value ifTrue, Value ifFalse) {
  return createOrFold<arith::SelectOp>(condition, ifTrue, ifFalse);
}

Value PipeBuilder::shiftLeft(Value value, Value amount) {
  std::optional<APInt> known = constantOf(amount);
  if (!known)
    return apply<pipe::ShlOp>(value, amount);
  unsigned count = known->getLimitedValue(widthOf(value));
  return concat({resize(value, widthOf(value) - count), resize({}, count)});
}

Value PipeBuilder::shiftRight(Value value, Value amount, bool isSigned) {
  std::optional<APInt> known = constantOf(amount);
  if (!known || isSigned)
    return apply<pipe::ShrOp>(value, amount, isSigned);
  unsigned width = widthOf(value), count = known->getLimitedValue(width);
  return resize(count == width ? Value() : slice(value, count, width - count), width);
}

Value PipeBuilder::multiply(Value lhs, Value rhs) {
  if (constantOf(lhs))
    std::swap(lhs, rhs);
  if (std::optional<APInt> factor = constantOf(rhs); factor && factor->isPowerOf2())
    return shiftLeft(lhs, constant(32, factor->logBase2()));
  return apply<arith::MulIOp>(lhs, rhs);
}

} // namespace braid::lower_p4
