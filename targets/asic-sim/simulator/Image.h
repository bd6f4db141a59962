//===- Image.h - A program that a simulated switch can run ----------------===//

#pragma once

#include "proto/control_plane.pb.h"
#include "targets/asic-sim/engines/Engines.h"

#include "llvm/ADT/StringRef.h"

namespace braid::sim {

/// It holds no state, so any number of switches may share one.
class Image {
public:
  virtual ~Image() = default;

  virtual const v1::ControlPlane &controlPlane() const = 0;
  /// Null if the image is not a config; it then runs without timing.
  virtual const Program *program() const { return nullptr; }
  virtual llvm::Expected<std::unique_ptr<Engine>> createEngine(EngineKind kind, SwitchState &state,
                                                               Observer *observer) const = 0;
};

using ImageRef = std::shared_ptr<const Image>;

/// Decodes the bytes of a config file, and checks them against their chip. `name` is for messages.
llvm::Expected<ImageRef> loadConfig(llvm::StringRef bytes, llvm::StringRef name);
llvm::Expected<ImageRef> loadConfigFile(llvm::StringRef path);

} // namespace braid::sim
