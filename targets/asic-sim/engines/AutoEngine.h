//===- AutoEngine.h - Steps at first, and compiles once that pays ---------===//

#pragma once

#include "targets/asic-sim/model/Engine.h"

#include <memory>

namespace braid::sim {

struct Program;
class SwitchState;

/// Stepping and compiling both take time in proportion to the program, so one figure suits all.
constexpr uint64_t defaultSteppedTrips = 2000;

/// The arguments must outlive the engine.
std::unique_ptr<Engine> makeAutoEngine(const Program &program, SwitchState &state,
                                       uint64_t steppedTrips = defaultSteppedTrips);

} // namespace braid::sim
