//===- Lexer.h - Split one file into tokens -------------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/common/SourceManager.h"
#include "frontends/common/Token.h"

namespace braid::frontend {

class Lexer {
public:
  /// A NUL must follow `text`. `base` is the address of its first byte.
  Lexer(llvm::StringRef text, uint32_t base, SourceManager &sources, DiagnosticEngine &diagnostics)
      : start(text.begin()), cursor(start), end(text.end()), base(base), sources(sources),
        diagnostics(diagnostics) {}

  Token next();
  /// As `next`, but yields `End` at the end of the line, and stays there.
  Token nextOnLine();
  /// Consumes the rest of the line, and returns it without the space around it.
  llvm::StringRef restOfLine();
  /// Skips to the next `#` that starts a line, which `next` will then yield, or to the end.
  void skipToDirective();
  /// Consumes `"name"` or `<name>`, in which neither escapes nor comments apply.
  std::optional<Token> nextHeaderName();

  uint32_t offset() const { return cursor - start; }

private:
  void skipSpace(bool stopAtNewline);
  void skipLineComment();
  void skipBlockComment();
  Token lexToken(bool onLine);
  TokenKind lexString(bool onLine);
  bool lexAttribute(bool onLine);
  TokenKind lexPunctuation();
  void lexWord(bool isNumber);
  void removeSplices(Token &token);
  Token makeToken(TokenKind kind, const char *first);
  SourceRange rangeOf(const char *first, const char *last) const;

  const char *start;
  const char *cursor;
  const char *end;
  uint32_t base;
  SourceManager &sources;
  DiagnosticEngine &diagnostics;
  bool atLineStart = true;
  bool afterSpace = true;
  bool sawSplice = false;
};

} // namespace braid::frontend
