//===- Passes.h - The mapping passes --------------------------------------===//

#pragma once

#include "mlir/Pass/Pass.h"

namespace braid::pipe {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "passes/map/Passes.h.inc"

} // namespace braid::pipe
