//===- Ilp.h - Placement as an integer program ----------------------------===//

#pragma once

#include "placement/Placement.h"
#include "placement/placers/LinearProgram.h"

#include "llvm/Support/Error.h"

namespace braid::placement {

/// The most pairs of a stage and a table, shape or dependency that a program may cover.
constexpr uint64_t maxIlpSize = 1'000'000;

/// The program that the `ilp` placer solves. In the names of variables, `t`, `s`, `k` and `p` give
/// the index of a table, stage, shape and pipeline.
llvm::Expected<LinearProgram> buildIntegerProgram(const Problem &problem, Objective objective);

} // namespace braid::placement
