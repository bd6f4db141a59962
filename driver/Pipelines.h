//===- Pipelines.h - The dialects, and the passes of each phase -----------===//
//
// `compile` and `braid-opt` both take their phases from here, so they cannot differ.
//
//===----------------------------------------------------------------------===//

#pragma once

namespace mlir {
class DialectRegistry;
class OpPassManager;
} // namespace mlir

namespace braid {

void registerDialects(mlir::DialectRegistry &registry);

/// Makes every pass, and each phase as `braid-PHASE`, known to MLIR's global pass registry.
void registerPasses();

void addLowerP4Passes(mlir::OpPassManager &passes);
void addLowerNplPasses(mlir::OpPassManager &passes);
void addOptimizePasses(mlir::OpPassManager &passes);
void addParallelizePasses(mlir::OpPassManager &passes, bool optimize);
void addMapPasses(mlir::OpPassManager &passes);

} // namespace braid
