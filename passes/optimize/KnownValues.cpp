//===- KnownValues.cpp - The bits of each value that are known ------------===//

#include "passes/optimize/KnownValues.h"

#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using llvm::KnownBits;

namespace braid::pipe {
namespace {

std::optional<bool> compare(arith::CmpIPredicate predicate, const KnownBits &a,
                            const KnownBits &b) {
  using Compare = std::optional<bool> (*)(const KnownBits &, const KnownBits &);
  // In the order of `arith::CmpIPredicate`.
  constexpr Compare comparisons[] = {KnownBits::eq,  KnownBits::ne,  KnownBits::slt, KnownBits::sle,
                                     KnownBits::sgt, KnownBits::sge, KnownBits::ult, KnownBits::ule,
                                     KnownBits::ugt, KnownBits::uge};
  return comparisons[size_t(predicate)](a, b);
}

KnownBits atMost(const APInt &largest, unsigned width) {
  KnownBits bits(width);
  bits.Zero.setBitsFrom(std::min(width, largest.getActiveBits()));
  return bits;
}

KnownBits ofHash(HashOp hash, KnownValues &values) {
  unsigned bits = 16;
  if (hash.getAlgorithm() == HashAlgorithm::Crc32)
    bits = 32;
  if (hash.getAlgorithm() == HashAlgorithm::Identity || hash.getAlgorithm() == HashAlgorithm::Xxh64)
    bits = 64;
  APInt largest = APInt::getLowBitsSet(64, bits);
  if (hash.getModulus()) {
    APInt modulus = values.of(hash.getModulus()).getMaxValue().zext(64);
    largest = llvm::APIntOps::umin(largest, modulus.usub_sat(APInt(64, 1)));
  }
  return atMost(largest, widthOf(hash));
}

} // namespace

KnownBits KnownValues::of(Value value) {
  if (auto found = known.find(value); found != known.end())
    return found->second;
  KnownBits bits = compute(value);
  set(value, bits);
  return bits;
}

KnownBits KnownValues::compute(Value result) {
  unsigned width = widthOf(result);
  KnownBits unknown(width);
  Operation *op = result.getDefiningOp();
  if (!op)
    return unknown;
  auto a = [&] { return of(op->getOperand(0)); };
  auto b = [&] { return of(op->getOperand(1)); };
  return llvm::TypeSwitch<Operation *, KnownBits>(op)
      .Case([&](arith::ConstantOp constant) {
        return KnownBits::makeConstant(cast<IntegerAttr>(constant.getValue()).getValue());
      })
      .Case([&](SliceOp slice) { return a().extractBits(width, slice.getLow()); })
      .Case([&](ConcatOp concat) {
        unsigned low = width;
        for (Value part : concat.getInputs())
          unknown.insertBits(of(part), low -= widthOf(part));
        return unknown;
      })
      .Case([&](arith::CmpIOp comparison) {
        std::optional<bool> holds = compare(comparison.getPredicate(), a(), b());
        return holds ? KnownBits::makeConstant(APInt(1, *holds)) : unknown;
      })
      .Case([&](arith::AndIOp) { return a() & b(); })
      .Case([&](arith::OrIOp) { return a() | b(); })
      .Case([&](arith::XOrIOp) { return a() ^ b(); })
      .Case([&](arith::AddIOp) { return KnownBits::add(a(), b()); })
      .Case([&](arith::SubIOp) { return KnownBits::sub(a(), b()); })
      .Case([&](arith::MulIOp) { return KnownBits::mul(a(), b()); })
      .Case([&](arith::MinUIOp) { return KnownBits::umin(a(), b()); })
      .Case([&](arith::MaxUIOp) { return KnownBits::umax(a(), b()); })
      .Case([&](arith::MinSIOp) { return KnownBits::smin(a(), b()); })
      .Case([&](arith::MaxSIOp) { return KnownBits::smax(a(), b()); })
      .Case<arith::ExtUIOp, arith::TruncIOp>([&](Operation *) { return a().zextOrTrunc(width); })
      .Case([&](arith::ExtSIOp) { return a().sext(width); })
      .Case([&](arith::SelectOp select) {
        KnownBits condition = a();
        if (condition.isConstant())
          return condition.isZero() ? of(select.getFalseValue()) : b();
        return b().intersectWith(of(select.getFalseValue()));
      })
      .Case<ShlOp, ShrOp, AddSatOp, SubSatOp, DivOp, RemOp>([&](auto binary) {
        if (!b().isConstant())
          return unknown;
        if (a().isConstant())
          return KnownBits::makeConstant(binary.evaluate(a().One, b().One));
        return isa<RemOp>(op) && !b().isZero() ? atMost(b().One - 1, width) : unknown;
      })
      .Case([&](HashOp hash) { return ofHash(hash, *this); })
      .Case([&](RandomOp) { return atMost(a().getMaxValue() | b().getMaxValue(), width); })
      .Default(unknown);
}

} // namespace braid::pipe
