//===- Condition.cpp - Evaluate the expression of an #if ------------------===//

#include "frontends/common/Condition.h"

#include "frontends/common/ParserBase.h"

#include "llvm/ADT/APSInt.h"

namespace braid::frontend {
namespace {

/// C computes conditions in 64 bits, signed unless an operand is unsigned.
using Number = llvm::APSInt;

Number truth(bool value) { return Number::get(value); }

/// Zero for a token that is no binary operator.
unsigned precedenceOf(TokenKind kind, bool isShiftRight) {
  switch (isShiftRight ? TokenKind::LessLess : kind) {
  case TokenKind::PipePipe:
    return 1;
  case TokenKind::AmpAmp:
    return 2;
  case TokenKind::Pipe:
    return 3;
  case TokenKind::Caret:
    return 4;
  case TokenKind::Amp:
    return 5;
  case TokenKind::EqualEqual:
  case TokenKind::BangEqual:
    return 6;
  case TokenKind::Less:
  case TokenKind::LessEqual:
  case TokenKind::Greater:
  case TokenKind::GreaterEqual:
    return 7;
  case TokenKind::LessLess:
    return 8;
  case TokenKind::Plus:
  case TokenKind::Minus:
    return 9;
  case TokenKind::Star:
  case TokenKind::Slash:
  case TokenKind::Percent:
    return 10;
  default:
    return 0;
  }
}

/// `isLive` is false in the arm of `&&`, `||` or `?:` that is not taken, where dividing by zero is
/// no error.
class ConditionParser : public ParserBase {
public:
  ConditionParser(llvm::ArrayRef<Token> tokens, llvm::function_ref<bool(llvm::StringRef)> isDefined,
                  DiagnosticEngine &diagnostics)
      : ParserBase(tokens, diagnostics), isDefined(isDefined) {}

  Number parseConditional(bool isLive) {
    NestingGuard guard(*this);
    if (!guard)
      return truth(false);
    Number condition = parseBinary(1, isLive);
    if (!consumeIf(TokenKind::Question))
      return condition;
    Number ifTrue = parseConditional(isLive && !condition.isZero());
    require(TokenKind::Colon);
    Number ifFalse = parseConditional(isLive && condition.isZero());
    return Number(condition.isZero() ? ifFalse : ifTrue,
                  ifTrue.isUnsigned() || ifFalse.isUnsigned());
  }

  void fail(const llvm::Twine &what) {
    if (atEnd())
      syntaxError(peek().range, "expected " + what + ", found the end of the line");
    else
      errorExpected(what);
  }

private:
  void require(TokenKind kind) {
    if (!consumeIf(kind))
      fail(describe(kind));
  }

  Number parseBinary(unsigned lowest, bool isLive) {
    Number left = parseUnary(isLive);
    while (true) {
      bool isShiftRight = atJoined(TokenKind::Greater, TokenKind::Greater);
      unsigned precedence = precedenceOf(peek().kind, isShiftRight);
      if (precedence < lowest)
        return left;
      const Token &op = consume();
      if (isShiftRight)
        consume();
      bool isDecided = op.is(left.isZero() ? TokenKind::AmpAmp : TokenKind::PipePipe);
      Number right = parseBinary(precedence + 1, isLive && !isDecided);
      unsigned places = right.getLimitedValue(64);
      if (isShiftRight)
        left >>= places;
      else if (op.is(TokenKind::LessLess))
        left <<= places;
      else
        left = apply(op, left, right, isLive);
    }
  }

  Number apply(const Token &op, Number left, Number right, bool isLive) {
    bool isUnsigned = left.isUnsigned() || right.isUnsigned();
    left.setIsUnsigned(isUnsigned);
    right.setIsUnsigned(isUnsigned);
    switch (op.kind) {
    case TokenKind::PipePipe:
      return truth(!left.isZero() || !right.isZero());
    case TokenKind::AmpAmp:
      return truth(!left.isZero() && !right.isZero());
    case TokenKind::Pipe:
      return left | right;
    case TokenKind::Caret:
      return left ^ right;
    case TokenKind::Amp:
      return left & right;
    case TokenKind::EqualEqual:
      return truth(left == right);
    case TokenKind::BangEqual:
      return truth(left != right);
    case TokenKind::Less:
      return truth(left < right);
    case TokenKind::LessEqual:
      return truth(left <= right);
    case TokenKind::Greater:
      return truth(left > right);
    case TokenKind::GreaterEqual:
      return truth(left >= right);
    case TokenKind::Plus:
      return left + right;
    case TokenKind::Minus:
      return left - right;
    case TokenKind::Star:
      return left * right;
    default:
      break;
    }
    if (right.isZero()) {
      if (isLive)
        syntaxError(op.range, "division by zero in the condition");
      return right;
    }
    if (!isUnsigned && right.isAllOnes())
      return op.is(TokenKind::Slash) ? -left : truth(false);
    return op.is(TokenKind::Slash) ? left / right : left % right;
  }

  Number parseUnary(bool isLive) {
    NestingGuard guard(*this);
    if (!guard)
      return truth(false);
    if (consumeIf(TokenKind::Bang))
      return truth(parseUnary(isLive).isZero());
    if (consumeIf(TokenKind::Minus))
      return -parseUnary(isLive);
    if (consumeIf(TokenKind::Tilde))
      return ~parseUnary(isLive);
    if (consumeIf(TokenKind::Plus))
      return parseUnary(isLive);
    if (consumeIf(TokenKind::LParen)) {
      Number value = parseConditional(isLive);
      require(TokenKind::RParen);
      return value;
    }
    if (consumeIf("defined")) {
      bool inParentheses = consumeIf(TokenKind::LParen);
      bool result = isDefined(peek().text());
      require(TokenKind::Identifier);
      if (inParentheses)
        require(TokenKind::RParen);
      return truth(result);
    }
    if (at(TokenKind::Number))
      return parseNumber(consume());
    // A name that is no macro counts as zero.
    if (!consumeIf(TokenKind::Identifier))
      fail("a value in the condition");
    return truth(false);
  }

  Number parseNumber(const Token &token) {
    llvm::StringRef digits = token.text().rtrim("uUlL");
    uint64_t value = 0;
    if (digits.getAsInteger(0, value))
      syntaxError(token.range, "`" + token.text() + "` is not a C integer of at most 64 bits");
    bool hasSuffix = token.text().substr(digits.size()).contains_insensitive('u');
    return Number(llvm::APInt(64, value), hasSuffix || value > uint64_t(INT64_MAX));
  }

  llvm::function_ref<bool(llvm::StringRef)> isDefined;
};

} // namespace

bool evaluateCondition(llvm::ArrayRef<Token> tokens,
                       llvm::function_ref<bool(llvm::StringRef)> isDefined,
                       DiagnosticEngine &diagnostics) {
  ConditionParser parser(tokens, isDefined, diagnostics);
  Number value = parser.parseConditional(/*isLive=*/true);
  if (!parser.atEnd())
    parser.fail("an operator in the condition");
  return !parser.isRecovering() && !value.isZero();
}

} // namespace braid::frontend
