//===- FrontEnds.cpp - Choose and run the front end of a language ---------===//

#include "driver/FrontEnds.h"

#include "frontends/npl/Import.h"
#include "frontends/p4_14/Import.h"
#include "frontends/p4_16/Frontend.h"

#include "llvm/ADT/StringSwitch.h"

namespace braid {
namespace {

using frontend::Token;
using frontend::TokenKind;

/// `rest` starts at a word outside all brackets, and ends with `End`.
std::optional<Language> languageOfDeclaration(llvm::ArrayRef<Token> rest) {
  if (rest.size() < 5)
    return std::nullopt;
  const Token &keyword = rest[0];
  if (keyword.is("error") || keyword.is("match_kind"))
    return rest[1].is(TokenKind::LBrace) ? std::optional(Language::P4_16) : std::nullopt;
  if (!rest[1].is(TokenKind::Identifier))
    return std::nullopt;
  bool opensBody = rest[2].is(TokenKind::LBrace);
  if (keyword.is("header"))
    return opensBody ? Language::P4_16 : Language::P4_14;
  if (keyword.is("struct"))
    return rest[3].is("fields") && rest[4].is(TokenKind::LBrace) ? Language::Npl : Language::P4_16;
  if (keyword.is("parser") || keyword.is("control"))
    return opensBody ? Language::P4_14 : Language::P4_16;
  return llvm::StringSwitch<std::optional<Language>>(keyword.text())
      .Cases({"header_type", "field_list", "field_list_calculation", "extern_type"},
             Language::P4_14)
      .Cases({"package", "typedef", "header_union"}, Language::P4_16)
      .Cases({"logical_table", "logical_register", "parser_node", "special_function", "program"},
             Language::Npl)
      .Default(std::nullopt);
}

} // namespace

Language detectLanguage(llvm::StringRef fileName, llvm::ArrayRef<Token> tokens) {
  if (fileName.ends_with_insensitive(".npl"))
    return Language::Npl;
  int depth = 0;
  bool inPragma = false;
  for (auto [index, token] : llvm::enumerate(tokens)) {
    inPragma = token.is("pragma") || (inPragma && !token.startsLine);
    if (inPragma)
      continue;
    depth += token.is(TokenKind::LBrace) || token.is(TokenKind::LParen);
    depth -= token.is(TokenKind::RBrace) || token.is(TokenKind::RParen);
    if (depth == 0 && token.is(TokenKind::Identifier))
      if (std::optional<Language> language = languageOfDeclaration(tokens.drop_front(index)))
        return *language;
  }
  return Language::P4_16;
}

std::vector<frontend::MacroOption> macrosOf(const CompileRequest &request) {
  std::vector<frontend::MacroOption> macros{{"__BRAID__"}, {"__TARGET_BMV2__"}};
  llvm::append_range(macros, request.macros);
  return macros;
}

std::optional<llvm::StringRef> findBuiltinInclude(llvm::StringRef name) {
  return p4_16::findBuiltinInclude(name);
}

mlir::OwningOpRef<mlir::ModuleOp> runFrontEnd(Language language,
                                              llvm::MutableArrayRef<Token> tokens,
                                              frontend::FrontendContext &context) {
  switch (language) {
  case Language::P4_14:
    return p4_14::importProgram(tokens, context);

  case Language::P4_16:
    return p4_16::importProgram(tokens, context);

  case Language::Npl:
    return npl::importProgram(tokens, context);

  case Language::Mlir:
    break;
  }
  context.diagnostics.error(tokens.front().range, "no front end reads this language");
  return nullptr;
}

} // namespace braid
