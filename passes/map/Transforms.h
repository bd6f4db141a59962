//===- Transforms.h - The work of each mapping pass -----------------------===//
//
// Each takes a program in the phase `parallel`. Passes.td says what it does.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/optimize/Transforms.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

llvm::LogicalResult branchParsers(ProgramOp program, const v1::Chip &chip, Statistics &statistics);
llvm::LogicalResult splitParserKeys(ProgramOp program, const v1::Chip &chip,
                                    Statistics &statistics);
llvm::LogicalResult scheduleParsers(ProgramOp program, const v1::Chip &chip,
                                    Statistics &statistics);
llvm::LogicalResult splitState(ProgramOp program, const v1::Chip &chip, Statistics &statistics);
llvm::LogicalResult allocatePhv(ProgramOp program, const v1::Chip &chip, Statistics &statistics);
llvm::LogicalResult packPhv(ProgramOp program, const v1::Chip &chip, Statistics &statistics);

/// Whether the parser has the op's instruction, at its width.
bool parserCanRun(const v1::Chip &chip, mlir::Operation *op);

/// For a program that was saved after mapping, and perhaps edited: checks that every field that
/// needs containers has them, and that every overlay is proved.
llvm::LogicalResult checkPhv(ProgramOp program);

} // namespace braid::pipe
