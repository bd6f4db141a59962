//===- IrSupport.h - What every reader of IR needs ------------------------===//

#pragma once

#include "support/Diagnostic.h"

#include "mlir/IR/Block.h"
#include "mlir/IR/Diagnostics.h"
#include "mlir/IR/DialectRegistry.h"

namespace braid {

/// A message with no location of its own is said to be about `fallbackFile`.
Diagnostic convertDiagnostic(mlir::Diagnostic &diagnostic, llvm::StringRef fallbackFile);

/// Of brackets. A lowering may turn one level of source into several.
constexpr unsigned maxIrNesting = 16'384;

/// MLIR's parser recurses without a limit, so text is checked first. `name` is for messages.
llvm::Error checkIrNesting(llvm::StringRef text, llvm::StringRef name, unsigned maxDepth);

/// MLIR's reader trusts bytecode, and a damaged file can make it corrupt its heap or take all
/// memory. So the file is first read in a child process. This reports no fault of the IR itself.
llvm::Error checkBytecode(llvm::StringRef bytes, llvm::StringRef name,
                          const mlir::DialectRegistry &dialects);

/// Empties a block, innermost ops first. `Block::clear` takes time quadratic in the nesting.
void clearNest(mlir::Block &block);

} // namespace braid
