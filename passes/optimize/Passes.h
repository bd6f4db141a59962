//===- Passes.h - The optimizing passes -----------------------------------===//

#pragma once

#include "mlir/Pass/Pass.h"

namespace braid::pipe {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "passes/optimize/Passes.h.inc"

/// The whole phase, for a pass manager that runs on a module.
void buildOptimizePipeline(mlir::OpPassManager &passes, bool printStatistics = false);
/// As `braid-optimize`.
void registerOptimizePipeline();

} // namespace braid::pipe
