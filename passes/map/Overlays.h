//===- Overlays.h - The fields that can have the same bits ----------------===//
//
// Two fields can if one's life ends before the other's begins, or if they belong
// to headers that exclude each other. A life begins with the trip, since fields
// start at zero, unless every read is sure to follow a write of the whole field.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/map/FieldUse.h"
#include "passes/optimize/HeaderExclusion.h"

namespace braid::pipe {

/// Marks a step that only writes zeros to fields which nothing has written yet.
constexpr llvm::StringLiteral clearMark = "pipe.clear";

/// The planned stage of the unit's first part, or 0 if there is no plan.
uint32_t firstStageOf(UnitInterface unit);

/// Both ends are included. The parser is at 0, and a unit reads just before it writes.
struct Life {
  unsigned birth = 0;
  unsigned death = 0;

  static unsigned readBy(unsigned unit) { return 2 * unit + 1; }
  static unsigned writtenBy(unsigned unit) { return 2 * unit + 2; }
  bool overlaps(Life other) const { return birth <= other.death && other.birth <= death; }
};

class Overlays {
public:
  Overlays(const ProgramIndex &index, const HeaderExclusion &headers, Side side,
           const SideUse &use);

  Life lifeOf(FieldId field) const { return lives[field]; }
  bool areExclusive(FieldId left, FieldId right) const {
    return headers.canShare(side, left, right);
  }
  bool canShare(FieldId left, FieldId right) const {
    return !lives[left].overlaps(lives[right]) || areExclusive(left, right);
  }

private:
  const HeaderExclusion &headers;
  Side side;
  std::vector<Life> lives;
};

} // namespace braid::pipe
