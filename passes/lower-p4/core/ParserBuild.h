//===- ParserBuild.h - The pipe parser that is being built ----------------===//

#pragma once

#include "passes/lower-p4/core/Lowering.h"

namespace braid::lower_p4 {

struct Lowering::ParserBuild {
  pipe::ParserOp op;
  Place errorPlace;
  /// With the last suffix that each has been given.
  llvm::StringMap<unsigned> stateNames;
  llvm::StringMap<mlir::StringAttr> errorStates;
  /// Of the P4 state that is running; the states that it is split into are named after it.
  llvm::StringRef sourceState = "start";
};

} // namespace braid::lower_p4
