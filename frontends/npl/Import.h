//===- Import.h - The NPL front end ---------------------------------------===//

#pragma once

#include "frontends/common/Frontend.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

namespace braid::npl {

/// Parses and checks a program, and builds it in the `npl` dialect. See
/// `frontends/common/Frontend.h`.
mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::MutableArrayRef<frontend::Token> tokens,
                                                frontend::FrontendContext &context);

} // namespace braid::npl
