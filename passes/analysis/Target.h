//===- Target.h - The chip that a program is compiled for -----------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

void setChip(ProgramOp program, const v1::Chip &chip);

/// Reports an error if the program has no chip, or a damaged one.
mlir::FailureOr<v1::Chip> chipOf(ProgramOp program);

/// An error that says that the program is valid, and that the chip cannot run it.
mlir::InFlightDiagnostic emitMisfit(mlir::Operation *op);
bool hasMisfit(ProgramOp program);

} // namespace braid::pipe
