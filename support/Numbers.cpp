//===- Numbers.cpp - Numbers of any width ---------------------------------===//

#include "support/Numbers.h"

#include "llvm/ADT/StringExtras.h"

namespace braid {

std::optional<llvm::APInt> parseDigits(llvm::StringRef digits, unsigned radix) {
  auto isDigit = [&](char digit) { return llvm::hexDigitValue(digit) < radix; };
  if (digits.empty() || !llvm::all_of(digits, isDigit))
    return std::nullopt;
  digits = digits.ltrim('0');
  llvm::APInt value(digits.size() * llvm::Log2_32_Ceil(radix) + 1, 0);
  constexpr size_t digitsPerWord = 15;
  for (; !digits.empty(); digits = digits.substr(digitsPerWord)) {
    uint64_t scale = 1, word = 0;
    for (char digit : digits.take_front(digitsPerWord)) {
      scale *= radix;
      word = word * radix + llvm::hexDigitValue(digit);
    }
    value *= scale;
    value += word;
  }
  return value;
}

} // namespace braid
