//===- JitEngine.h - The engine that compiles pipelines to native code ----===//

#pragma once

#include "targets/asic-sim/model/Engine.h"

#include "llvm/Support/Error.h"

#include <memory>

namespace braid::sim {

struct Program;
class SwitchState;

struct JitOptions {
  /// Otherwise a pipeline is compiled when its first trip begins, and a failure ends the run.
  bool compilesAtOnce = false;
  /// A pipeline is optimized once it has run this many trips for each instruction of its IR. By
  /// then quick code has lost about the time that optimizing takes.
  uint64_t tripsPerInstruction = 256;
  /// For tests of the code generator.
  bool verifiesIr = false;
  bool previewsSmallTables = false;
};

/// The arguments must outlive the engine.
llvm::Expected<std::unique_ptr<Engine>> makeJitEngine(const Program &program, SwitchState &state,
                                                      JitOptions options = {});

} // namespace braid::sim
