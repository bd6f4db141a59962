//===- Bits.cpp - Build bit-level values, folding as they are made --------===//

#include "dialects/pipe/Bits.h"

#include "dialects/pipe/PipeOps.h"

using namespace mlir;

namespace braid::pipe {
namespace {

Value sliceOfConcat(OpBuilder &builder, Location loc, ConcatOp concat, unsigned low,
                    unsigned width) {
  SmallVector<Value> parts;
  unsigned partHigh = widthOf(concat);
  for (Value part : concat.getInputs()) {
    unsigned partLow = partHigh - widthOf(part);
    unsigned from = std::max(partLow, low);
    unsigned to = std::min(partHigh, low + width);
    if (from < to)
      parts.push_back(makeSlice(builder, loc, part, from - partLow, to - from));
    partHigh = partLow;
  }
  return makeConcat(builder, loc, parts);
}

/// One value for `upper` followed by `lower`, if they are constants or neighbouring slices.
Value join(OpBuilder &builder, Location loc, Value upper, Value lower) {
  if (std::optional<APInt> upperBits = constantOf(upper))
    if (std::optional<APInt> lowerBits = constantOf(lower))
      return makeConstant(builder, loc, upperBits->concat(*lowerBits));
  auto upperSlice = upper.getDefiningOp<SliceOp>();
  auto lowerSlice = lower.getDefiningOp<SliceOp>();
  if (upperSlice && lowerSlice && upperSlice.getInput() == lowerSlice.getInput() &&
      upperSlice.getLow() == lowerSlice.getLow() + widthOf(lower))
    return makeSlice(builder, loc, lowerSlice.getInput(), lowerSlice.getLow(),
                     widthOf(upper) + widthOf(lower));
  return {};
}

} // namespace

std::optional<APInt> constantOf(Value value) {
  if (auto constant = value.getDefiningOp<arith::ConstantOp>())
    if (auto integer = dyn_cast<IntegerAttr>(constant.getValue()))
      return integer.getValue();
  return std::nullopt;
}

Value makeConstant(OpBuilder &builder, Location loc, const APInt &value) {
  IntegerType type = builder.getIntegerType(value.getBitWidth());
  return arith::ConstantOp::create(builder, loc, type, builder.getIntegerAttr(type, value));
}

Value makeConstant(OpBuilder &builder, Location loc, unsigned width, uint64_t value) {
  return makeConstant(builder, loc,
                      APInt(width, value, /*isSigned=*/false, /*implicitTrunc=*/true));
}

Value makeSlice(OpBuilder &builder, Location loc, Value input, unsigned low, unsigned width) {
  if (width == widthOf(input))
    return input;
  if (std::optional<APInt> bits = constantOf(input))
    return makeConstant(builder, loc, bits->extractBits(width, low));
  if (auto slice = input.getDefiningOp<SliceOp>())
    return makeSlice(builder, loc, slice.getInput(), slice.getLow() + low, width);
  if (auto concat = input.getDefiningOp<ConcatOp>())
    return sliceOfConcat(builder, loc, concat, low, width);
  return SliceOp::create(builder, loc, builder.getIntegerType(width), input, low);
}

Value makeConcat(OpBuilder &builder, Location loc, ValueRange parts) {
  if (parts.size() == 1)
    return parts.front();
  SmallVector<Value> flat;
  auto append = [&](Value part) {
    if (Value joined = flat.empty() ? Value() : join(builder, loc, flat.back(), part))
      flat.back() = joined;
    else
      flat.push_back(part);
  };
  for (Value part : parts) {
    if (auto concat = part.getDefiningOp<ConcatOp>())
      llvm::for_each(concat.getInputs(), append);
    else
      append(part);
  }
  return flat.size() == 1 ? flat.front() : ConcatOp::create(builder, loc, flat);
}

Value makeResize(OpBuilder &builder, Location loc, Value input, unsigned width) {
  if (width <= widthOf(input))
    return makeSlice(builder, loc, input, 0, width);
  return makeConcat(builder, loc, {makeConstant(builder, loc, width - widthOf(input), 0), input});
}

SmallVector<Ternary> rangeToTernaries(APInt low, const APInt &high) {
  SmallVector<Ternary> prefixes;
  unsigned width = low.getBitWidth();
  while (low.ule(high)) {
    unsigned wild = low.countr_zero();
    while ((low | APInt::getLowBitsSet(width, wild)).ugt(high))
      --wild;
    APInt wildBits = APInt::getLowBitsSet(width, wild);
    prefixes.push_back({low, ~wildBits});
    low |= wildBits;
    if (low == high)
      break;
    ++low;
  }
  return prefixes;
}

} // namespace braid::pipe
