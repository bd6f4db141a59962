//===- NumbersTest.cpp - Literals and compile-time arithmetic of P4-16 ----===//

#include "frontends/p4_16/check/Numbers.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace braid::p4_16 {
namespace {

TEST(Numbers, LiteralsHaveABaseAWidthAndASign) {
  for (StringRef spelling : {"255", "0xF_f", "0o377", "0d255", "0B1111_1111", "0255"}) {
    NumberLiteral literal = parseNumber(spelling);
    EXPECT_EQ(literal.fault, "") << spelling.str();
    EXPECT_EQ(toDecimal(literal.value), "255") << spelling.str();
    EXPECT_FALSE(literal.width);
  }
  EXPECT_EQ(parseNumber("9w0x10").width, 9U);
  EXPECT_FALSE(parseNumber("9w0x10").isSigned);
  EXPECT_TRUE(parseNumber("9s3").isSigned);
  EXPECT_EQ(toDecimal(parseNumber("0x1_0000_0000_0000_0000").value), "18446744073709551616");
  for (StringRef spelling : {"0b2", "0x", "8w", "12ab", "99999999999w1"})
    EXPECT_NE(parseNumber(spelling).fault, "") << spelling.str();
}

/// Every pair of 4-bit values, signed and unsigned, against the machine's own arithmetic.
TEST(Numbers, OperatorsWrapOrSaturate) {
  Arena arena;
  TypeContext types(arena);
  for (int64_t low : {0, -8}) {
    const Type *type = types.get(low == 0 ? Type::Bit : Type::Int, 4);
    int64_t high = low + 15;
    for (int64_t a = low; a <= high; ++a) {
      for (int64_t b = low; b <= high; ++b) {
        auto expect = [&](Operator op, int64_t right, int64_t exact) {
          llvm::APInt result = wrap(evaluate(op, makeNumber(a), makeNumber(right), type), type);
          EXPECT_EQ(result.getSExtValue(), ((exact - low) & 15) + low)
              << a << ' ' << spell(op).str() << ' ' << right;
        };
        expect(Operator::Add, b, a + b);
        expect(Operator::Sub, b, a - b);
        expect(Operator::Mul, b, a * b);
        expect(Operator::BitAnd, b, a & b);
        expect(Operator::BitOr, b, a | b);
        expect(Operator::BitXor, b, a ^ b);
        expect(Operator::AddSat, b, std::clamp(a + b, low, high));
        expect(Operator::SubSat, b, std::clamp(a - b, low, high));
        expect(Operator::Shl, b - low, a << (b - low));
        expect(Operator::Shr, b - low, a >> (b - low));
        EXPECT_EQ(fits(makeNumber(a + b), type), a + b >= low && a + b <= high);
      }
    }
  }
}

} // namespace
} // namespace braid::p4_16
