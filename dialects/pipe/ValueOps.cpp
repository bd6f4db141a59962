//===- ValueOps.cpp - Arithmetic that `arith` lacks -----------------------===//

#include "dialects/pipe/Bits.h"
#include "dialects/pipe/Verification.h"
#include "support/Concat.h"

using namespace mlir;

namespace braid::pipe {
namespace {

template <typename BinaryOp>
OpFoldResult foldConstants(BinaryOp op, typename BinaryOp::FoldAdaptor operands) {
  auto lhs = dyn_cast_if_present<IntegerAttr>(operands.getLhs());
  auto rhs = dyn_cast_if_present<IntegerAttr>(operands.getRhs());
  if (!lhs || !rhs)
    return {};
  return IntegerAttr::get(op.getType(), op.evaluate(lhs.getValue(), rhs.getValue()));
}

/// For ops that leave their left operand alone when the right one is zero.
template <typename BinaryOp>
OpFoldResult foldWithZero(BinaryOp op, typename BinaryOp::FoldAdaptor operands) {
  auto rhs = dyn_cast_if_present<IntegerAttr>(operands.getRhs());
  if (rhs && rhs.getValue().isZero())
    return op.getLhs();
  return foldConstants(op, operands);
}

/// The bits of `input` from `low` up, zero-extended to its own width.
Value shiftDown(OpBuilder &builder, Location loc, Value input, unsigned low) {
  unsigned width = widthOf(input);
  if (low == width)
    return makeConstant(builder, loc, width, 0);
  return makeResize(builder, loc, makeSlice(builder, loc, input, low, width - low), width);
}

} // namespace

LogicalResult SliceOp::verify() {
  uint64_t high = uint64_t{getLow()} + widthOf(*this) - 1;
  if (high >= widthOf(getInput()))
    return emitOpError() << "reads bit " << high << " of a value with " << widthOf(getInput())
                         << " bits";
  return success();
}

OpFoldResult SliceOp::fold(FoldAdaptor operands) {
  if (getType() == getInput().getType())
    return getInput();
  if (auto input = dyn_cast_if_present<IntegerAttr>(operands.getInput()))
    return IntegerAttr::get(getType(), input.getValue().extractBits(widthOf(*this), getLow()));
  return {};
}

LogicalResult SliceOp::canonicalize(SliceOp op, PatternRewriter &rewriter) {
  Value input = op.getInput();
  if (auto extension = input.getDefiningOp<arith::ExtUIOp>())
    input = makeResize(rewriter, op.getLoc(), extension.getIn(), widthOf(input));
  else if (!isa_and_present<SliceOp, ConcatOp>(input.getDefiningOp()) ||
           op.getType() == input.getType())
    return failure();
  rewriter.replaceOp(op, makeSlice(rewriter, op.getLoc(), input, op.getLow(), widthOf(op)));
  return success();
}

LogicalResult ConcatOp::inferReturnTypes(MLIRContext *context, std::optional<Location> loc,
                                         Adaptor operands, SmallVectorImpl<Type> &types) {
  uint64_t width = 0;
  for (Type type : operands.getInputs().getTypes())
    width += isBits(type) ? type.getIntOrFloatBitWidth() : 0;
  if (width == 0 || width > IntegerType::kMaxWidth)
    return emitOptionalError(loc, "a concatenation cannot have ", width, " bits");
  types.push_back(IntegerType::get(context, width));
  return success();
}

OpFoldResult ConcatOp::fold(FoldAdaptor operands) {
  if (getInputs().size() == 1)
    return getInputs().front();
  if (!llvm::all_of(operands.getInputs(), llvm::IsaAndPresentPred<IntegerAttr>))
    return {};
  APInt bits = APInt::getZeroWidth();
  for (Attribute input : operands.getInputs())
    bits = concatBits(bits, cast<IntegerAttr>(input).getValue());
  return IntegerAttr::get(getType(), bits);
}

LogicalResult ConcatOp::canonicalize(ConcatOp op, PatternRewriter &rewriter) {
  auto canJoin = [](Value upper, Value lower) {
    auto upperSlice = upper.getDefiningOp<SliceOp>();
    auto lowerSlice = lower.getDefiningOp<SliceOp>();
    if (upperSlice && lowerSlice)
      return upperSlice.getInput() == lowerSlice.getInput() &&
             upperSlice.getLow() == lowerSlice.getLow() + widthOf(lower);
    return constantOf(upper) && constantOf(lower);
  };
  OperandRange inputs = op.getInputs();
  if (llvm::none_of(inputs, [](Value input) { return input.getDefiningOp<ConcatOp>(); }) &&
      std::adjacent_find(inputs.begin(), inputs.end(), canJoin) == inputs.end())
    return failure();
  rewriter.replaceOp(op, makeConcat(rewriter, op.getLoc(), inputs));
  return success();
}

APInt ShlOp::evaluate(const APInt &lhs, const APInt &rhs) { return lhs.shl(rhs); }

OpFoldResult ShlOp::fold(FoldAdaptor operands) { return foldWithZero(*this, operands); }

LogicalResult ShlOp::canonicalize(ShlOp op, PatternRewriter &rewriter) {
  std::optional<APInt> amount = constantOf(op.getRhs());
  if (!amount || amount->isZero())
    return failure();
  unsigned width = widthOf(op);
  unsigned zeros = amount->getLimitedValue(width);
  Value result = makeConstant(rewriter, op.getLoc(), zeros, 0);
  if (zeros < width) {
    Value kept = makeSlice(rewriter, op.getLoc(), op.getLhs(), 0, width - zeros);
    result = makeConcat(rewriter, op.getLoc(), {kept, result});
  }
  rewriter.replaceOp(op, result);
  return success();
}

APInt ShrOp::evaluate(const APInt &lhs, const APInt &rhs) {
  return getIsSigned() ? lhs.ashr(rhs) : lhs.lshr(rhs);
}

OpFoldResult ShrOp::fold(FoldAdaptor operands) { return foldWithZero(*this, operands); }

LogicalResult ShrOp::canonicalize(ShrOp op, PatternRewriter &rewriter) {
  std::optional<APInt> amount = constantOf(op.getRhs());
  if (!amount)
    return failure();
  unsigned width = widthOf(op);
  unsigned low = amount->getLimitedValue(op.getIsSigned() ? width - 1 : width);
  if (!op.getIsSigned() || low == 0) {
    rewriter.replaceOp(op, shiftDown(rewriter, op.getLoc(), op.getLhs(), low));
    return success();
  }
  Value kept = makeSlice(rewriter, op.getLoc(), op.getLhs(), low, width - low);
  rewriter.replaceOpWithNewOp<arith::ExtSIOp>(op, op.getType(), kept);
  return success();
}

APInt AddSatOp::evaluate(const APInt &lhs, const APInt &rhs) {
  return getIsSigned() ? lhs.sadd_sat(rhs) : lhs.uadd_sat(rhs);
}

OpFoldResult AddSatOp::fold(FoldAdaptor operands) { return foldWithZero(*this, operands); }

APInt SubSatOp::evaluate(const APInt &lhs, const APInt &rhs) {
  return getIsSigned() ? lhs.ssub_sat(rhs) : lhs.usub_sat(rhs);
}

OpFoldResult SubSatOp::fold(FoldAdaptor operands) { return foldWithZero(*this, operands); }

APInt DivOp::evaluate(const APInt &lhs, const APInt &rhs) {
  return rhs.isZero() ? APInt::getAllOnes(lhs.getBitWidth()) : lhs.udiv(rhs);
}

OpFoldResult DivOp::fold(FoldAdaptor operands) { return foldConstants(*this, operands); }

LogicalResult DivOp::canonicalize(DivOp op, PatternRewriter &rewriter) {
  std::optional<APInt> divisor = constantOf(op.getRhs());
  if (!divisor || !divisor->isPowerOf2())
    return failure();
  rewriter.replaceOp(op, shiftDown(rewriter, op.getLoc(), op.getLhs(), divisor->logBase2()));
  return success();
}

APInt RemOp::evaluate(const APInt &lhs, const APInt &rhs) {
  return rhs.isZero() ? lhs : lhs.urem(rhs);
}

OpFoldResult RemOp::fold(FoldAdaptor operands) { return foldWithZero(*this, operands); }

LogicalResult RemOp::canonicalize(RemOp op, PatternRewriter &rewriter) {
  std::optional<APInt> divisor = constantOf(op.getRhs());
  if (!divisor || !divisor->isPowerOf2())
    return failure();
  Value kept = divisor->isOne()
                   ? makeConstant(rewriter, op.getLoc(), 1, 0)
                   : makeSlice(rewriter, op.getLoc(), op.getLhs(), 0, divisor->logBase2());
  rewriter.replaceOp(op, makeResize(rewriter, op.getLoc(), kept, widthOf(op)));
  return success();
}

LogicalResult HashOp::verify() {
  ArrayRef<int32_t> variable = getVariable().value_or(ArrayRef<int32_t>());
  if (variable.size() != getLengths().size())
    return emitOpError("needs one length for each variable input");
  for (auto [index, length] : llvm::zip_equal(variable, getLengths())) {
    if (static_cast<size_t>(index) >= getInputs().size())
      return emitOpError() << "has no input " << index;
    if (failed(verifyWidth(*this, "a length", length, 32)))
      return failure();
  }
  return verifyWidth(*this, "a modulus", getModulus(), 64);
}

void HashOp::getEffects(SmallVectorImpl<MemoryEffects::EffectInstance> &effects) {
  if (getPayload())
    effects.emplace_back(MemoryEffects::Read::get(), PacketResource::get());
}

} // namespace braid::pipe
