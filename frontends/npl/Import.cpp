//===- Import.cpp - The NPL front end -------------------------------------===//

#include "frontends/npl/Import.h"

#include "frontends/common/Preprocessor.h"
#include "frontends/npl/Emitter.h"
#include "frontends/npl/Parser.h"

namespace braid::npl {
namespace {

constexpr llvm::StringLiteral builtInText =
#include "frontends/npl/built_in.npl.inc"
    ;

/// Adds the built-in special functions that the program names but does not declare.
void addBuiltIns(ast::Program &program, llvm::ArrayRef<frontend::Token> tokens,
                 frontend::FrontendContext &context) {
  llvm::Expected<frontend::SourceFile *> file =
      context.sources.addText("<built-in>", builtInText.str());
  if (!file) {
    context.diagnostics.error(tokens.back().range, llvm::toString(file.takeError()));
    return;
  }
  size_t own = program.declarations.size();
  parseProgram(frontend::preprocess(**file, {}, context.sources, context.diagnostics),
               context.diagnostics, program);
  auto firstBuiltIn = program.declarations.begin() + own;
  auto isUnwanted = [&](const ast::Declaration &builtIn) {
    auto declaresIt = [&](const ast::Declaration &other) {
      return other.name.text == builtIn.name.text && other.kind != ast::Declaration::Kind::Program;
    };
    auto callsIt = [&](const ast::Expr &expr) {
      return expr.kind == ast::Expr::Kind::Member && expr.operands[0]->isName(builtIn.name.text);
    };
    return std::any_of(program.declarations.begin(), firstBuiltIn, declaresIt) ||
           llvm::none_of(program.expressions, callsIt);
  };
  program.declarations.erase(std::remove_if(firstBuiltIn, program.declarations.end(), isUnwanted),
                             program.declarations.end());
}

} // namespace

mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::MutableArrayRef<frontend::Token> tokens,
                                                frontend::FrontendContext &context) {
  ast::Program program;
  parseProgram(tokens, context.diagnostics, program);
  if (context.diagnostics.hasErrors())
    return nullptr;
  addBuiltIns(program, tokens, context);
  context.mlirContext.loadDialect<NplDialect>();
  mlir::OwningOpRef<mlir::ModuleOp> module =
      mlir::ModuleOp::create(context.location(tokens.front().range));
  Emitter(program, context, *module).emitProgram(tokens.back().range);
  return context.diagnostics.hasErrors() ? nullptr : std::move(module);
}

} // namespace braid::npl
