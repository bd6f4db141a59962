//===- Constants.cpp - Read and fold the constants of P4-14 ---------------===//

#include "frontends/p4_14/Constants.h"

#include "support/Numbers.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"

namespace braid::p4_14 {

using llvm::APInt;

Term makeConstant(uint64_t value, SourceRange range) {
  return {.kind = Term::Kind::Constant, .range = range, .value = APInt(65, value)};
}

bool fitsIn(const APInt &value, unsigned width) {
  return (value.isNegative() ? value.getSignificantBits() : value.getActiveBits()) <= width;
}

static std::optional<Term> finish(const APInt &value, unsigned width, SourceRange range,
                                  frontend::DiagnosticEngine &diagnostics) {
  if (!fitsIn(value, maxWidth) || width > maxWidth) {
    diagnostics.error(range, "a constant may have at most " + llvm::Twine(maxWidth) + " bits");
    return std::nullopt;
  }
  return Term{.kind = Term::Kind::Constant,
              .range = range,
              .value = value.sextOrTrunc(value.getSignificantBits()),
              .width = width};
}

static APInt wrap(const APInt &value, unsigned width) {
  return value.sextOrTrunc(width).zext(width + 1);
}

std::optional<Term> readNumber(const Name &spelling, frontend::DiagnosticEngine &diagnostics) {
  llvm::StringRef text = spelling.text;
  llvm::StringRef prefix = text.take_while(llvm::isDigit);
  unsigned width = 0;
  bool isSigned = false;
  if (prefix.size() < text.size() && llvm::StringRef("'ws").contains(text[prefix.size()])) {
    isSigned = text[prefix.size()] == 's';
    text = text.drop_front(prefix.size() + 1);
    if (prefix.getAsInteger(10, width))
      width = ~0u;
  }
  unsigned radix = 10;
  if (text.consume_front_insensitive("0x"))
    radix = 16;
  else if (text.consume_front_insensitive("0b"))
    radix = 2;
  else if (text.consume_front_insensitive("0o"))
    radix = 8;
  else
    text.consume_front_insensitive("0d");
  std::string digits = text.str();
  llvm::erase(digits, '_');
  if (digits.size() > maxWidth || width > maxWidth)
    return finish(APInt(), ~0u, spelling.range, diagnostics);
  std::optional<APInt> parsed = parseDigits(digits, radix);
  if (!parsed) {
    diagnostics.error(spelling.range, quote(spelling) + " is not a number");
    return std::nullopt;
  }
  APInt value = std::move(*parsed);
  if (width && !fitsIn(value, width))
    diagnostics.warning("overflow", spelling.range,
                        quote(spelling) + " does not fit in " + llvm::Twine(width) + " bits");
  if (width)
    value = isSigned ? value.sextOrTrunc(width) : wrap(value, width);
  return finish(value, width, spelling.range, diagnostics);
}

static APInt evaluate(Operator op, const APInt &lhs, const APInt &rhs) {
  auto truth = [](bool value) { return APInt(2, value); };
  switch (op) {
  case Operator::Negate:
    return -lhs;
  case Operator::Complement:
    return ~lhs;
  case Operator::Not:
    return truth(lhs.isZero());
  case Operator::Multiply:
    return lhs * rhs;
  case Operator::Divide:
    return lhs.sdiv(rhs);
  case Operator::Remainder:
    return lhs.srem(rhs);
  case Operator::Add:
    return lhs + rhs;
  case Operator::Subtract:
    return lhs - rhs;
  case Operator::ShiftLeft: {
    unsigned count = rhs.getLimitedValue(maxWidth + 1);
    return lhs.sext(lhs.getBitWidth() + count) << count;
  }
  case Operator::ShiftRight:
    return lhs.ashr(rhs.getLimitedValue(lhs.getBitWidth()));
  case Operator::BitAnd:
    return lhs & rhs;
  case Operator::BitXor:
    return lhs ^ rhs;
  case Operator::BitOr:
    return lhs | rhs;
  case Operator::Less:
    return truth(lhs.slt(rhs));
  case Operator::LessEqual:
    return truth(lhs.sle(rhs));
  case Operator::Greater:
    return truth(lhs.sgt(rhs));
  case Operator::GreaterEqual:
    return truth(lhs.sge(rhs));
  case Operator::Equal:
    return truth(lhs == rhs);
  case Operator::NotEqual:
    return truth(lhs != rhs);
  case Operator::And:
    return truth(!lhs.isZero() && !rhs.isZero());
  case Operator::Or:
    return truth(!lhs.isZero() || !rhs.isZero());
  }
  llvm_unreachable("unknown operator");
}

std::optional<Term> foldConstant(const Term &operation, frontend::DiagnosticEngine &diagnostics) {
  const Term &lhs = *operation.lhs;
  const Term &rhs = operation.rhs ? *operation.rhs : lhs;
  unsigned room = lhs.value.getBitWidth() + rhs.value.getBitWidth();
  APInt value = evaluate(operation.op, lhs.value.sext(room), rhs.value.sext(room));

  unsigned width = 0;
  if (isShift(operation.op))
    width = lhs.width;
  else if (!operation.isBoolean() && (lhs.width || rhs.width))
    width = commonType(lhs.constantType(), rhs.constantType()).width;
  if (width && operation.op != Operator::Negate)
    value = wrap(value, width);
  return finish(value, width, operation.range, diagnostics);
}

} // namespace braid::p4_14
