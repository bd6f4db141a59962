//===- Numbers.cpp - Exact arithmetic on constants ------------------------===//

#include "frontends/p4_16/check/Numbers.h"

#include "frontends/p4_16/check/Limits.h"
#include "support/Numbers.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"

namespace braid::p4_16 {

using llvm::APInt;

constexpr unsigned wordBits = 64;

/// Equal values get equal widths, and small ones need no allocation.
static APInt normalize(const APInt &value) {
  return value.sextOrTrunc(std::max(wordBits, value.getSignificantBits()));
}

APInt makeNumber(int64_t value) { return {wordBits, static_cast<uint64_t>(value), true}; }

std::string toDecimal(const APInt &value) { return llvm::toString(value, 10, true); }

int compareNumbers(const APInt &a, const APInt &b) {
  unsigned width = std::max(a.getBitWidth(), b.getBitWidth());
  APInt left = a.sext(width);
  APInt right = b.sext(width);
  return left.sgt(right) - left.slt(right);
}

std::optional<int64_t> inRange(const APInt &value, int64_t low, int64_t high) {
  std::optional<int64_t> small = value.trySExtValue();
  return small && *small >= low && *small <= high ? small : std::nullopt;
}

bool fits(const APInt &value, const Type *type) {
  if (type->is(Type::Bit))
    return !value.isNegative() && value.getActiveBits() <= type->size;
  return !type->is(Type::Int) || value.getSignificantBits() <= type->size;
}

APInt wrap(const APInt &value, const Type *type) {
  if (fits(value, type))
    return value;
  if (type->size == 0)
    return makeNumber(0);
  APInt bits = value.sextOrTrunc(type->size);
  return normalize(type->is(Type::Bit) ? bits.zext(type->size + 1) : bits);
}

static APInt clamp(const APInt &value, const Type *type) {
  if (fits(value, type))
    return value;
  if (type->is(Type::Bit))
    return value.isNegative() ? makeNumber(0) : wrap(makeNumber(-1), type);
  return value.isNegative() ? APInt::getSignedMinValue(type->size)
                            : APInt::getSignedMaxValue(type->size);
}

APInt evaluate(Operator op, const APInt &a, const APInt &b, const Type *type) {
  unsigned width = std::max(a.getSignificantBits(), b.getSignificantBits()) + 1;
  if (op == Operator::Mul)
    width *= 2;
  else if (op == Operator::Shl)
    width += b.getZExtValue();
  APInt left = a.sextOrTrunc(width);
  APInt right = b.sextOrTrunc(width);
  switch (op) {
  case Operator::Add:
    return normalize(left + right);
  case Operator::Sub:
    return normalize(left - right);
  case Operator::AddSat:
    return normalize(clamp(left + right, type));
  case Operator::SubSat:
    return normalize(clamp(left - right, type));
  case Operator::Mul:
    return normalize(left * right);
  case Operator::Div:
    return normalize(left.sdiv(right));
  case Operator::Mod:
    return normalize(left.srem(right));
  case Operator::BitAnd:
    return normalize(left & right);
  case Operator::BitOr:
    return normalize(left | right);
  case Operator::BitXor:
    return normalize(left ^ right);
  case Operator::Shl:
    return normalize(left.shl(right));
  case Operator::Shr:
    return normalize(left.ashr(right));
  default:
    llvm_unreachable("not an arithmetic operator");
  }
}

NumberLiteral parseNumber(StringRef spelling) {
  NumberLiteral literal;
  auto fail = [&](std::string fault) {
    literal.fault = std::move(fault);
    return literal;
  };
  std::string tooWide = "is wider than the limit of " + std::to_string(maxWidth) + " bits";
  StringRef prefix = spelling.take_while(llvm::isDigit);
  StringRef rest = spelling.drop_front(prefix.size());
  if (rest.starts_with("w") || rest.starts_with("s")) {
    unsigned width = 0;
    if (prefix.getAsInteger(10, width) || width > maxWidth)
      return fail(tooWide);
    literal.width = width;
    literal.isSigned = rest.front() == 's';
    if (literal.isSigned && width == 0)
      return fail("has no room for a sign");
    spelling = rest.drop_front();
  }

  unsigned radix = spelling.consume_front_insensitive("0x")   ? 16
                   : spelling.consume_front_insensitive("0o") ? 8
                   : spelling.consume_front_insensitive("0b") ? 2
                                                              : 10;
  if (radix == 10)
    spelling.consume_front_insensitive("0d");
  llvm::SmallString<32> digits;
  for (char digit : spelling) {
    if (digit == '_')
      continue;
    if (llvm::hexDigitValue(digit) >= radix)
      return fail("has `" + std::string(1, digit) + "`, which is no digit in base " +
                  std::to_string(radix));
    digits.push_back(digit);
  }
  if (digits.empty())
    return fail("has no digits");
  if (int64_t small = 0; !digits.str().getAsInteger(radix, small)) {
    literal.value = makeNumber(small);
    return literal;
  }
  std::optional<APInt> value =
      digits.str().ltrim('0').size() <= maxWidth ? parseDigits(digits, radix) : std::nullopt;
  if (!value || value->getActiveBits() > maxWidth)
    return fail(tooWide);
  literal.value = normalize(*value);
  return literal;
}

} // namespace braid::p4_16
