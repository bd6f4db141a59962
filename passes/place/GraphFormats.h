//===- GraphFormats.h - The table dependency graph as a file --------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

void printGraphAsJson(ProgramOp program, const v1::Chip &chip, llvm::raw_ostream &out);
void printGraphAsDot(ProgramOp program, const v1::Chip &chip, llvm::raw_ostream &out);

} // namespace braid::pipe
