//===- Gather.h - Put the files that a compile needs into its request -----===//

#pragma once

#include "driver/Driver.h"

namespace braid::service {

/// Puts in `request` the program, just the includes that it reaches, and any chip or placement
/// file, and gives it to `compiler`, which has no disk.
CompileResult compileGathered(CompileRequest &request,
                              llvm::function_ref<CompileResult(const CompileRequest &)> compiler);

} // namespace braid::service
