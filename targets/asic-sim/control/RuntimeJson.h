//===- RuntimeJson.h - Entries in the P4 tutorials' runtime JSON ----------===//

#pragma once

#include "targets/asic-sim/simulator/Simulator.h"

namespace braid::sim {

/// Writes the table entries, multicast groups and clone sessions of normalized text, up to its
/// first fault. `name` is for messages.
llvm::Error loadRuntimeJson(Simulator &simulator, llvm::StringRef text, llvm::StringRef name);

} // namespace braid::sim
