//===- Lexer.cpp - Split one file into tokens -----------------------------===//

#include "frontends/common/Lexer.h"

#include <array>
#include <cstring>

namespace braid::frontend {
namespace {

constexpr std::array<bool, 256> wordBytes = [] {
  std::array<bool, 256> table{};
  for (int byte = 0; byte < 256; ++byte)
    table[byte] = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
                  (byte >= '0' && byte <= '9') || byte == '_';
  return table;
}();

bool isWordByte(char byte) { return wordBytes.data()[static_cast<unsigned char>(byte)]; }

/// If a backslash at `at` joins two lines, the start of the second. As in GCC, blanks that an
/// editor left after the backslash do not matter.
const char *skipSplice(const char *at) {
  if (*at != '\\')
    return nullptr;
  do
    ++at;
  while (*at == ' ' || *at == '\t');
  return *at == '\n' ? at + 1 : nullptr;
}

/// Indexed by `TokenKind`. The spelling of punctuation is between the backticks.
constexpr std::array<llvm::StringLiteral, size_t(TokenKind::PipeMinusPipeEqual) + 1> descriptions{
    "the end of the file",
    "a name",
    "a number",
    "a string",
    "an attribute",
    "an unknown character",
    "`(`",
    "`)`",
    "`{`",
    "`}`",
    "`[`",
    "`]`",
    "`,`",
    "`;`",
    "`:`",
    "`?`",
    "`@`",
    "`$`",
    "`#`",
    "`##`",
    "`.`",
    "`..`",
    "`...`",
    "`=`",
    "`==`",
    "`!`",
    "`!=`",
    "`<`",
    "`<=`",
    "`<<`",
    "`<<=`",
    "`>`",
    "`>=`",
    "`+`",
    "`++`",
    "`+=`",
    "`-`",
    "`-=`",
    "`*`",
    "`*=`",
    "`/`",
    "`/=`",
    "`%`",
    "`%=`",
    "`~`",
    "`^`",
    "`^=`",
    "`&`",
    "`&&`",
    "`&&&`",
    "`&=`",
    "`|`",
    "`||`",
    "`|=`",
    "`|+|`",
    "`|+|=`",
    "`|-|`",
    "`|-|=`"};

/// The kinds whose spellings start with one byte are neighbours in `TokenKind`.
struct KindSpan {
  uint8_t first = 0;
  uint8_t end = 0;
};

constexpr std::array<KindSpan, 256> punctuationByByte = [] {
  std::array<KindSpan, 256> table{};
  for (size_t kind = size_t(TokenKind::LParen); kind < descriptions.size(); ++kind) {
    KindSpan &span = table[descriptions[kind].data()[1]];
    span = {span.first == 0 ? uint8_t(kind) : span.first, uint8_t(kind + 1)};
  }
  return table;
}();

} // namespace

llvm::StringRef describe(TokenKind kind) { return descriptions[size_t(kind)]; }

SourceRange Lexer::rangeOf(const char *first, const char *last) const {
  return {base + uint32_t(first - start), base + uint32_t(last - start)};
}

void Lexer::skipLineComment() {
  while (true) {
    const char *first = cursor;
    const void *newline = std::memchr(cursor, '\n', end - cursor);
    cursor = newline ? static_cast<const char *>(newline) : end;
    if (cursor == end || !llvm::StringRef(first, cursor - first).rtrim(" \t").ends_with("\\"))
      return;
    ++cursor;
  }
}

void Lexer::skipBlockComment() {
  const char *opening = cursor;
  for (cursor += 2; cursor != end;) {
    const void *star = std::memchr(cursor, '*', end - cursor);
    if (!star)
      break;
    cursor = static_cast<const char *>(star) + 1;
    if (*cursor == '/') {
      ++cursor;
      return;
    }
  }
  cursor = end;
  diagnostics.error(rangeOf(opening, opening + 2), "this comment has no closing `*/`");
}

void Lexer::skipSpace(bool stopAtNewline) {
  while (true) {
    switch (*cursor) {
    case '\n':
      if (stopAtNewline)
        return;
      atLineStart = true;
      [[fallthrough]];
    case ' ':
    case '\t':
    case '\f':
    case '\v':
      ++cursor;
      break;
    case '/':
      if (cursor[1] == '/')
        skipLineComment();
      else if (cursor[1] == '*')
        skipBlockComment();
      else
        return;
      break;
    case '\\':
      if (const char *nextLine = skipSplice(cursor)) {
        cursor = nextLine;
        continue;
      }
      return;
    default:
      return;
    }
    afterSpace = true;
  }
}

void Lexer::lexWord(bool isNumber) {
  while (true) {
    while (isWordByte(*cursor))
      ++cursor;
    if (isNumber && *cursor == '\'' && isWordByte(cursor[1])) {
      ++cursor;
      continue;
    }
    const char *nextLine = skipSplice(cursor);
    if (!nextLine || !isWordByte(*nextLine))
      return;
    cursor = nextLine;
    sawSplice = true;
  }
}

TokenKind Lexer::lexString(bool onLine) {
  const char *firstNewline = nullptr;
  for (++cursor; cursor != end && *cursor != '"';) {
    if (const char *nextLine = skipSplice(cursor)) {
      cursor = nextLine;
      sawSplice = true;
    } else if (*cursor == '\n') {
      firstNewline = firstNewline ? firstNewline : cursor;
      if (onLine)
        break;
      ++cursor;
    } else {
      cursor += *cursor == '\\' && cursor + 1 != end ? 2 : 1;
    }
  }
  if (*cursor == '"') {
    ++cursor;
    return TokenKind::String;
  }
  cursor = firstNewline ? firstNewline : cursor;
  return TokenKind::Unknown;
}

bool Lexer::lexAttribute(bool onLine) {
  // No well-typed expression has `<!`, a name and then `,` or `:`.
  llvm::StringRef rest = llvm::StringRef(cursor + 2, end - cursor - 2).ltrim(" \t\n(");
  llvm::StringRef afterName = rest.drop_while(isWordByte).ltrim(" \t");
  if (onLine || !isWordByte(*rest.data()) ||
      !(afterName.starts_with(",") || afterName.starts_with(":")))
    return false;
  size_t closing = rest.find("!>");
  if (closing == llvm::StringRef::npos)
    diagnostics.error(rangeOf(cursor, cursor + 2), "this attribute has no closing `!>`");
  cursor = closing == llvm::StringRef::npos ? end : rest.data() + closing + 2;
  return true;
}

TokenKind Lexer::lexPunctuation() {
  KindSpan span = punctuationByByte.data()[static_cast<unsigned char>(*cursor)];
  // A spelling comes after those that it extends, so the last match is the longest.
  for (unsigned kind = span.end; kind-- > span.first;) {
    const llvm::StringLiteral &quoted = descriptions.data()[kind];
    size_t size = quoted.size() - 2;
    if (size == 1 || std::strncmp(cursor, quoted.data() + 1, size) == 0) {
      cursor += size;
      return TokenKind(kind);
    }
  }
  // A whole UTF-8 sequence, so that a message can quote it.
  do
    ++cursor;
  while ((*cursor & 0xc0) == 0x80);
  return TokenKind::Unknown;
}

void Lexer::removeSplices(Token &token) {
  std::string text;
  for (const char *at = token.data, *last = at + token.size; at < last;) {
    if (const char *nextLine = skipSplice(at))
      at = nextLine;
    else
      text += *at++;
  }
  token.data = sources.save(text).data();
  token.size = text.size();
  sawSplice = false;
}

Token Lexer::makeToken(TokenKind kind, const char *first) {
  Token token{.data = first,
              .size = uint32_t(cursor - first),
              .range = rangeOf(first, cursor),
              .kind = kind,
              .startsLine = atLineStart,
              .hasLeadingSpace = afterSpace};
  atLineStart = afterSpace = false;
  if (sawSplice)
    removeSplices(token);
  return token;
}

Token Lexer::lexToken(bool onLine) {
  skipSpace(onLine);
  const char *first = cursor;
  if (cursor == end || *cursor == '\n')
    return Token{.range = rangeOf(first, first), .startsLine = true, .hasLeadingSpace = true};
  if (*cursor == '<' && cursor[1] == '!' && lexAttribute(onLine))
    return makeToken(TokenKind::Attribute, first);
  if (!isWordByte(*cursor))
    return makeToken(*cursor == '"' ? lexString(onLine) : lexPunctuation(), first);
  bool isNumber = *cursor <= '9';
  lexWord(isNumber);
  return makeToken(isNumber ? TokenKind::Number : TokenKind::Identifier, first);
}

Token Lexer::next() { return lexToken(/*onLine=*/false); }

Token Lexer::nextOnLine() { return lexToken(/*onLine=*/true); }

llvm::StringRef Lexer::restOfLine() {
  skipSpace(/*stopAtNewline=*/true);
  const char *first = cursor;
  const char *last = cursor;
  while (!nextOnLine().is(TokenKind::End))
    last = cursor;
  return {first, size_t(last - first)};
}

void Lexer::skipToDirective() {
  while (true) {
    skipSpace(/*stopAtNewline=*/false);
    if (cursor == end || (atLineStart && *cursor == '#'))
      return;
    restOfLine();
  }
}

std::optional<Token> Lexer::nextHeaderName() {
  skipSpace(/*stopAtNewline=*/true);
  if (*cursor != '"' && *cursor != '<')
    return std::nullopt;
  const char *first = cursor;
  const char *last = first + 1 + std::strcspn(first + 1, *first == '"' ? "\"\n" : ">\n");
  if (*last != '"' && *last != '>')
    return std::nullopt;
  cursor = last + 1;
  return makeToken(TokenKind::String, first);
}

} // namespace braid::frontend
