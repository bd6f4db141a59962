//===- Passes.h - The placing passes --------------------------------------===//

#pragma once

#include "mlir/Pass/Pass.h"

namespace braid::pipe {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "passes/place/Passes.h.inc"

/// From the phase `parallel` to `mapped`, for a pass manager that runs on a module. It is here
/// because it plans stages on the way.
void buildMapPipeline(mlir::OpPassManager &passes, bool printStatistics = false);
/// As `braid-map` and `braid-place`.
void registerMapAndPlacePipelines();

} // namespace braid::pipe
