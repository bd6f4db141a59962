//===- Frontend.h - The P4-16 front end -----------------------------------===//

#pragma once

#include "frontends/common/Frontend.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

#include <optional>

namespace braid::p4_16 {

/// Parses, checks and instantiates a program, and emits it in the `p4` dialect.
mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::MutableArrayRef<frontend::Token> tokens,
                                                frontend::FrontendContext &context);

/// The text of `core.p4`, `v1model.p4`, `psa.p4` or `bmv2/psa.p4`.
std::optional<llvm::StringRef> findBuiltinInclude(llvm::StringRef name);

} // namespace braid::p4_16
