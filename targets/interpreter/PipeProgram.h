//===- PipeProgram.h - Run pipe IR directly -------------------------------===//
//
// The interpreter is the oracle for every pass and for the chip: it does what
// the IR says in the plainest way, in any phase, and keeps no time.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/control_plane.pb.h"
#include "targets/asic-sim/model/Engine.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <memory>

namespace mlir {
class MLIRContext;
class Operation;
} // namespace mlir

namespace braid::sim {

class SwitchState;

class PipeProgram {
public:
  /// Parses and verifies IR, as text or bytecode. `name` is for messages.
  static llvm::Expected<std::unique_ptr<PipeProgram>> load(std::string bytes, llvm::StringRef name);
  ~PipeProgram();

  const v1::ControlPlane &controlPlane() const { return objects; }

  /// `state` was made from `controlPlane()`. It and this program must outlive the engine.
  std::unique_ptr<Engine> makeEngine(SwitchState &state) const;

private:
  PipeProgram();

  std::unique_ptr<mlir::MLIRContext> context;
  mlir::Operation *module = nullptr;
  mlir::Operation *program = nullptr;
  v1::ControlPlane objects;
};

} // namespace braid::sim
