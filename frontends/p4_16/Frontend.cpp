//===- Frontend.cpp - The P4-16 front end ---------------------------------===//

#include "frontends/p4_16/Frontend.h"

#include "frontends/p4_16/check/Checker.h"
#include "frontends/p4_16/emit/Emitter.h"
#include "frontends/p4_16/syntax/Parser.h"

namespace braid::p4_16 {

mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::MutableArrayRef<frontend::Token> tokens,
                                                frontend::FrontendContext &context) {
  frontend::DiagnosticEngine &diagnostics = context.diagnostics;
  Arena arena;
  std::vector<const ast::Decl *> decls = Parser(tokens, diagnostics, arena).parseProgram();
  if (diagnostics.hasErrors())
    return nullptr;
  Program program = Checker(arena, context.sources, diagnostics).check(decls);
  if (diagnostics.hasErrors() || context.checkOnly)
    return nullptr;
  if (!program.main) {
    diagnostics.error(tokens.back().range, "the program has no `main`; instantiate a package, as "
                                           "in `V1Switch(...) main;`");
    return nullptr;
  }
  return Emitter(program, context).emit();
}

std::optional<StringRef> findBuiltinInclude(StringRef name) {
  if (name == "core.p4")
    return llvm::StringLiteral(
#include "frontends/p4_16/include/core.p4.inc"
    );
  if (name == "v1model.p4")
    return llvm::StringLiteral(
#include "frontends/p4_16/include/v1model.p4.inc"
    );
  if (name == "psa.p4" || name == "bmv2/psa.p4")
    return llvm::StringLiteral(
#include "frontends/p4_16/include/psa.p4.inc"
    );
  return std::nullopt;
}

} // namespace braid::p4_16
