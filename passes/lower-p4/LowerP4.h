//===- LowerP4.h - Lower the p4 dialect to the pipe dialect ---------------===//

#pragma once

#include "mlir/Pass/Pass.h"

namespace braid::p4 {

/// Replaces the P4 program in a module by a `pipe.program`.
std::unique_ptr<mlir::Pass> createLowerP4Pass();
/// As `p4-to-pipe`.
void registerLowerP4Pass();

} // namespace braid::p4
