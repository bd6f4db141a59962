//===- Prompt.h - Commands typed at a terminal ----------------------------===//

#pragma once

#include "targets/asic-sim/control/Console.h"

namespace braid::sim {

/// Runs until `quit` or the end of standard input. A bad command is reported, and the next one
/// read. If `drains`, the chip drains after each command; if not, only `wait` moves the clock.
/// Returns false if a command failed that came from a file or pipe, and not from a person.
bool runPrompt(Console &console, bool drains);

} // namespace braid::sim
