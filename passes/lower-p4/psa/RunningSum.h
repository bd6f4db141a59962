//===- RunningSum.h - A checksum that is fed piece by piece ---------------===//
//
// The state between pieces lives in a field, where 0 means "nothing yet". But most programs clear,
// add and get in a row. So while the last piece is still in sight, the next one joins its hash, and
// the result is that one `pipe.hash`, which a checksum unit computes with no stage.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/lower-p4/core/Lowering.h"

namespace braid::lower_p4 {

class RunningSum {
public:
  /// `algorithm` is a CRC, `Csum16` or `Identity`; the last keeps the latest `width` bits.
  RunningSum(Lowering &core, llvm::StringRef name, pipe::HashAlgorithm algorithm, unsigned width);

  void clear() { out.write(state, 0); }
  /// Only `Csum16` can subtract.
  void add(const Datum &data, bool isSubtracted = false);
  mlir::Value result();
  /// Of `Csum16`: the one's complement sum.
  mlir::Value getState() { return out.read(state); }
  void setState(mlir::Value sum) { out.write(state, out.resize(sum, state.width)); }

private:
  /// The hash of all pieces so far, if it can be used here.
  pipe::HashOp wholeHash();
  mlir::Value continueCrc(mlir::Value bits);

  Lowering &core;
  PipeBuilder &out;
  pipe::HashAlgorithm algorithm;
  Field &state;
  pipe::HashOp last;
  /// When the state was written from `last`.
  uint64_t lastWrite = 0;
};

/// `data`, cut off from its headers, so that a hash takes its fields even if those are invalid.
Datum detach(PipeBuilder &out, const Datum &data, bool isComplemented = false);

} // namespace braid::lower_p4
