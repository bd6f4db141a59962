//===- ParseExpressions.cpp - Parse types, expressions and keysets --------===//

#include "frontends/p4_16/syntax/Parser.h"

#include "llvm/Support/SaveAndRestore.h"

namespace braid::p4_16 {

using ast::Expr;
using ast::TypeRef;
using frontend::TokenKind;
using llvm::SmallVector;

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

unsigned Parser::typeNameLength(size_t ahead) const {
  bool isGlobal = peek(ahead).is(TokenKind::Dot);
  const Token &token = peek(ahead + isGlobal);
  if (!isName(token))
    return 0;
  NameInfo info = names.lookup(token.text());
  return isGlobal ? 2 * info.isGlobalType : info.isType;
}

bool Parser::startsType(size_t ahead) const {
  switch (keywordOf(peek(ahead))) {
  case Keyword::Bit:
  case Keyword::Bool:
  case Keyword::Error:
  case Keyword::Int:
  case Keyword::MatchKind:
  case Keyword::String:
  case Keyword::Tuple:
  case Keyword::Varbit:
    return true;
  case Keyword::List:
    return peek(ahead + 1).is(TokenKind::Less);
  default:
    return typeNameLength(ahead) != 0;
  }
}

bool Parser::startsTypeNotExpression(size_t ahead) const {
  if (!startsType(ahead))
    return false;
  const Token &next = peek(ahead + std::max(1U, typeNameLength(ahead)));
  return !next.is(TokenKind::Dot) && !next.is(TokenKind::LParen);
}

const TypeRef *Parser::parseType() {
  NestingGuard guard(*this);
  const TypeRef *type = parseElementType();
  while (at(TokenKind::LBracket) && guard.deepen())
    type = parseArraySize(type);
  return type;
}

TypeRef *Parser::parseArraySize(const TypeRef *element) {
  consume();
  auto *array = arena.make<TypeRef>();
  array->kind = TypeRef::Array;
  array->arguments = arena.copy(ArrayRef(element));
  array->size = parseExpression();
  expect(TokenKind::RBracket, "after the size");
  array->range = rangeFrom(element->range);
  return array;
}

const TypeRef *Parser::parseDimensions(const TypeRef *element) {
  if (!at(TokenKind::LBracket))
    return element;
  NestingGuard guard(*this);
  TypeRef *array = parseArraySize(element);
  const TypeRef *inner = parseDimensions(element);
  array->arguments = arena.copy(ArrayRef(inner));
  return array;
}

const TypeRef *Parser::parseElementType() {
  auto *type = arena.make<TypeRef>();
  SourceRange first = peek().range;
  auto plain = [&](TypeRef::Kind kind) {
    consume();
    type->kind = kind;
  };
  auto sized = [&](TypeRef::Kind kind) {
    plain(kind);
    if (kind != TypeRef::Varbit && !at(TokenKind::Less))
      return;
    expect(TokenKind::Less, "before the width");
    type->size = parseWidth();
    expect(TokenKind::Greater, "after the width");
  };
  switch (keywordOf(peek())) {
  case Keyword::Bool:
    plain(TypeRef::Bool);
    break;
  case Keyword::Error:
    plain(TypeRef::Error);
    break;
  case Keyword::MatchKind:
    plain(TypeRef::MatchKind);
    break;
  case Keyword::String:
    plain(TypeRef::String);
    break;
  case Keyword::Void:
    plain(TypeRef::Void);
    break;
  case Keyword::Bit:
    sized(TypeRef::Bit);
    break;
  case Keyword::Varbit:
    sized(TypeRef::Varbit);
    break;
  case Keyword::Int:
    sized(peek(1).is(TokenKind::Less) ? TypeRef::Int : TypeRef::Integer);
    break;
  case Keyword::Tuple:
  case Keyword::List:
    plain(at(Keyword::Tuple) ? TypeRef::Tuple : TypeRef::List);
    type->arguments = parseTypeArguments();
    break;
  default:
    type->kind = TypeRef::Named;
    type->name = parsePrefixedName("a type");
    type->isSpecialized = at(TokenKind::Less) && !type->name.text.empty();
    if (type->isSpecialized)
      type->arguments = parseTypeArguments();
  }
  type->range = rangeFrom(first);
  return type;
}

const Expr *Parser::parseWidth() {
  llvm::SaveAndRestore inWidth(isInWidth, true);
  return parseConditional();
}

ArrayRef<const TypeRef *> Parser::parseTypeArguments() {
  if (!expect(TokenKind::Less, "before the type arguments") || consumeIf(TokenKind::Greater))
    return {};
  SmallVector<const TypeRef *> arguments;
  do {
    if (!at(Keyword::Underscore)) {
      arguments.push_back(parseType());
      continue;
    }
    auto *dontCare = arena.make<TypeRef>();
    dontCare->kind = TypeRef::DontCare;
    dontCare->range = consume().range;
    arguments.push_back(dontCare);
  } while (consumeIf(TokenKind::Comma));
  expect(TokenKind::Greater, "after the type arguments");
  return arena.copy(arguments);
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

namespace {
struct BinaryOperator {
  Operator op = Operator::None;
  int precedence = 0;
};
} // namespace

static BinaryOperator binaryOperatorAt(const frontend::Token &token, const frontend::Token &next) {
  switch (token.kind) {
  case TokenKind::PipePipe:
    return {Operator::Or, 1};
  case TokenKind::AmpAmp:
    return {Operator::And, 2};
  case TokenKind::EqualEqual:
    return {Operator::Equal, 3};
  case TokenKind::BangEqual:
    return {Operator::NotEqual, 3};
  case TokenKind::Less:
    return {Operator::Less, 4};
  case TokenKind::LessEqual:
    return {Operator::LessEqual, 4};
  case TokenKind::GreaterEqual:
    return {Operator::GreaterEqual, 4};
  case TokenKind::Greater:
    return next.isJoined(TokenKind::Greater) ? BinaryOperator{Operator::Shr, 8}
                                             : BinaryOperator{Operator::Greater, 4};
  case TokenKind::Pipe:
    return {Operator::BitOr, 5};
  case TokenKind::Caret:
    return {Operator::BitXor, 6};
  case TokenKind::Amp:
    return {Operator::BitAnd, 7};
  case TokenKind::LessLess:
    return {Operator::Shl, 8};
  case TokenKind::PlusPlus:
    return {Operator::Concat, 9};
  case TokenKind::Plus:
    // `+:` belongs to a slice.
    return next.is(TokenKind::Colon) ? BinaryOperator{} : BinaryOperator{Operator::Add, 9};
  case TokenKind::Minus:
    return {Operator::Sub, 9};
  case TokenKind::PipePlusPipe:
    return {Operator::AddSat, 9};
  case TokenKind::PipeMinusPipe:
    return {Operator::SubSat, 9};
  case TokenKind::Star:
    return {Operator::Mul, 10};
  case TokenKind::Slash:
    return {Operator::Div, 10};
  case TokenKind::Percent:
    return {Operator::Mod, 10};
  default:
    return {};
  }
}

Expr *Parser::makeExpr(Expr::Kind kind, SourceRange first, const Expr *a, const Expr *b,
                       const Expr *c) {
  auto *expr = arena.make<Expr>();
  expr->kind = kind;
  expr->range = rangeFrom(first);
  expr->operands[0] = a;
  expr->operands[1] = b;
  expr->operands[2] = c;
  return expr;
}

const Expr *Parser::parseExpression() {
  llvm::SaveAndRestore inWidth(isInWidth, false);
  return parseConditional();
}

const Expr *Parser::parseConditional() {
  SourceRange first = peek().range;
  const Expr *condition = parseBinary(1);
  if (!consumeIf(TokenKind::Question))
    return condition;
  NestingGuard guard(*this);
  const Expr *ifTrue = parseExpression();
  expect(TokenKind::Colon, "in the conditional");
  return makeExpr(Expr::Conditional, first, condition, ifTrue, parseConditional());
}

const Expr *Parser::parseBinary(int minimumPrecedence) {
  SourceRange first = peek().range;
  const Expr *left = parseUnary();
  NestingGuard guard(*this);
  while (true) {
    BinaryOperator next = binaryOperatorAt(peek(), peek(1));
    if (next.precedence < minimumPrecedence || (isInWidth && at(TokenKind::Greater)) ||
        !guard.deepen())
      return left;
    consume();
    if (next.op == Operator::Shr)
      consume();
    Expr *binary = makeExpr(Expr::Binary, first, left, parseBinary(next.precedence + 1));
    binary->op = next.op;
    left = binary;
  }
}

const Expr *Parser::parseUnary() {
  NestingGuard guard(*this);
  SourceRange first = peek().range;
  Operator op = at(TokenKind::Bang)    ? Operator::Not
                : at(TokenKind::Tilde) ? Operator::Complement
                : at(TokenKind::Minus) ? Operator::Negate
                : at(TokenKind::Plus)  ? Operator::Plus
                                       : Operator::None;
  if (op != Operator::None) {
    consume();
    Expr *unary = makeExpr(Expr::Unary, first, parseUnary());
    unary->op = op;
    return unary;
  }
  // A name in parentheses before an operand is a cast to a misspelt type.
  bool isUnknownCast = at(TokenKind::LParen) && isName(peek(1)) && peek(2).is(TokenKind::RParen) &&
                       (isName(peek(3)) || peek(3).is(TokenKind::Number));
  if (!at(TokenKind::LParen) || !(startsTypeNotExpression(1) || isUnknownCast))
    return parsePostfix(parsePrimary());

  size_t start = position();
  consume();
  const TypeRef *type = parseType();
  if (at(TokenKind::LParen) || at(TokenKind::Dot)) {
    rewind(start);
    return parsePostfix(parsePrimary());
  }
  expect(TokenKind::RParen, "after the type of the cast");
  Expr *cast = makeExpr(Expr::Cast, first, parseUnary());
  cast->type = type;
  return cast;
}

const Expr *Parser::parsePostfix(const Expr *base) {
  NestingGuard guard(*this);
  while (base && guard.deepen()) {
    bool isSpecialized =
        at(TokenKind::Less) &&
        (startsTypeNotExpression(1) || peek(1).is(TokenKind::Greater) ||
         keywordOf(peek(1)) == Keyword::Underscore || keywordOf(peek(1)) == Keyword::Void);
    if (consumeIf(TokenKind::Dot)) {
      ast::Name name = parseName("the name of a member");
      Expr *member = makeExpr(Expr::Member, base->range, base);
      member->name = name;
      base = member;
    } else if (consumeIf(TokenKind::LBracket)) {
      base = parseSubscript(base);
    } else if (isSpecialized || at(TokenKind::LParen)) {
      Expr *call = makeExpr(Expr::Call, base->range, base);
      call->isSpecialized = isSpecialized;
      if (isSpecialized)
        call->typeArguments = parseTypeArguments();
      call->arguments = parseCallArguments();
      call->range = rangeFrom(base->range);
      base = call;
    } else {
      break;
    }
  }
  return base;
}

const Expr *Parser::parseSubscript(const Expr *base) {
  const Expr *index = parseExpression();
  const Expr *second = nullptr;
  Expr::Kind kind = Expr::Index;
  if (at(TokenKind::Plus) || at(TokenKind::Colon)) {
    kind = consumeIf(TokenKind::Plus) ? Expr::SizedSlice : Expr::Slice;
    expect(TokenKind::Colon);
    second = parseExpression();
  }
  expect(TokenKind::RBracket, "after the index");
  return makeExpr(kind, base->range, base, index, second);
}

const Expr *Parser::parsePrimary() {
  SourceRange first = peek().range;
  auto literal = [&](Expr::Kind kind) {
    StringRef text = consume().text();
    Expr *expr = makeExpr(kind, first);
    expr->name = {kind == Expr::String ? text.drop_front().drop_back() : text, first};
    return expr;
  };
  if (at(TokenKind::Number))
    return literal(Expr::Number);
  if (at(TokenKind::String))
    return literal(Expr::String);
  if (at(TokenKind::Ellipsis))
    return literal(Expr::Default);
  if (at(Keyword::True))
    return literal(Expr::True);
  if (at(Keyword::False))
    return literal(Expr::False);
  if (at(Keyword::This))
    return literal(Expr::This);
  if (at(TokenKind::LBrace))
    return parseBraces();
  if (consumeIf(TokenKind::LParen)) {
    NestingGuard guard(*this);
    const Expr *inner = parseExpression();
    expect(TokenKind::RParen, "to close the parenthesis");
    return inner;
  }
  if (at(Keyword::Error) || typeNameLength(0) != 0)
    return parseTypeExpression(parseElementType());

  ast::Name name = parsePrefixedName("an expression");
  if (name.text.empty())
    return nullptr;
  Expr *reference = makeExpr(Expr::Reference, first);
  reference->name = name;
  return reference;
}

/// A constructor call, or a type whose member follows.
const Expr *Parser::parseTypeExpression(const TypeRef *type) {
  bool isConstructor = at(TokenKind::LParen);
  ArrayRef<ast::Argument> arguments;
  if (isConstructor)
    arguments = parseCallArguments();
  else if (!at(TokenKind::Dot))
    syntaxError(type->range, "expected an expression, found a type");
  Expr *expr = makeExpr(isConstructor ? Expr::Construct : Expr::Type, type->range);
  expr->type = type;
  expr->arguments = arguments;
  return expr;
}

const Expr *Parser::parseBraces() {
  SourceRange first = consume().range;
  if (peek().isJoined(TokenKind::Hash) && peek(1).isJoined(TokenKind::RBrace)) {
    consume();
    consume();
    return makeExpr(Expr::InvalidHeader, first);
  }
  ArrayRef<ast::Argument> elements = parseArgumentList(TokenKind::RBrace);
  if (!at(TokenKind::RBrace)) {
    errorExpected("`,` or `}`");
    skipUntil({TokenKind::Semicolon});
  }
  consumeIf(TokenKind::RBrace);
  bool isRecord = !elements.empty() && !elements.front().name.text.empty();
  Expr *expr = makeExpr(isRecord ? Expr::Record : Expr::Sequence, first);
  expr->arguments = elements;
  return expr;
}

ArrayRef<ast::Argument> Parser::parseArgumentList(TokenKind close) {
  SmallVector<ast::Argument> arguments;
  while (!at(close)) {
    ast::Argument &argument = arguments.emplace_back();
    if (isName(peek()) && peek(1).is(TokenKind::Equal)) {
      argument.name = parseName("a name");
      consume();
    }
    argument.value =
        at(Keyword::Underscore) ? makeExpr(Expr::DontCare, consume().range) : parseExpression();
    if (!consumeIf(TokenKind::Comma))
      break;
    if (close == TokenKind::RParen && at(close))
      errorExpected("an argument after `,`");
  }
  return arena.copy(arguments);
}

ArrayRef<ast::Argument> Parser::parseCallArguments() {
  if (!expect(TokenKind::LParen, "before the arguments"))
    return {};
  ArrayRef<ast::Argument> arguments = parseArgumentList(TokenKind::RParen);
  expect(TokenKind::RParen, "after the arguments");
  return arguments;
}

//===----------------------------------------------------------------------===//
// Keysets
//===----------------------------------------------------------------------===//

const Expr *Parser::parseKeyset() {
  if (!at(TokenKind::LParen) || startsTypeNotExpression(1))
    return parseSimpleKeyset();
  size_t start = position();
  SourceRange first = consume().range;
  SmallVector<ast::Argument> elements;
  do
    elements.push_back({{}, parseSimpleKeyset()});
  while (consumeIf(TokenKind::Comma));
  if (!expect(TokenKind::RParen, "after the keyset"))
    return nullptr;
  if (elements.size() > 1) {
    Expr *product = makeExpr(Expr::Sequence, first);
    product->arguments = arena.copy(elements);
    return product;
  }
  if (at(TokenKind::Colon))
    return elements.front().value;
  // The parenthesis only began an expression, as in `(a + b) &&& mask`.
  rewind(start);
  return parseSimpleKeyset();
}

const Expr *Parser::parseSimpleKeyset() {
  SourceRange first = peek().range;
  if (consumeIf(Keyword::Default) || consumeIf(Keyword::Underscore))
    return makeExpr(Expr::DontCare, first);
  const Expr *value = parseExpression();
  if (consumeIf(TokenKind::AmpAmpAmp))
    return makeExpr(Expr::Mask, first, value, parseExpression());
  if (consumeIf(TokenKind::DotDot))
    return makeExpr(Expr::Range, first, value, parseExpression());
  return value;
}

} // namespace braid::p4_16
