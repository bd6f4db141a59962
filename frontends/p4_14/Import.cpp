//===- Import.cpp - The P4-14 front end -----------------------------------===//

#include "frontends/p4_14/Import.h"

#include "frontends/p4_14/Checker.h"
#include "frontends/p4_14/Emitter.h"
#include "frontends/p4_14/Parser.h"

namespace braid::p4_14 {

mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::MutableArrayRef<frontend::Token> tokens,
                                                frontend::FrontendContext &context) {
  Program program;
  Parser(tokens, context.diagnostics, program).parseProgram();
  if (!context.diagnostics.hasErrors())
    Checker(program, context.diagnostics).check();
  if (context.diagnostics.hasErrors() || context.checkOnly)
    return nullptr;
  context.mlirContext.loadDialect<p4::P4Dialect>();
  return Emitter(program, context).emitProgram();
}

} // namespace braid::p4_14
