//===- Commands.h - The commands of braid-place ---------------------------===//

#pragma once

#include "placement/workbench/TableGraph.h"
#include "support/ExitStatus.h"
#include "support/Flags.h"

#include "llvm/ADT/ArrayRef.h"

namespace braid::placement {

using Arguments = llvm::ArrayRef<const char *>;

ExitStatus runSolve(Arguments arguments);
ExitStatus runVerify(Arguments arguments);
ExitStatus runGenerate(Arguments arguments);
ExitStatus runCompare(Arguments arguments);

/// Prints `error`, which is about `path` unless it has a place of its own.
ExitStatus fail(llvm::Error error, llvm::StringRef path = "braid-place");

/// A published model, a built-in chip or a chip file.
llvm::Expected<Target> loadTarget(llvm::StringRef name);

/// Adds `--time-limit`, `--work` and `--seed`.
void addBudgetFlags(FlagParser &flags, SolveOptions &options);

} // namespace braid::placement
