//===- ValueMap.h - A map with an entry for most values of a program ------===//

#pragma once

#include "mlir/IR/Value.h"
#include "llvm/ADT/DenseMap.h"

namespace braid {

/// MLIR's own hash scatters values, so each lookup in a large map misses the cache. This one keeps
/// the values of neighbouring ops, which are looked up together, in neighbouring buckets.
struct AddressOrder : llvm::DenseMapInfo<mlir::Value> {
  static unsigned getHashValue(mlir::Value value) {
    return llvm::DenseMapInfo<void *>::getHashValue(value.getAsOpaquePointer());
  }
};

template <typename Item>
using ValueMap = llvm::DenseMap<mlir::Value, Item, AddressOrder>;

} // namespace braid
