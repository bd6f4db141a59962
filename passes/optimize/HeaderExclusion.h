//===- HeaderExclusion.h - Headers that no packet has together ------------===//
//
// A header is *occupied* in a trip if it is extracted, arrives with the trip, or
// any of its fields is written. Two headers are exclusive if no trip occupies
// both. That alone does not let them share storage, since programs read the
// fields of absent headers and expect zeros. So each read must also stand under a
// test of validity that rules the other header out.
//
// Works on structured code and on units alike.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/optimize/ProgramIndex.h"

#include "llvm/ADT/BitVector.h"

namespace braid::pipe {

class HeaderExclusion {
public:
  explicit HeaderExclusion(ProgramOp program);

  bool areExclusive(Side side, HeaderOp left, HeaderOp right) const;

  /// The one header that holds the field; null for metadata and for valid bits.
  HeaderOp headerOf(FieldOp field) const;

  /// Whether no read on this side could tell if the two fields had the same storage. This holds
  /// only if sends obey `carryGuard`.
  bool canShare(Side side, FieldOp left, FieldOp right) const;
  bool canShare(Side side, FieldId left, FieldId right) const {
    return tolerates(side, left, owners[right]) && tolerates(side, right, owners[left]);
  }
  /// Whether there is any header with whose fields this one might share.
  bool isShareable(Side side, FieldOp field) const;

  /// If not null, a valid bit: the sends of this side that keep the field must carry it only when
  /// that bit is set. They all keep the bit too, and when it is clear the field is zero or
  /// does not matter.
  FieldOp carryGuard(Side sender, FieldOp field) const;

private:
  class Solver;
  static constexpr unsigned noHeader = ~0U;

  struct SideFacts {
    /// For each header, those that are exclusive with it.
    std::vector<llvm::BitVector> exclusive;
    /// For each field of a header, the headers that are absent at every read of it.
    std::vector<llvm::BitVector> absentAtReads;
    /// Fields that may be other than zero when their header is invalid.
    llvm::BitVector outlivesValidity;
    /// Fields whose value can matter although their header arrives invalid.
    llvm::BitVector mattersInvalid;
    /// Fields that sends must carry whether or not their header is valid.
    llvm::BitVector carriedAlways;

    bool operator==(const SideFacts &) const = default;
  };

  FieldId idOf(FieldOp field) const;
  bool tolerates(Side side, FieldId field, unsigned header) const;

  ProgramIndex index;
  /// For each field, the header that it is a member of.
  std::vector<unsigned> owners;
  std::array<SideFacts, 2> sides;
};

} // namespace braid::pipe
