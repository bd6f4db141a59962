//===- Preprocessor.cpp - The C preprocessor, on tokens -------------------===//
//
// Directives are handled here, as tokens leave the lexer; `MacroExpander` then expands what is
// left. No text is written and read again, so every token keeps its true place.
//
//===----------------------------------------------------------------------===//

#include "frontends/common/Preprocessor.h"

#include "frontends/common/Condition.h"
#include "frontends/common/Lexer.h"
#include "frontends/common/MacroExpander.h"

#include "llvm/ADT/DenseSet.h"

#include <array>

namespace braid::frontend {
namespace {

constexpr std::array<llvm::StringLiteral, 13> directiveNames{
    "define", "elif",    "else", "endif",  "error", "if",     "ifdef",
    "ifndef", "include", "line", "pragma", "undef", "warning"};

class Preprocessor {
public:
  Preprocessor(SourceManager &sources, DiagnosticEngine &diagnostics)
      : sources(sources), diagnostics(diagnostics),
        expander([this] { return readFileToken(); }, sources, diagnostics) {}

  void applyOptions(llvm::ArrayRef<MacroOption> options);
  std::vector<Token> run(SourceFile &mainFile);

private:
  struct Conditional {
    SourceRange opening;
    bool wasTaken = false;
    bool sawElse = false;
  };

  struct OpenFile {
    SourceFile *file;
    Lexer lexer;
    std::vector<Conditional> conditionals;
  };

  Lexer &lexer() { return openFiles.back().lexer; }
  void enter(SourceFile &file);
  Token readFileToken();
  void handleDirective(const Token &hash);
  /// Returns whether the lines that follow are to be skipped.
  bool handleConditional(const Token &name, SourceRange range);
  bool test(const Token &name);
  void skipGroups();
  std::optional<Token> readMacroName();
  std::vector<Token> readExpandedLine(bool isCondition);
  void handleInclude(SourceRange range);
  void handleLine(llvm::ArrayRef<Token> operands, SourceRange range);

