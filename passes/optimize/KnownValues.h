//===- KnownValues.h - The bits of each value that are known --------------===//

#pragma once

#include "dialects/ValueMap.h"

#include "llvm/Support/KnownBits.h"

namespace braid::pipe {

class KnownValues {
public:
  /// A value that has not been set is worked out from the op that makes it.
  llvm::KnownBits of(mlir::Value value);
  void set(mlir::Value value, llvm::KnownBits bits) { known[value] = std::move(bits); }
  /// Works a result out afresh, from what is now known of the operands.
  void update(mlir::Value result) { set(result, compute(result)); }
  void clear() { known.clear(); }

private:
  llvm::KnownBits compute(mlir::Value result);

  ValueMap<llvm::KnownBits> known;
};

} // namespace braid::pipe
