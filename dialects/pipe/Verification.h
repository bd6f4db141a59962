//===- Verification.h - Checks that the verifiers share -------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

namespace braid::pipe {

/// The declaration that `user` names, or null after an error.
template <typename Declaration>
Declaration resolve(mlir::Operation *user, mlir::SymbolTableCollection &symbols,
                    mlir::Attribute reference) {
  Declaration found;
  if (auto program = user->getParentOfType<ProgramOp>())
    found =
        symbols.lookupSymbolIn<Declaration>(program, llvm::cast<mlir::SymbolRefAttr>(reference));
  if (!found)
    user->emitOpError() << "names " << reference << ", which is not a `"
                        << Declaration::getOperationName() << "`";
  return found;
}

/// Checks that `region` holds only ops that compute, branch or act, and no declarations.
mlir::LogicalResult verifyCode(mlir::Region &region);

/// Checks that names and widths pair up, and that each width is one that a value can have.
mlir::LogicalResult verifyNamedBits(mlir::Operation *op, mlir::ArrayAttr names,
                                    llvm::ArrayRef<int32_t> bits);

mlir::LogicalResult verifyWidth(mlir::Operation *op, llvm::StringRef what, mlir::Value value,
                                unsigned maxBits);

/// The `pipe.yield` that ends `region`, or null.
inline YieldOp yieldOf(mlir::Region &region) {
  return region.front().empty() ? YieldOp() : llvm::dyn_cast<YieldOp>(region.front().back());
}

} // namespace braid::pipe
