//===- MacroExpander.cpp - Define and expand macros -----------------------===//

#include "frontends/common/MacroExpander.h"

#include "frontends/common/Preprocessor.h"

#include "llvm/ADT/STLExtras.h"

#include <utility>

namespace braid::frontend {
namespace {

constexpr unsigned maxParameters = 1024;

void appendEscaped(std::string &out, llvm::StringRef text) {
  for (char byte : text) {
    if (byte == '"' || byte == '\\')
      out += '\\';
    out += byte;
  }
}

bool haveSameSpelling(llvm::ArrayRef<Token> left, llvm::ArrayRef<Token> right) {
  return llvm::equal(left, right,
                     [](const Token &a, const Token &b) { return a.text() == b.text(); });
}

} // namespace

MacroExpander::MacroExpander(std::function<Token()> readFileToken, SourceManager &sources,
                             DiagnosticEngine &diagnostics)
    : readFileToken(std::move(readFileToken)), sources(sources), diagnostics(diagnostics) {
  macrosByName["__LINE__"] = &macros.emplace_back(Macro{.kind = Macro::Kind::Line});
  macrosByName["__FILE__"] = &macros.emplace_back(Macro{.kind = Macro::Kind::File});
}

void MacroExpander::stop(SourceRange range, const llvm::Twine &message) {
  if (!stopped)
    diagnostics.error(range, message);
  stopped = true;
}

bool MacroExpander::spend(uint64_t tokenCount, SourceRange range) {
  tokensSpent += tokenCount;
  if (tokensSpent > maxTokens)
    stop(range,
         "the program expands to more than the limit of " + llvm::Twine(maxTokens) + " tokens");
  return !stopped;
}

bool MacroExpander::readParameters(Macro &macro, Lexer &lexer,
                                   llvm::StringMap<uint16_t> &parameters) {
  auto fail = [&](const Token &token, const llvm::Twine &message) {
    diagnostics.error(token.range, message);
    return false;
  };
  Token token = lexer.nextOnLine();
  while (!token.is(TokenKind::RParen) || !parameters.empty()) {
    macro.isVariadic = token.is(TokenKind::Ellipsis);
    if (!macro.isVariadic && !token.is(TokenKind::Identifier))
      return fail(token, "expected the name of a macro parameter");
    llvm::StringRef name = macro.isVariadic ? "__VA_ARGS__" : token.text();
    if (!parameters.try_emplace(name, ++macro.parameterCount).second)
      return fail(token, "the macro already has a parameter `" + name + "`");
    if (macro.parameterCount > maxParameters)
      return fail(token, "the macro has more than the limit of " + llvm::Twine(maxParameters) +
                             " parameters");
    token = lexer.nextOnLine();
    if (token.is(TokenKind::Ellipsis) && !std::exchange(macro.isVariadic, true))
      token = lexer.nextOnLine();
    if (token.is(TokenKind::RParen))
      break;
    if (macro.isVariadic || !token.is(TokenKind::Comma))
      return fail(token, "expected `)` after the parameters of the macro");
    token = lexer.nextOnLine();
  }
  return true;
}

bool MacroExpander::checkBody(const Macro &macro) {
  if (macro.body.empty())
    return true;
  for (const Token &edge : {macro.body.front(), macro.body.back()}) {
    if (edge.is(TokenKind::HashHash)) {
      diagnostics.error(edge.range, "`##` needs a token on each side");
      return false;
    }
  }
  return true;
}

void MacroExpander::define(const Token &name, Lexer &lexer) {
  Macro macro{.nameRange = name.range};
  llvm::StringMap<uint16_t> parameters;
  Token token = lexer.nextOnLine();
  if (token.isJoined(TokenKind::LParen)) {
    macro.kind = Macro::Kind::Function;
    if (!readParameters(macro, lexer, parameters))
      return;
    token = lexer.nextOnLine();
  }
  for (; !token.is(TokenKind::End) && spend(1, token.range); token = lexer.nextOnLine()) {
    if (token.is(TokenKind::Identifier))
      token.keyword = parameters.lookup(token.text());
    macro.body.push_back(token);
  }
  if (!checkBody(macro))
    return;

  Macro *&slot = macrosByName[name.text()];
  if (slot && (slot->kind != macro.kind || slot->parameterCount != macro.parameterCount ||
               !haveSameSpelling(slot->body, macro.body))) {
    DiagnosticEngine::Report report = diagnostics.warning(
        "macro_redefined", name.range, "macro `" + name.text() + "` is given a new definition");
    if (slot->nameRange.isValid())
      report.note(slot->nameRange, "it was defined here");
  }
  slot = &macros.emplace_back(std::move(macro));
}

MacroExpander::Macro *MacroExpander::findMacro(const Token &token) const {
  if (!token.is(TokenKind::Identifier) || token.isPainted)
    return nullptr;
  return macrosByName.lookup(token.text());
}

Token MacroExpander::admit(const Token &token) {
  if (token.size < bytesPerToken)
    return token;
  if (token.is(TokenKind::Identifier) && token.size > maxNameBytes)
    stop(token.range, "a name is longer than the limit of " + llvm::Twine(maxNameBytes) + " bytes");
  return spend(token.size / bytesPerToken, token.range) ? token : Token();
}

Token MacroExpander::nextUnexpanded() {
  if (stopped)
    return {};
  while (!frames.empty()) {
    Frame &frame = frames.back();
    if (frame.cursor < frame.tokens.size())
      return admit(frame.tokens[frame.cursor++]);
    if (frame.isBarrier)
      return {};
    if (frame.macro)
      frame.macro->isActive = false;
    frames.pop_back();
  }
  return admit(readFileToken());
}

Token MacroExpander::next() {
  while (true) {
    Token token = nextUnexpanded();
    if (replacedName) {
      token.startsLine |= replacedName->startsLine;
      token.hasLeadingSpace |= replacedName->hasLeadingSpace;
      replacedName.reset();
    }
    Macro *macro = findMacro(token);
    if (!macro || !tryExpand(token, *macro))
      return token;
    replacedName = token;
  }
}

bool MacroExpander::tryExpand(Token &name, Macro &macro) {
  if (macro.isActive) {
    name.isPainted = true;
    return false;
  }
  std::vector<Token> replacement;
  if (macro.kind == Macro::Kind::Line) {
    unsigned line = sources.positionOf(name.range).line;
    replacement = {makeToken(TokenKind::Number, llvm::Twine(line), name.range)};
  } else if (macro.kind == Macro::Kind::File) {
    std::string text = "\"";
    appendEscaped(text, sources.positionOf(name.range).file);
    replacement = {makeToken(TokenKind::String, text + "\"", name.range)};
  } else if (macro.kind == Macro::Kind::Object) {
    replacement = substitute(name, macro, {});
  } else if (Token after = nextUnexpanded(); !after.is(TokenKind::LParen)) {
    frames.push_back({.tokens = {after}});
    return false;
  } else if (std::optional<Arguments> arguments = readArguments(name, macro)) {
    replacement = substitute(name, macro, *arguments);
  }
  spend(1, name.range);
  if (!replacement.empty())
    replacement.front().hasLeadingSpace = false;
  macro.isActive = true;
  frames.push_back({.tokens = std::move(replacement), .macro = &macro});
  return true;
}

std::optional<MacroExpander::Arguments> MacroExpander::readArguments(const Token &name,
                                                                     const Macro &macro) {
  Arguments arguments(1);
  for (unsigned depth = 0;;) {
    Token token = nextUnexpanded();
    if (token.is(TokenKind::End)) {
      stop(name.range, "the arguments of macro `" + name.text() + "` have no closing `)`");
      return std::nullopt;
    }
    if (depth == 0 && token.is(TokenKind::RParen))
      break;
    bool inVariadicPart = macro.isVariadic && arguments.size() == macro.parameterCount;
    if (depth == 0 && token.is(TokenKind::Comma) && !inVariadicPart) {
      arguments.emplace_back();
      continue;
    }
    depth += token.is(TokenKind::LParen);
    depth -= token.is(TokenKind::RParen);
    if (const Macro *named = findMacro(token))
      token.isPainted = named->isActive;
    token.startsLine = false;
    arguments.back().push_back(token);
  }
  if (macro.parameterCount == 0 && arguments.size() == 1 && arguments[0].empty())
    arguments.clear();
  if (macro.isVariadic && arguments.size() + 1 == macro.parameterCount)
    arguments.emplace_back();
  if (arguments.size() == macro.parameterCount)
    return arguments;
  unsigned wanted = macro.parameterCount - macro.isVariadic;
  diagnostics
      .error(name.range, "macro `" + name.text() + "` takes " +
                             (macro.isVariadic ? "at least " : "") + llvm::Twine(wanted) +
                             (wanted == 1 ? " argument" : " arguments") + ", but is given " +
                             llvm::Twine(arguments.size()))
      .note(macro.nameRange, "it is defined here");
  return std::nullopt;
}

std::vector<Token> MacroExpander::expand(llvm::ArrayRef<Token> tokens, bool isCondition) {
  if (llvm::none_of(tokens, [&](const Token &token) { return findMacro(token); }))
    return tokens.vec();
  if (nesting == maxMacroNesting)
    stop(tokens.front().range, "macro calls are nested deeper than the limit of " +
                                   llvm::Twine(maxMacroNesting) + " levels");
  if (!spend(tokens.size(), tokens.front().range))
    return {};
  ++nesting;
  std::optional<Token> outerName = std::exchange(replacedName, std::nullopt);
  size_t outerFrames = frames.size();
  frames.push_back({.tokens = tokens.vec(), .isBarrier = true});
  std::vector<Token> result;
  for (Token token = next(); !token.is(TokenKind::End); token = next()) {
    result.push_back(token);
    if (isCondition && token.is("defined")) {
      result.push_back(nextUnexpanded());
      if (result.back().is(TokenKind::LParen))
        result.push_back(nextUnexpanded());
    }
  }
  frames.resize(outerFrames);
  replacedName = outerName;
  --nesting;
  return result;
}

std::vector<Token> MacroExpander::substitute(const Token &name, const Macro &macro,
                                             const Arguments &arguments) {
  std::vector<std::optional<std::vector<Token>>> expanded(arguments.size());
  std::vector<Token> result;
  result.reserve(macro.body.size());
  bool afterPaste = false;
  // Whether the left side of `##` has a token; an empty argument has none.
  bool hasLeft = false;
  for (size_t index = 0; index < macro.body.size(); ++index) {
    Token token = macro.body[index];
    const Token *following = index + 1 < macro.body.size() ? &macro.body[index + 1] : nullptr;
    if (token.is(TokenKind::HashHash)) {
      afterPaste = true;
      continue;
    }
    bool hasLeadingSpace = token.hasLeadingSpace;
    token.range = name.range;
    llvm::ArrayRef<Token> piece(token);
    if (token.is(TokenKind::Hash) && following && following->keyword != 0) {
      token = stringize(arguments[following->keyword - 1], name.range);
      ++index;
    } else if (token.keyword != 0) {
      size_t parameter = token.keyword - 1;
      piece = arguments[parameter];
      if (!afterPaste && !(following && following->is(TokenKind::HashHash))) {
        if (!expanded[parameter])
          expanded[parameter] = expand(piece);
        piece = *expanded[parameter];
      } else if (afterPaste && hasLeft && result.back().is(TokenKind::Comma) && macro.isVariadic &&
                 parameter + 1 == arguments.size()) {
        // GNU's `, ## __VA_ARGS__` drops the comma if nothing follows it.
        afterPaste = false;
        if (piece.empty())
          result.pop_back();
      }
    }
    if (!spend(std::max<size_t>(piece.size(), 1), name.range))
      return {};
    if (!piece.empty()) {
      if (afterPaste && hasLeft) {
        appendPasted(result, piece.front());
      } else {
        result.push_back(piece.front());
        result.back().hasLeadingSpace = hasLeadingSpace;
      }
      llvm::append_range(result, piece.drop_front());
    }
    hasLeft = !piece.empty() || (afterPaste && hasLeft);
    afterPaste = false;
  }
  return result;
}

/// Real programs paste things that make no single token, such as `hdr.##name`. As in the
/// assembler mode of `cpp`, those stay side by side.
void MacroExpander::appendPasted(std::vector<Token> &result, const Token &right) {
  Token &left = result.back();
  Token joined = makeToken(TokenKind::Unknown, left.text() + right.text(), left.range);
  Token lexed;
  if (!left.is(TokenKind::Slash))
    lexed = Lexer(joined.text(), 0, sources, diagnostics).nextOnLine();
  else if (right.is(TokenKind::Equal))
    lexed = {.size = 2, .kind = TokenKind::SlashEqual};
  if (lexed.size != joined.size) {
    result.push_back(right);
    result.back().hasLeadingSpace = false;
    return;
  }
  joined.kind = lexed.kind;
  joined.hasLeadingSpace = left.hasLeadingSpace;
  left = joined;
}

Token MacroExpander::stringize(llvm::ArrayRef<Token> tokens, SourceRange range) {
  std::string text = "\"";
  for (const Token &token : tokens) {
    if (token.hasLeadingSpace && &token != tokens.begin())
      text += ' ';
    appendEscaped(text, token.text());
    if (text.size() > maxMadeBytes)
      break;
  }
  return makeToken(TokenKind::String, text + "\"", range);
}

Token MacroExpander::makeToken(TokenKind kind, const llvm::Twine &text, SourceRange range) {
  llvm::StringRef saved = sources.save(text.str());
  bytesMade += saved.size();
  if (bytesMade > maxMadeBytes)
    stop(range,
         "macros make more than the limit of " + llvm::Twine(maxMadeBytes >> 20) + " MiB of text");
  return {.data = saved.data(), .size = uint32_t(saved.size()), .range = range, .kind = kind};
}

} // namespace braid::frontend
