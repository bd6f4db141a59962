//===- Problem.h - A program's units as a placement problem ---------------===//
//
// The problem's tables are the units, ingress first, under their own names. For a
// mapped program it is complete: every solution that verifies gives a config.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/analysis/ControlPlane.h"
#include "placement/Placement.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

/// In the order of the problem's tables.
std::vector<UnitInterface> unitsOf(ProgramOp program);

mlir::FailureOr<placement::Problem> exportProblem(ProgramOp program, const v1::Chip &chip,
                                                  const ControlPlaneDescription &objects);

/// Gives each unit its stage, and each match its parts. The solution must have been verified.
void writeSolution(ProgramOp program, const placement::Solution &solution);

/// What the units say of their own places. Nothing if one has no stage.
std::optional<placement::Solution> readSolution(ProgramOp program);

} // namespace braid::pipe
