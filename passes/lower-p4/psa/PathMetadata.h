//===- PathMetadata.h - User metadata that travels on one packet path -----===//
//
// A deparser nearly always says `if (psa_normal(istd)) normal_meta.x = meta.x`. Run as written,
// that would take a stage after all others. But a send on that path can carry `meta.x` itself, and
// then the assignment is dead.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/lower-p4/core/Lowering.h"

namespace braid::lower_p4 {

struct PathMetadata {
  PathMetadata() = default;
  PathMetadata(PipeBuilder &out, llvm::StringRef name, mlir::Type type)
      : written(out.allocate("next." + name, type, /*isLocal=*/true)),
        read(out.allocate(name, type)) {}

  /// Has `send`, which is about to be built in the deparser, carry what the next parser reads.
  void addTo(Send &send, PipeBuilder &out, pipe::DeparserOp deparser) const;

  /// The `out` parameter of the deparser, and the `in` parameter of the next parser.
  Place written;
  Place read;
  /// Values that hold whenever a packet takes this path.
  llvm::SmallVector<mlir::Value, 1> tests;
};

} // namespace braid::lower_p4
