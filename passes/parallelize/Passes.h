//===- Passes.h - The parallelizing passes --------------------------------===//

#pragma once

#include "mlir/Pass/Pass.h"

namespace braid::pipe {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "passes/parallelize/Passes.h.inc"

/// The whole phase, for a pass manager that runs on a module whose program has its chip. Without
/// `optimize` it leaves out the passes that only save stages.
void buildParallelizePipeline(mlir::OpPassManager &passes, bool optimize = true,
                              bool printStatistics = false);
/// As `braid-parallelize`.
void registerParallelizePipeline();

} // namespace braid::pipe
