//===- CommonTest.cpp - Tokens, virtual files and parser recovery ---------===//

#include "frontends/common/ParserBase.h"
#include "frontends/common/Preprocessor.h"

#include <gtest/gtest.h>

namespace braid::frontend {
namespace {

/// A compilation that may not touch the disk.
struct Source {
  explicit Source(std::string text) {
    SourceFile *file = llvm::cantFail(sources.addText("dir/main.p4", std::move(text)));
    tokens = preprocess(*file, {}, sources, diagnostics);
  }

  std::string spellings() const {
    std::string result;
    for (const Token &token : llvm::ArrayRef(tokens).drop_back())
      result += (result.empty() ? "" : " ") + token.text().str();
    return result;
  }

  std::map<std::string, std::string> files{{"./lib/x.p4", "from_memory"}};
  SourceManager sources{{.memoryFiles = &files,
                         .useDisk = false,
                         .findBuiltin = [](llvm::StringRef name) -> std::optional<llvm::StringRef> {
                           if (name == "core.p4")
                             return "built_in";
                           return std::nullopt;
                         }}};
  DiagnosticEngine diagnostics{sources};
  std::vector<Token> tokens;
};

TEST(Lexer, TakesTheLongestOperatorButSplitsClosingAngles) {
  EXPECT_EQ(Source("a&&&b|+|c|-|=1..5|-d<<=e>>f>>=...").spellings(),
            "a &&& b |+| c |-|= 1 .. 5 | - d <<= e > > f > >= ...");
  Source shift(">> >");
  EXPECT_TRUE(shift.tokens[1].isJoined(TokenKind::Greater));
  EXPECT_FALSE(shift.tokens[2].isJoined(TokenKind::Greater));
}

TEST(Lexer, EveryPunctuationKindIsDescribedByItsSpelling) {
  for (auto kind = unsigned(TokenKind::LParen); kind <= unsigned(TokenKind::PipeMinusPipeEqual);
       ++kind) {
    Source source("x " + describe(TokenKind(kind)).trim('`').str());
    EXPECT_EQ(unsigned(source.tokens[1].kind), kind);
  }
}

TEST(Lexer, KeepsStringsAndAttributesWhole) {
  Source source("\"a\n\\\"b\" <!name, it's \"\n !> a <!b \"open");
  EXPECT_EQ(source.tokens[0].kind, TokenKind::String);
  EXPECT_EQ(source.tokens[1].kind, TokenKind::Attribute);
  EXPECT_EQ(source.tokens[3].kind, TokenKind::Less);
  EXPECT_EQ(source.tokens[6].kind, TokenKind::Unknown);
}

TEST(Preprocessor, ExpandedTokensStandWhereTheMacroIsUsed) {
  Source source("#define M a b\n#define NOTHING\nx\nNOTHING M");
  EXPECT_TRUE(source.tokens[1].startsLine);
  EXPECT_FALSE(source.tokens[2].startsLine);
  PresumedPosition position = source.sources.positionOf(source.tokens[2].range);
  EXPECT_EQ(position.line, 4U);
  EXPECT_EQ(position.column, 9U);
}

TEST(SourceManager, ReadsMemoryAndBuiltInFilesButNotTheDisk) {
  Source source("#include \"../lib/x.p4\"\n#include <core.p4>\n");
  EXPECT_EQ(source.spellings(), "from_memory built_in");
  EXPECT_TRUE(source.sources.isBuiltin(source.tokens[1].range));

  std::vector<Diagnostic> errors = Source("#include \"" __FILE__ "\"").diagnostics.take();
  ASSERT_EQ(errors.size(), 1U);
  EXPECT_TRUE(errors[0].message.starts_with("cannot find"));
}

TEST(SourceManager, FindsLinesByTheNamesThatMarkersGive) {
  Source source("one\n#line 20 \"other.p4\"\ntwenty\nnext\n");
  EXPECT_EQ(source.sources.findLine("dir/main.p4", 1), "one");
  EXPECT_EQ(source.sources.findLine("other.p4", 21), "next");
  EXPECT_EQ(source.sources.findLine("dir/main.p4", 3), "");
}

TEST(ParserBase, ReportsOneErrorForEachBrokenStatement) {
  Source source("a = 1; b 2 (3; c { d; } e = 4; f =");
  ParserBase parser(source.tokens, source.diagnostics);
  unsigned whole = 0;
  while (!parser.atEnd()) {
    for (TokenKind kind : {TokenKind::Identifier, TokenKind::Equal, TokenKind::Number})
      parser.expect(kind);
    whole += !parser.isRecovering();
    parser.skipStatement();
  }
  EXPECT_EQ(whole, 2U);
  std::vector<Diagnostic> errors = source.diagnostics.take();
  ASSERT_EQ(errors.size(), 3U);
  EXPECT_EQ(errors[0].message, "expected `=`, found `2`");
  EXPECT_EQ(errors[1].message, "expected `=`, found `{`");
  EXPECT_EQ(errors[2].message, "expected a number, found the end of the file");
}

} // namespace
} // namespace braid::frontend
