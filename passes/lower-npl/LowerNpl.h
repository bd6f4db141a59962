//===- LowerNpl.h - Lower the npl dialect to the pipe dialect -------------===//

#pragma once

#include "mlir/Pass/Pass.h"

namespace braid::npl {

/// Replaces the NPL program in a module by a `pipe.program`.
std::unique_ptr<mlir::Pass> createLowerNplPass();
/// As `npl-to-pipe`.
void registerLowerNplPass();

} // namespace braid::npl
