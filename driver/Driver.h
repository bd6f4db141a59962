//===- Driver.h - Compile one program -------------------------------------===//
//
// The one entry point of the compiler, shared by `braidc` and the server. It writes no file and
// prints nothing, and reads the disk only if the request allows it.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/common/Preprocessor.h"
#include "support/Diagnostic.h"
#include "support/ExitStatus.h"

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace braid {

namespace v1 {
class PlacementSolution;
} // namespace v1

enum class Language { P4_14, P4_16, Npl, Mlir };

/// The main output. `Nothing` runs the front end alone.
enum class Emit { P4, Npl, Pipe, Placed, Tdg, Problem, Api, Config, Preprocessed, Nothing };

struct CompileRequest {
  /// `-` is standard input.
  std::string mainFile;
  /// Files held in memory, by path: sources, a chip, a placement. They hide files on disk.
  std::map<std::string, std::string> files;
  /// If false, no file is read from disk and no command is run.
  bool useHost = true;

  std::vector<std::string> includeDirs;
  std::vector<frontend::MacroOption> macros;
  /// Detected when absent.
  std::optional<Language> language;
  frontend::DiagnosticOptions diagnostics;

  Emit emit = Emit::Config;
  /// IR is written as MLIR bytecode, not text.
  bool bytecode = false;
  /// The table dependency graph is written for Graphviz, not as JSON.
  bool graphviz = false;
  /// IR text keeps its source locations. Bytecode always does.
  bool printLocations = false;
  /// The names of further outputs, whose endings choose their formats.
  std::vector<std::string> reportFiles;
  std::vector<std::string> p4RuntimeFiles;

  /// Passes in MLIR's syntax, from its global registry. They run on the program as it is read, in
  /// place of all later phases, and the IR that they leave is the output.
  std::optional<std::string> passPipeline;
  bool optimize = true;
  /// Checks the IR after every pass.
  bool verifyEach = false;
  /// A preset or a chip file.
  std::string target = "rmt";
  std::string placer = "search";
  std::string objective = "stages";
  /// In seconds.
  std::optional<double> timeLimit;
  /// A solution to use in place of running a placer.
  std::string placementFile;

  /// Called as each phase starts.
  std::function<void(llvm::StringRef phase)> onPhase;
  /// Called with each placement that is better than those before it.
  std::function<void(const v1::PlacementSolution &)> onPlacement;
  /// A process that is about to end saves time by not freeing the IR.
  bool freeMemory = true;
};

struct Artifact {
  std::string name;
  std::string bytes;
};

struct CompileResult {
  ExitStatus status = ExitStatus::Success;
  std::vector<Diagnostic> diagnostics;
  /// What `emit` asked for. Empty unless the status is `Success`.
  std::string output;
  /// Reports and P4Info, under the names that the request gave.
  std::vector<Artifact> artifacts;
  /// A few lines for the terminal on how the program fits.
  std::string summary;
  /// Every file that was read.
  std::vector<std::string> dependencies;
};

/// The stack that `compile` reserves. Only pages that are touched cost.
extern const unsigned compileStackBytes;

CompileResult compile(const CompileRequest &request);

} // namespace braid
