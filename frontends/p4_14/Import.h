//===- Import.h - The P4-14 front end -------------------------------------===//

#pragma once

#include "frontends/common/Frontend.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

namespace braid::p4_14 {

/// Parses and checks a program, and builds it in the `p4` dialect. See
/// `frontends/common/Frontend.h`.
mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::MutableArrayRef<frontend::Token> tokens,
                                                frontend::FrontendContext &context);

} // namespace braid::p4_14
