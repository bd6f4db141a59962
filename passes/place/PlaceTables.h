//===- PlaceTables.h - Give every unit its stage and its memory -----------===//

#pragma once

#include "passes/optimize/Transforms.h"
#include "passes/place/Problem.h"

namespace braid::pipe {

/// Runs a placer on the program's problem. A solution is written into the program, which is then
/// `placed`, and a misfit is reported; either is returned. Fails if the placer does.
mlir::FailureOr<placement::Result> placeTables(ProgramOp program, const placement::Problem &problem,
                                               const placement::SolveOptions &options);

/// Pencils in the stages of a program that is not mapped yet, and sorts its units by them.
llvm::LogicalResult planStages(ProgramOp program, const v1::Chip &chip, Statistics &statistics);

/// Adds steps that clear the fields of a planned program, each shortly before its first use.
llvm::LogicalResult clearLateFields(ProgramOp program, const v1::Chip &chip,
                                    Statistics &statistics);

/// As an error with a note at each unit that is to blame.
void reportMisfit(ProgramOp program, const placement::Misfit &misfit);

} // namespace braid::pipe
