//===- StepEngine.h - The reference engine, one clock cycle at a time -----===//

#pragma once

#include "targets/asic-sim/model/Engine.h"

#include <memory>

namespace braid::sim {

class Observer;
struct Program;
class SwitchState;

/// The arguments must outlive the engine.
std::unique_ptr<Engine> makeStepEngine(const Program &program, SwitchState &state,
                                       Observer *observer = nullptr);

} // namespace braid::sim
