//===- Engines.h - Chooses the engine that runs a config ------------------===//

#pragma once

#include "targets/asic-sim/model/Engine.h"

#include "llvm/Support/Error.h"

#include <memory>

namespace braid::sim {

class Observer;
struct Program;
class SwitchState;

enum class EngineKind {
  /// Starts as `Step`, and changes to `Jit` once the run is long enough to repay generating code.
  Auto,
  Step,
  Jit,
};

/// Only `Step` reports to an observer, so it is chosen whenever there is one. The arguments must
/// outlive the engine.
llvm::Expected<std::unique_ptr<Engine>> makeEngine(EngineKind kind, const Program &program,
                                                   SwitchState &state,
                                                   Observer *observer = nullptr);

} // namespace braid::sim
