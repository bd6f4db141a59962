//===- Hashes.h - The algorithms of the hash units ------------------------===//

#pragma once

#include "proto/control_plane.pb.h"

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"

#include <cstddef>
#include <cstdint>

namespace braid::sim {

using HashFunction = uint64_t (*)(const uint8_t *bytes, size_t size);

/// Null if the algorithm is unknown.
HashFunction hashFunction(v1::HashAlgorithm algorithm);

inline uint64_t hashBytes(v1::HashAlgorithm algorithm, llvm::ArrayRef<uint8_t> bytes) {
  return hashFunction(algorithm)(bytes.data(), bytes.size());
}

/// Concatenates values, most significant bit first, into bytes padded with zero bits at the end.
class HashInput {
public:
  /// The low `bits` bits of `value`; at most 64.
  void append(uint64_t value, uint32_t bits);
  void append(const llvm::APInt &value);
  /// Starts at the next whole byte.
  void appendBytes(llvm::ArrayRef<uint8_t> more);

  llvm::ArrayRef<uint8_t> bytes() const { return buffer; }

private:
  llvm::SmallVector<uint8_t, 64> buffer;
  uint32_t freeBits = 0;
};

} // namespace braid::sim
