//===- NplTest.cpp - The syntax tree, places, and header order ------------===//

#include "frontends/common/Preprocessor.h"
#include "frontends/npl/Annotations.h"
#include "frontends/npl/Import.h"
#include "frontends/npl/Parser.h"
#include "passes/lower-npl/Headers.h"

#include <gmock/gmock.h>

namespace braid::npl {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

struct Source {
  explicit Source(std::string text) {
    frontend::SourceFile *file = llvm::cantFail(sources.addText("main.npl", std::move(text)));
    tokens = frontend::preprocess(*file, {}, sources, diagnostics);
  }

  frontend::SourceManager sources{{.useDisk = false}};
  frontend::DiagnosticEngine diagnostics{sources};
  std::vector<frontend::Token> tokens;
};

struct Parsed : Source {
  explicit Parsed(std::string text) : Source(std::move(text)) {
    parseProgram(tokens, diagnostics, program);
  }

  ast::Program program;
};

/// Numbers show their widths.
std::string bracket(const ast::Expr &expr) {
  if (expr.kind == ast::Expr::Kind::Number)
    return std::to_string(expr.number.getBitWidth()) + "'" + llvm::toString(expr.number, 10, false);
  if (expr.kind != ast::Expr::Kind::Binary)
    return expr.text.str();
  return "(" + bracket(*expr.operands[0]) + " " + expr.text.str() + " " +
         bracket(*expr.operands[1]) + ")";
}

std::string parse(const std::string &expression) {
  Parsed parsed("function f() { x = " + expression + "; }");
  return parsed.diagnostics.hasErrors() ? "error"
                                        : bracket(*parsed.program.declarations[0].body[0].value);
}

TEST(NplParser, ConcatenationBindsBetweenShiftsAndSums) {
  EXPECT_EQ(parse("a << b <> c + d"), "(a << (b <> (c + d)))");
  EXPECT_EQ(parse("a <> b <> c"), "((a <> b) <> c)");
  EXPECT_EQ(parse("a & b == c"), "(a & (b == c))");
}

TEST(NplParser, ANumberIsAsWideAsItIsWritten) {
  EXPECT_EQ(parse("0"), "1'0");
  EXPECT_EQ(parse("0x00f"), "12'15");
  EXPECT_EQ(parse("5x1f"), "5'31");
  EXPECT_EQ(parse("18446744073709551616"), "65'18446744073709551616");
  EXPECT_EQ(parse("4x1f"), "error");
}

TEST(NplAnnotations, AreTakenOutFromBetweenAnyTokens) {
  Source source(R"(a <!REGSFILE, FIELD_NAME: "n" !> b @NPL_PRAGMA(t, size: (4)); c)");
  SeparatedTokens separated = separateAnnotations(source.tokens);
  EXPECT_THAT(llvm::map_to_vector(separated.code, [](auto token) { return token.text().str(); }),
              ElementsAre("a", "b", "c", ""));
  EXPECT_EQ(separated.directives.size(), 1U);
  ASSERT_EQ(separated.attributes.count(1), 1U);
  EXPECT_EQ(fieldNameIn({separated.attributes.find(1)->second.text}), "n");
}

/// A program whose packet has the headers `a`, `b` and `c`.
struct Imported : Source {
  explicit Imported(const std::string &nodes)
      : Source(R"(struct h_t { fields { bit[4] x; bit[12] y; } }
                  struct g_t { fields { h_t a; h_t b; h_t c; } }
                  struct p_t { fields { g_t g; } }
                  packet p_t p;
                  program main { parse_begin(start); })" +
               nodes) {
    frontend::FrontendContext frontend(sources, diagnostics, context);
    module = importProgram(tokens, frontend);
  }

  mlir::SymbolRefAttr place(llvm::ArrayRef<llvm::StringRef> path) {
    auto nested = llvm::map_to_vector(
        path, [&](llvm::StringRef name) { return mlir::FlatSymbolRefAttr::get(&context, name); });
    return mlir::SymbolRefAttr::get(&context, "p", nested);
  }

  /// The headers' names, or the error.
  std::string wireOrder() {
    std::string text;
    mlir::ScopedDiagnosticHandler handler(&context,
                                          [&](mlir::Diagnostic &error) { text = error.str(); });
    for (mlir::SymbolRefAttr header : findWireOrder(*module, Places(*module, symbols))
                                          .value_or(llvm::SmallVector<mlir::SymbolRefAttr>()))
      text += header.getLeafReference().getValue();
    return text;
  }

  mlir::MLIRContext context{mlir::MLIRContext::Threading::DISABLED};
  mlir::OwningOpRef<mlir::ModuleOp> module;
  mlir::SymbolTableCollection symbols;
};

TEST(NplPlaces, APathGoesThroughInstancesToTheirStructs) {
  Imported imported("parser_node start { root_node : 1; }");
  ASSERT_TRUE(imported.module);
  Places places(*imported.module, imported.symbols);
  EXPECT_EQ(places.widthOf(places.resolve(imported.place({"g", "b", "y"}))), 12U);
  EXPECT_EQ(places.widthOf(places.resolve(imported.place({"g"}))), 48U);
  EXPECT_EQ(places.resolve(imported.place({"g", "d"})), nullptr);
  EXPECT_TRUE(places.isHeader(imported.place({"g", "b"})));
  EXPECT_FALSE(places.isHeader(imported.place({"g"})));
  EXPECT_EQ(places.headersIn(imported.place({})).size(), 3U);
}

TEST(NplWireOrder, FollowsTheParserAndNotTheDeclarations) {
  Imported imported(R"(
    parser_node start { root_node : 1; extract_fields(p.g.c);
                        if (latest.x == 1) next_node middle; next_node last; }
    parser_node middle { extract_fields(p.g.b); next_node last; }
    parser_node last { extract_fields(p.g.a); })");
  ASSERT_TRUE(imported.module);
  EXPECT_EQ(imported.wireOrder(), "cba");
}

TEST(NplWireOrder, DoesNotExistIfTwoPathsDisagree) {
  Imported imported(R"(
    parser_node start { root_node : 1; if (current(0, 4) == 1) next_node one; next_node other; }
    parser_node one { extract_fields(p.g.a); extract_fields(p.g.b); }
    parser_node other { extract_fields(p.g.b); extract_fields(p.g.a); })");
  ASSERT_TRUE(imported.module);
  EXPECT_THAT(imported.wireOrder(), HasSubstr("both before and after another header"));
}

} // namespace
} // namespace braid::npl
