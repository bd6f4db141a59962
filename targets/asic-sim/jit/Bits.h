//===- Bits.h - A value of any width, before any code has read it ---------===//
//
// Most of what a switch does is to move bits. Keeping a value as a list of
// where its bits lie makes slicing and joining free, and lets generated code
// use machine words alone, which is all that LLVM's quick selector handles.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/state/BitLayout.h"

#include "llvm/ADT/SmallVector.h"

namespace llvm {
class Value;
} // namespace llvm

namespace braid::sim::jit {

/// Bits `offset` and up of one machine word, or `bits` bits of the packet from `offset` on.
struct Piece {
  enum Source : uint8_t { Constant, Computed, Container, Record, Packet };

  /// Without its lowest `low` bits and its highest `high`.
  Piece trimmed(uint32_t high, uint32_t low) const {
    Piece rest = *this;
    rest.bits -= high + low;
    rest.offset += source == Packet ? high : low;
    return rest;
  }

  Source source = Constant;
  uint32_t bits = 0;
  uint32_t offset = 0;
  /// The container, or the word of the match's record.
  uint32_t index = 0;
  /// The constant, or the bits of `value` that can be set.
  uint64_t ones = 0;
  llvm::Value *value = nullptr;
};

/// Pieces, most significant first.
class Bits {
public:
  Bits() = default;
  explicit Bits(const Piece &piece) { append(piece); }

  static Bits zeros(uint32_t count) {
    Bits result;
    for (; count > 0; count -= std::min(count, 64U))
      result.append(Piece{Piece::Constant, std::min(count, 64U)});
    return result;
  }

  /// The low `count` bits of `value`, of which only those in `ones` can be set.
  static Bits of(llvm::Value *value, uint32_t count, uint64_t ones = ~uint64_t{0}) {
    return Bits(Piece{Piece::Computed, count, 0, 0, ones, value});
  }

  uint32_t size() const { return total; }
  llvm::ArrayRef<Piece> pieces() const { return llvm::ArrayRef(list).drop_front(first); }

  /// At the low end.
  void append(const Piece &piece) {
    if (piece.bits == 0)
      return;
    total += piece.bits;
    if (pieces().empty() || !joins(list.back(), piece))
      return list.push_back(piece);
    list.back().bits += piece.bits;
    list.back().offset = std::min(list.back().offset, piece.offset);
  }

  void append(const Bits &low) {
    for (const Piece &piece : low.pieces())
      append(piece);
  }

  /// Removes and returns the top `count` bits.
  Bits takeHigh(uint32_t count) {
    Bits taken;
    total -= count;
    while (count > 0) {
      Piece &piece = list[first];
      uint32_t part = std::min(count, piece.bits);
      taken.append(piece.trimmed(0, piece.bits - part));
      piece = piece.trimmed(part, 0);
      first += piece.bits == 0;
      count -= part;
    }
    return taken;
  }

  /// Removes and returns the top limb, when limbs of `limbBits` are counted from the low end.
  Bits takeLimb(uint32_t limbBits = 64) { return takeHigh((total - 1) % limbBits + 1); }

  /// Cut, or extended with zeros.
  Bits resized(uint32_t count) const {
    Bits result = zeros(count - std::min(count, total));
    result.append(*this);
    result.takeHigh(result.total - count);
    return result;
  }

private:
  static bool joins(const Piece &high, const Piece &low) {
    if (high.source != low.source || high.index != low.index || high.value != low.value ||
        high.ones != low.ones)
      return false;
    return high.source == Piece::Packet ? high.offset + high.bits == low.offset
                                        : low.offset + low.bits == high.offset;
  }

  llvm::SmallVector<Piece, 2> list;
  uint32_t first = 0;
  uint32_t total = 0;
};

} // namespace braid::sim::jit
