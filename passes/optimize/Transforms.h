//===- Transforms.h - The work of each optimizing pass --------------------===//
//
// Each takes a program in the phase `lowered`. Passes.td says what it does.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/MapVector.h"

namespace braid::pipe {

/// How often a pass did each thing. MLIR's own statistics exist only in debug builds of MLIR.
using Statistics = llvm::SmallMapVector<llvm::StringRef, unsigned, 8>;

void hoistDefaults(ProgramOp program, Statistics &statistics);
void mergeTables(ProgramOp program, Statistics &statistics);
void narrowFields(ProgramOp program, Statistics &statistics);
void propagateFields(ProgramOp program, Statistics &statistics);
void removeDeadCode(ProgramOp program, Statistics &statistics);
void simplifyParsers(ProgramOp program, Statistics &statistics);
void simplifyTables(ProgramOp program, Statistics &statistics);
void tallyIncrements(ProgramOp program, Statistics &statistics);

} // namespace braid::pipe
