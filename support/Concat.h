//===- Concat.h - Join runs of bits ---------------------------------------===//

#pragma once

#include "llvm/ADT/APInt.h"

namespace braid {

/// `APInt::concat` shifts by 64, which is undefined, if `high` is empty and `low` is one word.
inline llvm::APInt concatBits(const llvm::APInt &high, const llvm::APInt &low) {
  return high.getBitWidth() == 0 ? low : high.concat(low);
}

} // namespace braid
