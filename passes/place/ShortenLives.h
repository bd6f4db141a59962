//===- ShortenLives.h - Move planned units so that fewer bits are live ----===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "placement/Placement.h"

namespace braid::pipe {

/// Changes a solution to the program's problem into another with no more stages, in which each side
/// that has no containers yet needs less of the PHV at one time. Returns the number of moves.
unsigned shortenLives(ProgramOp program, const placement::Problem &problem,
                      placement::Solution &solution);

} // namespace braid::pipe
