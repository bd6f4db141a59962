//===- BitLayout.h - Keys and action data as packed 64-bit words ----------===//

#pragma once

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"

#include <cstdint>

namespace braid::sim {

constexpr uint32_t wordsFor(uint32_t bits) { return (bits + 63) / 64; }

/// The low `bits` bits, for 0 to 64 of them.
constexpr uint64_t lowBits(uint32_t bits) {
  return bits >= 64 ? ~uint64_t{0} : (uint64_t{1} << bits) - 1;
}

/// Where one value lies in an array of words. A value of at most 64 bits lies within one word. A
/// wider one has `shift` 0 and takes whole words, least significant first.
struct BitField {
  uint32_t word = 0;
  uint32_t shift = 0;
  uint32_t bits = 0;

  llvm::APInt read(const uint64_t *words) const;
  /// `value` is as wide as the field. Other bits are kept.
  void write(uint64_t *words, const llvm::APInt &value) const;
};

/// Bits that belong to no field are zero.
struct BitLayout {
  llvm::SmallVector<BitField, 4> fields;
  uint32_t words = 0;

  /// Gives each value the first word with room for it.
  static BitLayout pack(llvm::ArrayRef<uint32_t> widths);
};

/// Decodes a value as the protobuf messages store it. Bits above `bits` are dropped.
llvm::APInt fromBigEndian(llvm::StringRef bytes, uint32_t bits);

} // namespace braid::sim
