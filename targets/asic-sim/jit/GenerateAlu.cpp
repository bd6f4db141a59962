//===- GenerateAlu.cpp - Code for ALU instructions and conditions ---------===//

#include "targets/asic-sim/jit/Generator.h"

namespace braid::sim::jit {
namespace {

using Limbs = llvm::SmallVector<Bits, 2>;

/// Least significant first.
Limbs limbsOf(Bits bits, uint32_t limbBits) {
  Limbs limbs;
  while (bits.size() > 0)
    limbs.push_back(bits.takeLimb(limbBits));
  std::reverse(limbs.begin(), limbs.end());
  return limbs;
}

/// The value at the top of its machine word, where the word's sign and overflow are its own.
Value *atTop(Generator &generator, const Bits &bits) {
  uint32_t width = generator.builder.typeFor(bits.size())->getBitWidth();
  return generator.values.evaluate(bits, width, width - bits.size()).value;
}

Bits fromTop(Value *value, uint32_t bits) { return Bits::of(value, widthOf(value)).takeHigh(bits); }

Value *compareEqual(Generator &generator, Bits left, Bits right, bool wanted) {
  Builder &builder = generator.builder;
  Value *result = builder.getInt1(wanted);
  while (left.size() > 0) {
    uint32_t bits = left.size();
    Known a = generator.values.evaluate(left.takeLimb(), bits);
    Known b = generator.values.evaluate(right.takeLimb(), bits);
    if ((constantOf(a.value) && (a.ones & ~b.ones)) || (constantOf(b.value) && (b.ones & ~a.ones)))
      return builder.getInt1(!wanted);
    result = wanted ? builder.bitAnd(result, builder.CreateICmpEQ(a.value, b.value))
                    : builder.bitOr(result, builder.CreateICmpNE(a.value, b.value));
  }
  return result;
}

Value *compareOrder(Generator &generator, const Bits &left, const Bits &right, bool isSigned,
                    bool orEqual) {
  Builder &builder = generator.builder;
  Limbs lefts = limbsOf(left, 64);
  Limbs rights = limbsOf(right, 64);
  Value *result = nullptr;
  for (size_t index = 0; index < lefts.size(); ++index) {
    bool hasSign = isSigned && index + 1 == lefts.size();
    Value *a = hasSign ? atTop(generator, lefts[index]) : generator.values.value(lefts[index]);
    Value *b = hasSign ? atTop(generator, rights[index]) : generator.values.value(rights[index]);
    auto predicate = hasSign ? llvm::CmpInst::ICMP_SLT : llvm::CmpInst::ICMP_ULT;
    if (result) {
      Value *tied = builder.bitAnd(builder.CreateICmpEQ(a, b), result);
      result = builder.bitOr(builder.CreateICmp(predicate, a, b), tied);
    } else {
      result = builder.CreateICmp(
          orEqual ? llvm::CmpInst::getNonStrictPredicate(predicate) : predicate, a, b);
    }
  }
  return result;
}

/// For operations in which each bit of the result depends on the same bit of the sources alone.
Bits combineLimbs(Generator &generator, Bits left, Bits right,
                  llvm::function_ref<Value *(Value *, Value *)> combine) {
  Bits result;
  while (left.size() > 0) {
    Bits limb = left.takeLimb();
    Known a = generator.values.evaluate(limb, limb.size());
    Known b = generator.values.evaluate(right.takeLimb(), limb.size());
    result.append(Bits::of(combine(a.value, b.value), limb.size(), a.ones | b.ones));
  }
  return result;
}

Bits choose(Generator &generator, Value *condition, const Bits &ifTrue, const Bits &ifFalse) {
  if (std::optional<uint64_t> known = constantOf(condition))
    return *known ? ifTrue : ifFalse;
  return combineLimbs(generator, ifTrue, ifFalse, [&](Value *a, Value *b) {
    return generator.builder.select(condition, a, b);
  });
}

Bits addWide(Generator &generator, const Bits &left, const Bits &right, bool subtracts) {
  Builder &builder = generator.builder;
  Limbs sums = limbsOf(left, 32);
  Limbs others = limbsOf(right, 32);
  Value *carry = builder.getInt64(0);
  for (auto [limb, other] : llvm::zip_equal(sums, others)) {
    Value *a = builder.add(generator.values.evaluate(limb, 64).value, carry);
    Value *b = generator.values.evaluate(other, 64).value;
    Value *sum = subtracts ? builder.CreateSub(a, b) : builder.add(a, b);
    carry = builder.CreateAShr(sum, 32);
    limb = Bits::of(sum, limb.size());
  }
  Bits result;
  for (const Bits &limb : llvm::reverse(sums))
    result.append(limb);
  return result;
}

Bits saturate(Generator &generator, v1::Opcode opcode, const Bits &left, const Bits &right) {
  Builder &builder = generator.builder;
  Value *a = atTop(generator, left);
  Value *b = atTop(generator, right);
  bool adds = opcode == v1::ADD_SATURATING || opcode == v1::ADD_SATURATING_SIGNED;
  Value *wrapped = adds ? builder.add(a, b) : builder.CreateSub(a, b);
  Value *overflows = nullptr;
  Value *limit = nullptr;
  if (opcode == v1::ADD_SATURATING || opcode == v1::SUBTRACT_SATURATING) {
    overflows = adds ? builder.CreateICmpULT(wrapped, a) : builder.CreateICmpULT(a, b);
    limit = builder.constantLike(a, adds ? ~uint64_t{0} : 0);
  } else {
    Value *flipped = builder.bitXor(a, wrapped);
    overflows = builder.CreateIsNeg(builder.bitAnd(flipped, builder.bitXor(b, adds ? wrapped : a)));
    limit = builder.bitXor(builder.CreateAShr(a, widthOf(a) - 1),
                           builder.constantLike(a, lowBits(widthOf(a) - 1)));
  }
  return fromTop(builder.select(overflows, limit, wrapped), left.size());
}

Bits shift(Generator &generator, v1::Opcode opcode, const Bits &source, const Bits &amount) {
  Builder &builder = generator.builder;
  uint32_t bits = source.size();
  Value *by = generator.values.evaluate(amount, 64).value;
  Value *limited = builder.resize(builder.min(by, builder.getInt64(bits - 1)), bits);
  if (opcode == v1::SHIFT_RIGHT_SIGNED)
    return fromTop(builder.CreateAShr(atTop(generator, source), limited), bits);
  Value *value = generator.values.value(source);
  value = opcode == v1::SHIFT_LEFT ? builder.CreateShl(value, limited)
                                   : builder.CreateLShr(value, limited);
  return Bits::of(builder.select(builder.CreateICmpULT(by, builder.getInt64(bits)), value,
                                 builder.constantLike(value, 0)),
                  bits);
}

/// The sources have at most 64 bits.
Bits calculate(Generator &generator, v1::Opcode opcode, const Bits &left, const Bits &right) {
  if (opcode >= v1::ADD_SATURATING && opcode <= v1::SUBTRACT_SATURATING_SIGNED)
    return saturate(generator, opcode, left, right);
  if (opcode >= v1::SHIFT_LEFT && opcode <= v1::SHIFT_RIGHT_SIGNED)
    return shift(generator, opcode, left, right);

  Builder &builder = generator.builder;
  Value *a = generator.values.value(left);
  Value *b = generator.values.value(right);
  if (opcode == v1::ADD)
    return Bits::of(builder.add(a, b), left.size());
  if (opcode == v1::SUBTRACT)
    return Bits::of(builder.CreateSub(a, b), left.size());
  if (opcode == v1::MULTIPLY)
    return Bits::of(builder.CreateMul(a, b), left.size());

  Value *isDefined = builder.isSet(b);
  b = builder.select(isDefined, b, builder.constantLike(b, 1));
  if (opcode == v1::REMAINDER)
    return Bits::of(builder.select(isDefined, builder.CreateURem(a, b), a), left.size());
  Value *allOnes = builder.constantLike(a, ~uint64_t{0});
  return Bits::of(builder.select(isDefined, builder.CreateUDiv(a, b), allOnes), left.size());
}

Bits signExtend(Generator &generator, const Bits &source, uint32_t bits) {
  Builder &builder = generator.builder;
  Value *sign = builder.CreateNeg(generator.values.evaluate(Bits(source).takeHigh(1), 64).value);
  Bits result;
  for (uint32_t left = bits - source.size(); left > 0; left -= std::min(left, 64U))
    result.append(Bits::of(sign, std::min(left, 64U)));
  result.append(source);
  return result;
}

} // namespace

Value *generateComparison(Generator &generator, v1::Opcode opcode, Bits left, Bits right) {
  if (opcode == v1::EQUAL || opcode == v1::NOT_EQUAL)
    return compareEqual(generator, std::move(left), std::move(right), opcode == v1::EQUAL);
  return compareOrder(generator, left, right,
                      opcode == v1::LESS_SIGNED || opcode == v1::LESS_EQUAL_SIGNED,
                      opcode == v1::LESS_EQUAL || opcode == v1::LESS_EQUAL_SIGNED);
}

Value *generateCondition(Generator &generator, const v1::Condition &condition) {
  Builder &builder = generator.builder;
  Value *any = builder.getFalse();
  for (const v1::Condition::Term &term : condition.terms()) {
    Value *all = builder.getTrue();
    for (const v1::Condition::Comparison &test : term.comparisons())
      if (constantOf(all) != 0)
        all = builder.bitAnd(all, generateComparison(generator, test.opcode(),
                                                     generator.values.resolve(test.left()),
                                                     generator.values.resolve(test.right())));
    any = builder.bitOr(any, all);
  }
  return any;
}

Bits generateAlu(Generator &generator, const v1::Instruction &instruction) {
  Builder &builder = generator.builder;
  v1::Opcode opcode = instruction.opcode();
  Bits left = generator.values.resolve(instruction.sources(0));
  if (opcode == v1::MOVE)
    return left;
  if (opcode == v1::SIGN_EXTEND)
    return signExtend(generator, left, bitsOf(instruction.destination()));

  Bits right = generator.values.resolve(instruction.sources(1));
  if (isComparison(opcode))
    return Bits::of(builder.resize(generateComparison(generator, opcode, left, right), 1), 1, 1);
  auto bitwise = [&](Value *(Builder::*operation)(Value *, Value *)) {
    return combineLimbs(generator, left, right,
                        [&](Value *a, Value *b) { return (builder.*operation)(a, b); });
  };
  switch (opcode) {
  case v1::SELECT:
    return choose(generator, generator.values.test(instruction.sources(0)), right,
                  generator.values.resolve(instruction.sources(2)));
  case v1::AND:
    return bitwise(&Builder::bitAnd);
  case v1::OR:
    return bitwise(&Builder::bitOr);
  case v1::XOR:
    return bitwise(&Builder::bitXor);
  case v1::MIN:
  case v1::MIN_SIGNED:
    return choose(generator, compareOrder(generator, left, right, opcode != v1::MIN, false), left,
                  right);
  case v1::MAX:
  case v1::MAX_SIGNED:
    return choose(generator, compareOrder(generator, left, right, opcode != v1::MAX, false), right,
                  left);
  default:
    break;
  }
  if (left.size() <= 64 && right.size() <= 64)
    return calculate(generator, opcode, left, right);
  if (opcode == v1::ADD || opcode == v1::SUBTRACT)
    return addWide(generator, left, right, opcode == v1::SUBTRACT);
  return generateCallout(generator, instruction);
}

} // namespace braid::sim::jit