  SourceManager &sources;
  DiagnosticEngine &diagnostics;
  MacroExpander expander;
  std::deque<OpenFile> openFiles;
  llvm::DenseSet<const SourceFile *> onceFiles;
  unsigned includeCount = 0;
  uint64_t bytesEntered = 0;
};

bool opensConditional(const Token &name) {
  return name.is("if") || name.is("ifdef") || name.is("ifndef");
}

bool continuesConditional(const Token &name) {
  return name.is("elif") || name.is("elifdef") || name.is("elifndef") || name.is("else") ||
         name.is("endif");
}

void Preprocessor::enter(SourceFile &file) {
  bytesEntered += file.text.size();
  openFiles.push_back({&file, Lexer(file.text, file.base, sources, diagnostics), {}});
}

Token Preprocessor::readFileToken() {
  while (!expander.isStopped() && !diagnostics.isFull()) {
    Token token = lexer().next();
    if (token.is(TokenKind::End)) {
      for (const Conditional &open : std::exchange(openFiles.back().conditionals, {}))
        diagnostics.error(open.opening, "this conditional has no `#endif`");
      if (openFiles.size() == 1)
        return token;
      openFiles.pop_back();
    } else if (!expander.spend(1, token.range)) {
      break;
    } else if (token.startsLine && token.is(TokenKind::Hash)) {
      handleDirective(token);
    } else {
      return token;
    }
  }
  return {};
}

std::optional<Token> Preprocessor::readMacroName() {
  Token name = lexer().nextOnLine();
  if (name.is(TokenKind::Identifier) && !name.is("defined"))
    return name;
  diagnostics.error(name.range, "expected the name of a macro");
  return std::nullopt;
}

std::vector<Token> Preprocessor::readExpandedLine(bool isCondition) {
  std::vector<Token> line;
  Token token = lexer().nextOnLine();
  for (; !token.is(TokenKind::End) && expander.spend(1, token.range); token = lexer().nextOnLine())
    line.push_back(token);
  line = expander.expand(line, isCondition);
  line.push_back({.range = token.range});
  return line;
}

bool Preprocessor::test(const Token &name) {
  if (name.text().ends_with("def")) {
    std::optional<Token> macro = readMacroName();
    return macro && expander.isDefined(macro->text()) != name.text().ends_with("ndef");
  }
  std::vector<Token> line = readExpandedLine(/*isCondition=*/true);
  return !expander.isStopped() &&
         evaluateCondition(
             line, [&](llvm::StringRef macro) { return expander.isDefined(macro); }, diagnostics);
}

bool Preprocessor::handleConditional(const Token &name, SourceRange range) {
  std::vector<Conditional> &conditionals = openFiles.back().conditionals;
  if (opensConditional(name)) {
    conditionals.push_back({.opening = range});
  } else if (conditionals.empty()) {
    diagnostics.error(range, "`#" + name.text() + "` has no `#if`");
    return false;
  } else if (name.is("endif")) {
    conditionals.pop_back();
    return false;
  }
  Conditional &current = conditionals.back();
  if (current.sawElse)
    diagnostics.error(range, "`#" + name.text() + "` comes after `#else`")
        .note(current.opening, "the conditional starts here");
  current.sawElse |= name.is("else");
  if (current.wasTaken)
    return true;
  current.wasTaken = name.is("else") || test(name);
  return !current.wasTaken;
}

void Preprocessor::skipGroups() {
  for (unsigned depth = 0;;) {
    uint32_t start = lexer().offset();
    lexer().skipToDirective();
    uint32_t skipped = lexer().offset() - start;
    Token hash = lexer().next();
    if (hash.is(TokenKind::End) || !expander.spend(1 + skipped / skippedBytesPerToken, hash.range))
      return;
    Token name = lexer().nextOnLine();
    if (opensConditional(name))
      ++depth;
    else if (depth != 0)
      depth -= name.is("endif");
    else if (continuesConditional(name) && !handleConditional(name, hash.range.to(name.range)))
      return;
  }
}

void Preprocessor::handleInclude(SourceRange range) {
  std::string spelling;
  if (std::optional<Token> name = lexer().nextHeaderName()) {
    spelling = name->text();
    range = name->range;
    lexer().restOfLine();
  } else {
    for (const Token &token : readExpandedLine(/*isCondition=*/false))
      if (spelling.size() <= PATH_MAX)
        spelling += token.text();
  }
  llvm::StringRef name = spelling;
  bool isAngled = name.consume_front("<");
  if (!(isAngled || name.consume_front("\"")) || !name.consume_back(isAngled ? ">" : "\"") ||
      name.empty())
    return expander.stop(range, "expected `\"file\"` or `<file>` after `#include`");

  llvm::Expected<SourceFile *> file = sources.findInclude(name, isAngled, *openFiles.back().file);
  if (!file)
    return expander.stop(range, "cannot include `" + name +
                                    "`: " + toDiagnostic(file.takeError()).message);
  if (!*file)
    return expander.stop(range, "cannot find `" + name + "`; name its folder with `-I`");
  if (onceFiles.contains(*file))
    return;
  if (openFiles.size() > maxIncludeDepth)
    return expander.stop(range, "includes are nested deeper than the limit of " +
                                    llvm::Twine(maxIncludeDepth) + "; does `" + name +
                                    "` include itself?");
  if (++includeCount > maxIncludes || bytesEntered > maxSourceBytes)
    return expander.stop(range, "the program includes more than the limit of " +
                                    llvm::Twine(maxIncludes) + " files or " +
                                    llvm::Twine(maxSourceBytes >> 20) + " MiB");
  enter(**file);
}

void Preprocessor::handleLine(llvm::ArrayRef<Token> operands, SourceRange range) {
  unsigned line = 0;
  if (operands.front().text().getAsInteger(10, line)) {
    diagnostics.error(range, "expected a line number after `#line`");
    return;
  }
  lexer().restOfLine();
  llvm::StringRef name = operands[1].is(TokenKind::String)
                             ? operands[1].text().drop_front().drop_back()
                             : sources.positionOf(range).file;
  if (name.size() > PATH_MAX) {
    diagnostics.error(range, "a file name is longer than the limit of " + llvm::Twine(PATH_MAX) +
                                 " bytes");
    return;
  }
  SourceFile &file = *openFiles.back().file;
  uint32_t offset = lexer().offset() + 1;
  // A file that is included again already has its marks.
  if (offset <= file.text.size() &&
      (file.lineMarks.empty() || file.lineMarks.back().offset < offset))
    file.lineMarks.push_back({offset, line, name});
}

void Preprocessor::handleDirective(const Token &hash) {
  Token name = lexer().nextOnLine();
  SourceRange range = hash.range.to(name.range);
  if (name.is("include"))
    return handleInclude(range);
  if (name.is("define")) {
    if (std::optional<Token> macro = readMacroName())
      expander.define(*macro, lexer());
  } else if (opensConditional(name) || continuesConditional(name)) {
    if (handleConditional(name, range))
      skipGroups();
  } else if (name.is("undef")) {
    if (std::optional<Token> macro = readMacroName())
      expander.undefine(macro->text());
  } else if (name.is("line")) {
    handleLine(readExpandedLine(/*isCondition=*/false), range);
  } else if (name.is(TokenKind::Number)) {
    handleLine({name, lexer().nextOnLine()}, range);
  } else if (name.is("error")) {
    diagnostics.error(range, "#error " + lexer().restOfLine());
  } else if (name.is("warning")) {
    diagnostics.warning("directive", range, "#warning " + lexer().restOfLine());
  } else if (name.is("pragma")) {
    if (lexer().nextOnLine().is("once"))
      onceFiles.insert(openFiles.back().file);
  } else if (!name.is(TokenKind::End)) {
    // p4c passes over such lines, so programs have them.
    diagnostics.warning("directive", range,
                        "ignoring the unknown directive `#" + name.text() + "`" +
                            didYouMean(name.text(), directiveNames));
  }
  lexer().restOfLine();
}

void Preprocessor::applyOptions(llvm::ArrayRef<MacroOption> options) {
  for (const MacroOption &option : options) {
    auto [name, value] = llvm::StringRef(option.text).split('=');
    std::string text = (name + " " + (name.size() == option.text.size() ? "1" : value)).str();
    llvm::Expected<SourceFile *> file = sources.addText("<command line>", std::move(text));
    if (!file) {
      diagnostics.add(toDiagnostic(file.takeError()));
      continue;
    }
    enter(**file);
    if (std::optional<Token> macro = readMacroName()) {
      expander.undefine(macro->text());
      if (!option.isUndefine)
        expander.define(*macro, lexer());
    }
    openFiles.pop_back();
  }
}

std::vector<Token> Preprocessor::run(SourceFile &mainFile) {
  enter(mainFile);
  std::vector<Token> tokens;
  tokens.reserve(4096);
  for (Token token = expander.next(); !token.is(TokenKind::End); token = expander.next())
    tokens.push_back(token);
  // An error at the end points just past the last token, not at the blank lines below it.
  uint32_t end = mainFile.base + mainFile.text.rtrim().size();
  tokens.push_back({.range = {end, end}, .startsLine = true, .hasLeadingSpace = true});
  return tokens;
}

} // namespace

std::vector<Token> preprocess(SourceFile &mainFile, llvm::ArrayRef<MacroOption> macros,
                              SourceManager &sources, DiagnosticEngine &diagnostics) {
  Preprocessor preprocessor(sources, diagnostics);
  preprocessor.applyOptions(macros);
  return preprocessor.run(mainFile);
}

void printTokens(llvm::ArrayRef<Token> tokens, const SourceManager &sources,
                 llvm::raw_ostream &out) {
  constexpr unsigned maxBlankLines = 8;
  llvm::StringRef file;
  unsigned line = 0;
  const Token *previous = nullptr;
  for (const Token &token : tokens.drop_back()) {
    if (token.startsLine || !previous) {
      PresumedPosition position = sources.positionOf(token.range);
      if (position.file != file || position.line <= line || position.line > line + maxBlankLines)
        out << (previous ? "\n" : "") << "#line " << position.line << " \"" << position.file
            << "\"\n";
      else
        out << std::string(position.line - line, '\n');
      out.indent(position.column - 1);
      file = position.file;
      line = position.line;
    } else {
      // Neighbours that came from different places must not run together into one token.
      auto canJoin = [](const Token &side) {
        return side.kind < TokenKind::LParen || side.kind > TokenKind::Dollar;
      };
      bool wouldJoin = previous->text().end() != token.data && canJoin(*previous) &&
                       canJoin(token) && !previous->is(TokenKind::Greater) &&
                       (previous->kind < TokenKind::LParen) == (token.kind < TokenKind::LParen);
      if (token.hasLeadingSpace || wouldJoin)
        out << ' ';
    }
    out << token.text();
    line += token.text().count('\n');
    previous = &token;
  }
  out << '\n';
}

} // namespace braid::frontend
