//===- Parser.h - From tokens to the syntax tree --------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/npl/Ast.h"

namespace braid::npl {

/// Accepts the specification's grammar, its examples and the programs written for Broadcom's
/// tools, which all differ. No word is reserved. The tree is whole only if there was no error.
void parseProgram(llvm::ArrayRef<frontend::Token> tokens, frontend::DiagnosticEngine &diagnostics,
                  ast::Program &program);

} // namespace braid::npl
