//===- ParserBase.cpp - The token cursor of a recursive-descent parser ----===//

#include "frontends/common/ParserBase.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::frontend {
namespace {

std::string describeFound(const Token &token) {
  constexpr size_t maxQuoted = 40;
  if (token.is(TokenKind::End))
    return describe(token.kind).str();
  if (token.is(TokenKind::Unknown) && token.data[0] == '"')
    return "a string with no closing quote";
  if (token.is(TokenKind::Unknown) && static_cast<unsigned char>(token.data[0]) >= 0x80)
    return "a character that is not ASCII";
  return ("`" + token.text().take_front(maxQuoted) + (token.size > maxQuoted ? "...`" : "`")).str();
}

std::string withPlace(const llvm::Twine &what, const llvm::Twine &where) {
  std::string place = where.str();
  return (what + (place.empty() ? "" : " ") + place).str();
}

} // namespace

const Token &ParserBase::consume() {
  const Token &token = peek();
  if (token.kind != TokenKind::End)
    ++cursor;
  if (recovering && (token.is(TokenKind::Semicolon) || token.is(TokenKind::LBrace) ||
                     token.is(TokenKind::RBrace)))
    recovering = false;
  return token;
}

bool ParserBase::consumeIf(TokenKind kind) {
  if (!at(kind))
    return false;
  consume();
  return true;
}

bool ParserBase::consumeIf(llvm::StringRef word) {
  if (!at(word))
    return false;
  consume();
  return true;
}

bool ParserBase::expect(TokenKind kind, const llvm::Twine &where) {
  if (consumeIf(kind))
    return true;
  errorExpected(withPlace(describe(kind), where));
  return false;
}

bool ParserBase::expect(llvm::StringRef word, const llvm::Twine &where) {
  if (consumeIf(word))
    return true;
  errorExpected(withPlace("`" + word + "`", where));
  return false;
}

void ParserBase::errorExpected(const llvm::Twine &what) {
  syntaxError(peek().range, "expected " + what + ", found " + describeFound(peek()));
}

DiagnosticEngine::Report ParserBase::syntaxError(SourceRange range, const llvm::Twine &message) {
  if (recovering || abandoned)
    return {diagnostics, std::nullopt};
  recovering = true;
  DiagnosticEngine::Report report = diagnostics.error(range, message);
  if (diagnostics.isFull())
    abandon();
  return report;
}

void ParserBase::abandon() {
  abandoned = true;
  cursor = tokens.size() - 1;
}

void ParserBase::skipUntil(std::initializer_list<TokenKind> kinds) {
  // Parentheses count only outside braces and up to a `;`, so an unclosed one loses little.
  unsigned braces = 0;
  unsigned parentheses = 0;
  for (; !atEnd(); ++cursor) {
    TokenKind kind = peek().kind;
    if (kind == TokenKind::Semicolon)
      parentheses = 0;
    if (braces == 0 &&
        (kind == TokenKind::RBrace || (parentheses == 0 && llvm::is_contained(kinds, kind))))
      return;
    if (kind == TokenKind::LBrace)
      ++braces;
    else if (kind == TokenKind::RBrace)
      --braces;
    else if (braces == 0 && (kind == TokenKind::LParen || kind == TokenKind::LBracket))
      ++parentheses;
    else if (braces == 0 && (kind == TokenKind::RParen || kind == TokenKind::RBracket))
      parentheses -= parentheses != 0;
  }
}

void ParserBase::skipStatement() {
  skipUntil({TokenKind::Semicolon, TokenKind::LBrace});
  if (consumeIf(TokenKind::LBrace)) {
    skipUntil({});
    recovering = atEnd();
    consume();
  } else {
    consumeIf(TokenKind::Semicolon);
  }
}

bool ParserBase::NestingGuard::deepen() {
  if (++parser.depth <= maxNesting)
    return true;
  if (!parser.abandoned)
    parser.diagnostics.error(parser.peek().range, "this is nested deeper than the limit of " +
                                                      llvm::Twine(maxNesting) + " levels");
  parser.abandon();
  return false;
}

} // namespace braid::frontend
