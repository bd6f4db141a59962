//===- FieldUse.h - Where each side of the chip reads and writes fields ---===//

#pragma once

#include "passes/optimize/ProgramIndex.h"

#include "llvm/ADT/BitVector.h"

namespace braid::pipe {

/// Sites are the regions of a control's units, numbered in order as in `UnitExclusion`.
struct FieldUse {
  struct Write {
    unsigned site = 0;
    unsigned low = 0;
    unsigned width = 0;
    /// Moves can share a container's ALU within a word. Other instructions need it alone.
    bool isMove = false;
  };

  llvm::SmallVector<unsigned, 2> readers;
  llvm::SmallVector<Write, 1> writes;
  /// False if nothing needs what is loaded or extracted into the field, or if it is always zero.
  bool needsContainers = false;
  bool isEverSet = false;
  /// An input, a send or the parser gives it a value, or the parser reads it.
  bool isUsedAtStart = false;
  bool isUsedAtEnd = false;
};

struct SideUse {
  std::vector<FieldUse> fields;
  std::vector<UnitInterface> units;
  std::vector<unsigned> unitOfSite;
};

llvm::BitVector findValidBits(const ProgramIndex &index);
std::array<SideUse, 2> findFieldUses(const ProgramIndex &index);

/// Bits of a field that every word writes together or not at all.
struct Segment {
  FieldId field = 0;
  unsigned low = 0;
  unsigned width = 0;
  /// Sites, in order.
  llvm::SmallVector<unsigned, 2> writers;
  /// Those of them where no other segment can have the container's ALU.
  llvm::SmallVector<unsigned, 2> soleWriters;
};

/// Of the fields that need containers, in order, each from its most significant bits down.
std::vector<Segment> cutIntoSegments(const ProgramIndex &index, const SideUse &use);

} // namespace braid::pipe
