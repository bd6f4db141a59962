//===- EmitConfig.h - From placed IR to the settings of the chip ----------===//

#pragma once

#include "passes/analysis/ControlPlane.h"
#include "proto/config.pb.h"

namespace braid {

/// The program's containers and placement must have been checked. Code that is not in the form of
/// the hardware, as edited IR may be, is reported as an error.
llvm::LogicalResult emitConfig(pipe::ProgramOp program, const v1::Chip &chip,
                               const pipe::ControlPlaneDescription &objects, v1::Config &config);

} // namespace braid
