//===- Phv.h - The containers of one side, as they are handed out ---------===//

#pragma once

#include "passes/map/FieldUse.h"
#include "proto/chip.pb.h"

#include "llvm/ADT/BitVector.h"

#include <map>

namespace braid::pipe {

/// Bits `offset` and up of a container.
struct ContainerSlice {
  unsigned container = 0;
  unsigned offset = 0;
  unsigned width = 0;

  uint32_t mask() const { return llvm::maskTrailingOnes<uint32_t>(width) << offset; }
};

/// Most significant first; empty if the field has no containers on this side.
llvm::SmallVector<ContainerSlice, 2> slicesOf(FieldOp field, Side side);

class Phv {
public:
  Phv(const ProgramIndex &index, const v1::Chip &chip);

  /// Apart from the containers for valid bits.
  uint64_t capacity() const { return totalBits; }
  unsigned widthOf(unsigned container) const { return widths[container]; }
  unsigned size() const { return widths.size(); }

  /// Gives a header's valid bit a container of one bit, if any is left.
  bool placeValidBit(const Segment &segment);
  /// The same for any other segment of one bit.
  bool placeFlag(const Segment &segment);
  /// Opens the narrowest free container that holds `bits`, or else the widest.
  std::optional<unsigned> open(unsigned bits);
  /// Puts bits `low` and up of the field in `slice`.
  void assign(FieldId field, unsigned low, ContainerSlice slice);

  /// Writes the allocation into the fields and the control.
  void commit(Side side);

private:
  struct Assignment {
    FieldId field;
    unsigned low;
    ContainerSlice slice;
  };

  const ProgramIndex &index;
  llvm::BitVector isValidBit;
  /// How many containers of each width are free.
  std::map<unsigned, unsigned> free;
  unsigned freeValidBits = 0;
  uint64_t totalBits = 0;
  std::vector<int32_t> widths;
  std::vector<Assignment> assignments;
};

} // namespace braid::pipe
