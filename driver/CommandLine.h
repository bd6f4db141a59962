//===- CommandLine.h - The flags and outputs of braidc --------------------===//
//
// Kept apart from the compiler, so that a client of the server behaves as `braidc` does.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "driver/Driver.h"
#include "support/Flags.h"

#include <string>

namespace braid {

struct CompileCommand {
  CompileRequest request;
  std::string outputFile;
  /// A rule for Make, and its target if that is not the output.
  bool writeDependencies = false;
  bool addPhonyTargets = false;
  std::string dependencyFile;
  std::string dependencyTarget;
  bool jsonDiagnostics = false;
  bool timePhases = false;
  bool quiet = false;
};

/// Adds `braidc`'s flags to `flags`, and parses. Returns a status if the tool is to end.
std::optional<ExitStatus> parseCompileCommand(FlagParser &flags,
                                              llvm::ArrayRef<const char *> arguments,
                                              CompileCommand &command);

/// Runs `compiler`, prints the diagnostics and writes the outputs.
ExitStatus runCompileCommand(CompileCommand &command,
                             llvm::function_ref<CompileResult(CompileRequest &)> compiler);

} // namespace braid
