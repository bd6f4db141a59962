//===- Images.h - Reads a config or pipe IR from a file -------------------===//

#pragma once

#include "targets/asic-sim/simulator/Image.h"

namespace braid::sim {

/// Tells the two apart by their contents. Pipe IR runs on the interpreter, whatever the engine.
llvm::Expected<ImageRef> readImage(llvm::StringRef path);

} // namespace braid::sim
