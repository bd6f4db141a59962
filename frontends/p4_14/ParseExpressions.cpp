//===- ParseExpressions.cpp - Parse the expressions of P4-14 --------------===//

#include "frontends/p4_14/Parser.h"

namespace braid::p4_14 {

using frontend::Token;
using Tok = frontend::TokenKind;

Name Parser::parseName(const llvm::Twine &what) {
  if (!at(Tok::Identifier)) {
    errorExpected(what);
    return {"", peek().range};
  }
  const Token &token = consume();
  return {token.text(), token.range};
}

std::optional<Parser::BinaryOperator> Parser::peekBinaryOperator() const {
  if (at("or") || at(Tok::PipePipe))
    return {{Operator::Or, Or}};
  if (at("and") || at(Tok::AmpAmp))
    return {{Operator::And, And}};
  if (atJoined(Tok::Greater, Tok::Greater))
    return {{Operator::ShiftRight, Shift}};
  static constexpr struct {
    Tok token;
    BinaryOperator binary;
  } operators[] = {
      {Tok::EqualEqual, {Operator::Equal, Equality}},
      {Tok::BangEqual, {Operator::NotEqual, Equality}},
      {Tok::Less, {Operator::Less, Order}},
      {Tok::LessEqual, {Operator::LessEqual, Order}},
      {Tok::Greater, {Operator::Greater, Order}},
      {Tok::GreaterEqual, {Operator::GreaterEqual, Order}},
      {Tok::Pipe, {Operator::BitOr, BitOr}},
      {Tok::Caret, {Operator::BitXor, BitXor}},
      {Tok::Amp, {Operator::BitAnd, BitAnd}},
      {Tok::LessLess, {Operator::ShiftLeft, Shift}},
      {Tok::Plus, {Operator::Add, Sum}},
      {Tok::Minus, {Operator::Subtract, Sum}},
      {Tok::Star, {Operator::Multiply, Product}},
      {Tok::Slash, {Operator::Divide, Product}},
      {Tok::Percent, {Operator::Remainder, Product}},
  };
  for (const auto &entry : operators)
    if (at(entry.token))
      return entry.binary;
  return std::nullopt;
}

const Expr *Parser::parseExpr(int minPrecedence) {
  NestingGuard guard(*this);
  if (!guard)
    return nullptr;
  SourceRange first = peek().range;
  const Expr *lhs = parseOperand();
  while (std::optional<BinaryOperator> binary = peekBinaryOperator()) {
    if (binary->precedence < minPrecedence || !guard.deepen())
      break;
    consume();
    if (binary->op == Operator::ShiftRight)
      consume();
    const Expr *rhs = parseExpr(binary->precedence + 1);
    lhs = make({Expr::Kind::Binary, rangeFrom(first), binary->op, {}, lhs, rhs});
  }
  return lhs;
}

const Expr *Parser::parseOperand() {
  SourceRange first = peek().range;
  auto unary = [&](Operator op, int precedence) {
    const Expr *operand = parseExpr(precedence);
    return make({Expr::Kind::Unary, rangeFrom(first), op, {}, operand});
  };
  if (consumeIf("not"))
    return unary(Operator::Not, Equality);
  if (consumeIf(Tok::Bang))
    return unary(Operator::Not, Prefix);
  if (consumeIf(Tok::Tilde))
    return unary(Operator::Complement, Prefix);
  if (consumeIf(Tok::Minus))
    return unary(Operator::Negate, Prefix);
  if (consumeIf(Tok::Plus))
    return parseExpr(Prefix);
  if (at(Tok::Number))
    return make({.kind = Expr::Kind::Number, .range = first, .name = {consume().text(), first}});
  if (consumeIf(Tok::LParen)) {
    const Expr *inner = parseExpr();
    expect(Tok::RParen, "to close the parenthesis");
    return inner;
  }
  if ((at("valid") || at("current")) && peek(1).is(Tok::LParen)) {
    Expr call{consume().is("valid") ? Expr::Kind::Valid : Expr::Kind::Current, first};
    consume();
    call.lhs = parseExpr();
    if (call.kind == Expr::Kind::Current && expect(Tok::Comma, "after the offset"))
      call.rhs = parseExpr();
    expect(Tok::RParen, "after the arguments");
    call.range = rangeFrom(first);
    return make(call);
  }
  return parseReference();
}

/// `name`, `name[index]`, and either with `.field` or `.valid`.
const Expr *Parser::parseReference() {
  Name name = parseName("an expression");
  const Expr *result = make({.kind = Expr::Kind::Name, .range = name.range, .name = name});
  if (consumeIf(Tok::LBracket)) {
    const Expr *index = parseExpr();
    expect(Tok::RBracket, "after the index");
    result = make(
        {.kind = Expr::Kind::Index, .range = rangeFrom(name.range), .lhs = result, .rhs = index});
  }
  if (consumeIf(Tok::Dot)) {
    Name member = parseName("the name of a field");
    result = make({.kind = Expr::Kind::Member,
                   .range = rangeFrom(name.range),
                   .name = member,
                   .lhs = result});
  }
  return result;
}

std::vector<const Expr *> Parser::parseArguments() {
  std::vector<const Expr *> arguments;
  if (!expect(Tok::LParen, "before the arguments"))
    return arguments;
  if (!at(Tok::RParen))
    do
      arguments.push_back(parseExpr());
    while (consumeIf(Tok::Comma));
  expect(Tok::RParen, "after the arguments");
  return arguments;
}

} // namespace braid::p4_14
