//===- Token.h - Tokens and source ranges of all three languages ----------===//

#pragma once

#include "llvm/ADT/StringRef.h"

#include <cstdint>

namespace braid::frontend {

/// Bytes [begin, end) in the one address space that a `SourceManager` gives to all its files.
struct SourceRange {
  uint32_t begin = 0;
  uint32_t end = 0;

  bool isValid() const { return begin != 0; }
  /// From the start of this range to the end of `last`.
  SourceRange to(SourceRange last) const { return {begin, last.end}; }
  bool operator==(const SourceRange &) const = default;
};

/// `>` never joins a following `>`, because it may close a type argument list: `>>` is two
/// `Greater` tokens, and `>>=` is `Greater`, `GreaterEqual`. These, `<>` and `{#}` are
/// recognized by `Token::isJoined`.
enum class TokenKind : uint8_t {
  End,
  /// Keywords too: `[A-Za-z_][A-Za-z0-9_]*`.
  Identifier,
  /// A digit, then any letters, digits, `_` and `'`: `10`, `8w0xff`, `16'42`. Not yet checked.
  Number,
  /// The spelling has the quotes, and escapes as written.
  String,
  /// NPL's `<!name, free text !>`, whole. It may span lines.
  Attribute,
  /// A character that no language uses, or a string with no closing quote.
  Unknown,
  LParen,
  RParen,
  LBrace,
  RBrace,
  LBracket,
  RBracket,
  Comma,
  Semicolon,
  Colon,
  Question,
  At,
  Dollar,
  Hash,
  HashHash,
  Dot,
  DotDot,
  Ellipsis,
  Equal,
  EqualEqual,
  Bang,
  BangEqual,
  Less,
  LessEqual,
  LessLess,
  LessLessEqual,
  Greater,
  GreaterEqual,
  Plus,
  PlusPlus,
  PlusEqual,
  Minus,
  MinusEqual,
  Star,
  StarEqual,
  Slash,
  SlashEqual,
  Percent,
  PercentEqual,
  Tilde,
  Caret,
  CaretEqual,
  Amp,
  AmpAmp,
  AmpAmpAmp,
  AmpEqual,
  Pipe,
  PipePipe,
  PipeEqual,
  PipePlusPipe,
  PipePlusPipeEqual,
  PipeMinusPipe,
  PipeMinusPipeEqual,
};

/// For messages: "`;`", "a name", "the end of the file".
llvm::StringRef describe(TokenKind kind);

struct Token {
  /// The spelling, which lives as long as the `SourceManager`.
  const char *data = "";
  uint32_t size = 0;
  /// A token from the body of a macro has the range of the macro's use.
  SourceRange range;
  TokenKind kind = TokenKind::End;
  /// The first token of its line, and `End`.
  bool startsLine : 1 = false;
  /// White space, a comment or a line break comes before it.
  bool hasLeadingSpace : 1 = false;
  /// For the preprocessor: names a macro, but may not be expanded again.
  bool isPainted : 1 = false;
  /// Zero, until a front end stores its own keyword number here.
  uint16_t keyword = 0;

  llvm::StringRef text() const { return {data, size}; }
  bool is(TokenKind other) const { return kind == other; }
  /// Whether this is the identifier `word`.
  bool is(llvm::StringRef word) const { return kind == TokenKind::Identifier && text() == word; }
  /// Whether this is an `other` that touches the token before it.
  bool isJoined(TokenKind other) const { return kind == other && !hasLeadingSpace; }
};

} // namespace braid::frontend
