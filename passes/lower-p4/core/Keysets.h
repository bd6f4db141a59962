//===- Keysets.h - Keysets as values and masks ----------------------------===//

#pragma once

#include "dialects/pipe/Bits.h"
#include "passes/lower-p4/core/PipeBuilder.h"

namespace braid::lower_p4 {

/// A value and a mask, or for a key that matches ranges, the two ends of one.
using Pattern = pipe::Ternary;

/// The patterns that together match what a keyset of `type` does. They have at least one bit.
llvm::SmallVector<Pattern> patternsOf(PipeBuilder &out, mlir::Type type, mlir::Attribute keyset,
                                      bool asRanges = false);

/// Calls `use` with each way to pick one pattern for each key. False if there are too many.
bool forEachCombination(llvm::ArrayRef<llvm::SmallVector<Pattern>> keys,
                        llvm::function_ref<void(llvm::ArrayRef<Pattern>)> use);

constexpr uint64_t maxCombinations = 1 << 16;

} // namespace braid::lower_p4
