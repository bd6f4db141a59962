//===- ParserBase.h - The token cursor of a recursive-descent parser ------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/common/Token.h"

#include "llvm/ADT/ArrayRef.h"

#include <algorithm>
#include <initializer_list>

namespace braid::frontend {

/// How deep a program's constructs may nest. The driver's stack allows 64 KiB for each level.
constexpr unsigned maxNesting = 4096;

/// After a syntax error the parser is *recovering*: further syntax errors are dropped until it has
/// passed a `;`, `{` or `}`. Once errors fill the engine, the cursor jumps to `End`.
class ParserBase {
public:
  /// The last token must be `End`. The cursor never moves past it.
  ParserBase(llvm::ArrayRef<Token> tokens, DiagnosticEngine &diagnostics)
      : tokens(tokens), diagnostics(diagnostics) {}

  const Token &peek() const { return tokens.data()[cursor]; }
  const Token &peek(size_t ahead) const {
    return tokens.data()[std::min(cursor + ahead, tokens.size() - 1)];
  }
  const Token &previous() const { return tokens.data()[cursor == 0 ? 0 : cursor - 1]; }

  bool at(TokenKind kind) const { return peek().is(kind); }
  bool at(llvm::StringRef word) const { return peek().is(word); }
  bool atEnd() const { return at(TokenKind::End); }
  /// Whether the next two tokens are these and touch, as in `>>` or `<>`.
  bool atJoined(TokenKind first, TokenKind second) const {
    return at(first) && peek(1).isJoined(second);
  }

  const Token &consume();
  bool consumeIf(TokenKind kind);
  bool consumeIf(llvm::StringRef word);

  /// Consumes the token, or reports "expected `;` <where>, found `x`" and consumes nothing.
  /// `where` reads like "after the declaration".
  bool expect(TokenKind kind, const llvm::Twine &where = "");
  bool expect(llvm::StringRef word, const llvm::Twine &where = "");
  /// Reports "expected <what>, found `x`" at the next token.
  void errorExpected(const llvm::Twine &what);
  /// Reports a syntax error, unless recovering.
  DiagnosticEngine::Report syntaxError(SourceRange range, const llvm::Twine &message);
  bool isRecovering() const { return recovering; }

  /// Skips whole bracketed groups, and stops before one of `kinds`, an unmatched `}` or `End`.
  void skipUntil(std::initializer_list<TokenKind> kinds);
  /// Skips past the next `;` or `{...}`, and stops before an unmatched `}`. At top level the
  /// caller must consume such a `}` itself.
  void skipStatement();

  /// From the start of `first` to the end of the last token consumed.
  SourceRange rangeFrom(SourceRange first) const { return first.to(previous().range); }

  /// For looking ahead and backing up.
  size_t position() const { return cursor; }
  void rewind(size_t position) { cursor = abandoned ? cursor : position; }

  /// Put one in each recursive rule: `NestingGuard guard(*this); if (!guard) return {};`. A loop
  /// that builds a left-leaning tree calls `deepen` each time round. Past the limit it reports an
  /// error and moves the cursor to `End`.
  class NestingGuard {
  public:
    explicit NestingGuard(ParserBase &parser) : parser(parser), outerDepth(parser.depth) {
      deepen();
    }
    NestingGuard(const NestingGuard &) = delete;
    ~NestingGuard() { parser.depth = outerDepth; }

    bool deepen();
    explicit operator bool() const { return parser.depth <= maxNesting; }

  private:
    ParserBase &parser;
    unsigned outerDepth;
  };

protected:
  llvm::ArrayRef<Token> tokens;
  DiagnosticEngine &diagnostics;

private:
  void abandon();

  size_t cursor = 0;
  unsigned depth = 0;
  bool recovering = false;
  bool abandoned = false;
};

} // namespace braid::frontend
