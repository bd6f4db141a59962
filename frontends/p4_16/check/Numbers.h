//===- Numbers.h - Exact arithmetic on constants --------------------------===//
//
// A constant of any numeric type is held as its exact value: an `APInt` that is read as signed,
// at whatever width holds it.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/p4_16/check/Types.h"

#include "llvm/ADT/APInt.h"

#include <optional>
#include <string>

namespace braid::p4_16 {

llvm::APInt makeNumber(int64_t value);
std::string toDecimal(const llvm::APInt &value);
/// Negative, zero or positive, as `a` is below, at or above `b`.
int compareNumbers(const llvm::APInt &a, const llvm::APInt &b);
/// The value, if it lies in [`low`, `high`].
std::optional<int64_t> inRange(const llvm::APInt &value, int64_t low, int64_t high);

/// Whether `type`, which is `bit<W>`, `int<W>` or `int`, can hold the value.
bool fits(const llvm::APInt &value, const Type *type);
/// The value modulo the size of `type`.
llvm::APInt wrap(const llvm::APInt &value, const Type *type);

/// An arithmetic, bitwise or shift operator, before its result is wrapped. Saturating operators
/// clamp to `type`. A divisor is positive, and a shift is from 0 to `maxWidth`.
llvm::APInt evaluate(Operator op, const llvm::APInt &a, const llvm::APInt &b, const Type *type);

struct NumberLiteral {
  llvm::APInt value;
  std::optional<unsigned> width;
  bool isSigned = false;
  /// What is wrong with the spelling, if anything.
  std::string fault;
};
NumberLiteral parseNumber(StringRef spelling);

} // namespace braid::p4_16
