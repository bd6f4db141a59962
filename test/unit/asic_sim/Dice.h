//===- Dice.h - Seeded choices for property tests -------------------------===//

#pragma once

#include "targets/asic-sim/state/Cells.h"

namespace braid::sim::test {

class Dice {
public:
  explicit Dice(uint64_t seed) : stream(seed) {}

  /// Both ends are included.
  uint32_t between(uint32_t low, uint32_t high) { return stream.between(low, high); }
  uint32_t below(uint32_t count) { return between(0, count - 1); }
  bool oneIn(uint32_t count) { return below(count) == 0; }

  template <typename T>
  T among(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

  llvm::APInt uniform(uint32_t bits) {
    return stream.between(llvm::APInt(bits, 0), llvm::APInt::getAllOnes(bits));
  }

  /// Often one at which arithmetic changes its behaviour.
  llvm::APInt value(uint32_t bits) {
    switch (below(8)) {
    case 0:
      return llvm::APInt::getAllOnes(bits);
    case 1:
      return llvm::APInt::getSignedMinValue(bits);
    case 2:
    case 3:
      return llvm::APInt(64, below(5)).zextOrTrunc(bits);
    default:
      return uniform(bits);
    }
  }

private:
  RandomStream stream;
};

} // namespace braid::sim::test
