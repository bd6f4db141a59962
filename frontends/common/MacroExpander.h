//===- MacroExpander.h - Define and expand macros -------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/common/Lexer.h"
#include "frontends/common/Token.h"

#include "llvm/ADT/StringMap.h"

#include <deque>
#include <functional>
#include <vector>

namespace braid::frontend {

/// Turns a stream of tokens from files into one in which all macros are expanded, by C's rules.
class MacroExpander {
public:
  /// `readFileToken` yields the next token that is not part of a directive.
  MacroExpander(std::function<Token()> readFileToken, SourceManager &sources,
                DiagnosticEngine &diagnostics);

  /// Reads the rest of a `#define` line.
  void define(const Token &name, Lexer &lexer);
  void undefine(llvm::StringRef name) { macrosByName.erase(name); }
  bool isDefined(llvm::StringRef name) const { return macrosByName.contains(name); }

  Token next();
  /// Expands `tokens` by themselves. In a condition, `defined NAME` is left as it is.
  std::vector<Token> expand(llvm::ArrayRef<Token> tokens, bool isCondition = false);

  /// Counts tokens against the limit. Returns false once any limit has been passed.
  bool spend(uint64_t tokenCount, SourceRange range);
  /// Reports an error after which only `End` is yielded.
  void stop(SourceRange range, const llvm::Twine &message);
  bool isStopped() const { return stopped; }

private:
  struct Macro {
    enum class Kind { Object, Function, Line, File };

    Kind kind = Kind::Object;
    SourceRange nameRange;
    unsigned parameterCount = 0;
    bool isVariadic = false;
    /// While its expansion is being read, a macro's name stands for itself.
    bool isActive = false;
    /// The `keyword` of a parameter is its index plus one.
    std::vector<Token> body;
  };

  /// Tokens that are read before the file's.
  struct Frame {
    std::vector<Token> tokens;
    size_t cursor = 0;
    Macro *macro = nullptr;
    /// Nothing beneath may be read: `End` is yielded instead.
    bool isBarrier = false;
  };

  using Arguments = std::vector<std::vector<Token>>;

  bool readParameters(Macro &macro, Lexer &lexer, llvm::StringMap<uint16_t> &parameters);
  bool checkBody(const Macro &macro);
  Macro *findMacro(const Token &token) const;
  /// Counts a long token against the limits. Past one, it gives `End`.
  Token admit(const Token &token);
  Token nextUnexpanded();
  bool tryExpand(Token &name, Macro &macro);
  std::optional<Arguments> readArguments(const Token &name, const Macro &macro);
  std::vector<Token> substitute(const Token &name, const Macro &macro, const Arguments &arguments);
  void appendPasted(std::vector<Token> &result, const Token &right);
  Token stringize(llvm::ArrayRef<Token> tokens, SourceRange range);
  Token makeToken(TokenKind kind, const llvm::Twine &text, SourceRange range);

  std::function<Token()> readFileToken;
  SourceManager &sources;
  DiagnosticEngine &diagnostics;
  /// Never shrinks, since a macro may be undefined while its arguments are being read.
  std::deque<Macro> macros;
  llvm::StringMap<Macro *> macrosByName;
  std::vector<Frame> frames;
  /// The layout of a macro's name passes to the first token that takes its place.
  std::optional<Token> replacedName;
  uint64_t tokensSpent = 0;
  uint64_t bytesMade = 0;
  unsigned nesting = 0;
  bool stopped = false;
};

} // namespace braid::frontend
