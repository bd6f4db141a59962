//===- Run.h - One run of braid-sim ---------------------------------------===//

#pragma once

#include "support/ExitStatus.h"
#include "tools/braid-sim/Options.h"

namespace braid::sim {

/// Reports faults to standard error. Output files appear only if all input was good.
ExitStatus run(const RunOptions &options);

} // namespace braid::sim
