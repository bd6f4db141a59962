//===- Annotations.cpp - Attributes and directives ------------------------===//

#include "frontends/npl/Annotations.h"

namespace braid::npl {

using frontend::Token;
using frontend::TokenKind;

namespace {

/// A directive ends at its closing parenthesis or, lacking one, at a `;` or a brace.
size_t lengthOfDirective(llvm::ArrayRef<Token> tokens) {
  int depth = 0;
  for (size_t length = 1;; ++length) {
    const Token &token = tokens[length];
    if (token.is(TokenKind::End) || token.is(TokenKind::Semicolon) || token.is(TokenKind::LBrace) ||
        token.is(TokenKind::RBrace))
      return length;
    depth += token.is(TokenKind::LParen);
    if (token.is(TokenKind::RParen) && --depth <= 0)
      return length + 1;
  }
}

} // namespace

SeparatedTokens separateAnnotations(llvm::ArrayRef<Token> tokens) {
  SeparatedTokens result;
  result.code.reserve(tokens.size());
  while (!tokens.empty()) {
    const Token &token = tokens.front();
    size_t length = 1;
    if (token.is(TokenKind::At)) {
      length = lengthOfDirective(tokens);
      std::vector<Token> &directive = result.directives.emplace_back(tokens.take_front(length));
      directive.push_back({.range = tokens[length].range});
      length += tokens[length].is(TokenKind::Semicolon);
    } else if (token.is(TokenKind::Attribute)) {
      llvm::StringRef text = token.text().drop_front(2).drop_back(2).trim();
      result.attributes.emplace(result.code.size(), ast::Name{text, token.range});
    } else {
      result.code.push_back(token);
    }
    tokens = tokens.drop_front(length);
  }
  return result;
}

bool isIntent(llvm::StringRef attribute) { return attribute.ltrim("( ").starts_with("IFILE"); }

llvm::StringRef fieldNameIn(const ast::Attributes &attributes) {
  for (llvm::StringRef attribute : attributes) {
    llvm::StringRef property = attribute.split(',').second.ltrim();
    if (property.consume_front("FIELD_NAME"))
      return property.trim(" \t\n:\")");
  }
  return "";
}

} // namespace braid::npl
