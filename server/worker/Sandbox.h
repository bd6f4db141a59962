//===- Sandbox.h - Shut this process off from its machine -----------------===//

#pragma once

#include "llvm/Support/Error.h"

namespace braid::service {

/// From here on this process and its children can open no file or socket and run no program, and
/// it ends with `outOfMemoryStatus` if it grows by more than `memoryBytes`.
llvm::Error enterSandbox(uint64_t memoryBytes);

} // namespace braid::service
