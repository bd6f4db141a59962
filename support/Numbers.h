//===- Numbers.h - Numbers of any width -----------------------------------===//

#pragma once

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/StringRef.h"

#include <optional>

namespace braid {

/// The value of digits in a radix up to 16, in a width that leaves the top bit clear. Nothing if
/// they are not all digits. `StringRef::getAsInteger` takes cubic time: a minute for 50,000 digits.
std::optional<llvm::APInt> parseDigits(llvm::StringRef digits, unsigned radix);

/// What an operation on so many bits adds to the size of a program, beyond the 1 of a narrow one.
/// Folding a product takes quadratic time.
constexpr uint64_t surchargeFor(uint64_t bits) {
  uint64_t units = bits / 1024;
  return units * (units + 8);
}

} // namespace braid
