//===- Values.h - The typed keys and arguments of a generated header ------===//

#pragma once

#include "llvm/ADT/APInt.h"

namespace braid::api {

/// A value of `Width` bits. One that is too large is kept, and refused when it is written.
template <unsigned Width>
class Bits {
public:
  Bits(uint64_t number = 0) : bits(64, number) {}
  Bits(llvm::APInt number) : bits(std::move(number)) {}

  static Bits allOnes() { return llvm::APInt::getAllOnes(Width); }

  const llvm::APInt &wide() const { return bits; }
  uint64_t get() const
    requires(Width <= 64)
  {
    return bits.getLimitedValue();
  }

  bool operator==(const Bits &other) const { return llvm::APInt::isSameValue(bits, other.bits); }

private:
  llvm::APInt bits;
};

// As they start out, these three match anything.

/// Also for an optional key.
template <unsigned Width>
struct Ternary {
  static Ternary exactly(Bits<Width> value) { return {value, Bits<Width>::allOnes()}; }

  Bits<Width> value;
  Bits<Width> mask;
};

template <unsigned Width>
struct Prefix {
  Bits<Width> value;
  unsigned length = 0;
};

template <unsigned Width>
struct Range {
  Bits<Width> low;
  Bits<Width> high = Bits<Width>::allOnes();
};

} // namespace braid::api
