//===- Transforms.h - The work of each parallelizing pass -----------------===//
//
// Passes.td says what each does, and in which phase it takes the program.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/optimize/Transforms.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

struct Job {
  ProgramOp program;
  const v1::Chip &chip;
  Statistics statistics;
};

mlir::LogicalResult flattenBranches(Job &job);
mlir::LogicalResult splitDeparsers(Job &job);
mlir::LogicalResult formAtoms(Job &job);
mlir::LogicalResult tabulateShifts(Job &job);
mlir::LogicalResult formBranches(Job &job);
mlir::LogicalResult chainBranches(Job &job);
mlir::LogicalResult formConditions(Job &job);
mlir::LogicalResult localizeValues(Job &job);
mlir::LogicalResult formUnits(Job &job);

mlir::LogicalResult reassociate(Job &job);
mlir::LogicalResult legalize(Job &job);
mlir::LogicalResult splitWords(Job &job);
mlir::LogicalResult splitSteps(Job &job);
mlir::LogicalResult deferWrites(Job &job);
mlir::LogicalResult speculate(Job &job);
mlir::LogicalResult mergeSteps(Job &job);

} // namespace braid::pipe
