//===- Engines.cpp - Chooses the engine that runs a config ----------------===//

#include "targets/asic-sim/engines/Engines.h"

#include "targets/asic-sim/engines/AutoEngine.h"
#include "targets/asic-sim/jit/JitEngine.h"
#include "targets/asic-sim/step/StepEngine.h"

namespace braid::sim {

llvm::Expected<std::unique_ptr<Engine>> makeEngine(EngineKind kind, const Program &program,
                                                   SwitchState &state, Observer *observer) {
  if (kind == EngineKind::Step || observer)
    return makeStepEngine(program, state, observer);
  if (kind == EngineKind::Jit)
    return makeJitEngine(program, state);
  return makeAutoEngine(program, state);
}

} // namespace braid::sim
