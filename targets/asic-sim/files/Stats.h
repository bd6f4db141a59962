//===- Stats.h - The figures of a run, as JSON ----------------------------===//

#pragma once

#include "targets/asic-sim/simulator/Simulator.h"

#include "llvm/Support/JSON.h"

namespace braid::sim {

constexpr unsigned statsFormatVersion = 1;

/// Writes the members of an object that is open. docs/braid-sim.md lists them.
void writeStats(Simulator &simulator, llvm::json::OStream &json);

} // namespace braid::sim
