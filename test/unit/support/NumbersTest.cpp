//===- NumbersTest.cpp - Digits of any length -----------------------------===//

#include "support/Numbers.h"

#include "llvm/ADT/StringExtras.h"

#include <gtest/gtest.h>

namespace braid {
namespace {

TEST(Digits, ComeBackAsTheyWereWritten) {
  for (unsigned radix : {2, 8, 10, 16}) {
    std::string digits;
    for (unsigned length = 1; length <= 100; ++length) {
      digits += llvm::hexdigit(radix - 1 - (length / 20 % radix));
      llvm::APInt value = parseDigits("00" + digits, radix).value_or(llvm::APInt());
      EXPECT_EQ(llvm::toString(value, radix, /*Signed=*/true), digits);
    }
  }
}

TEST(Digits, MustAllBelongToTheRadix) {
  EXPECT_EQ(parseDigits("0", 10), llvm::APInt(1, 0));
  EXPECT_FALSE(parseDigits("", 10));
  EXPECT_FALSE(parseDigits("18", 8));
  EXPECT_FALSE(parseDigits("-1", 10));
}

} // namespace
} // namespace braid
