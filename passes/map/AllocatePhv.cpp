//===- AllocatePhv.cpp - Containers for fields, where there is room -------===//
//
// Fields share a container only if the same moves write them, so this allocation
// adds no dependency and no delay. Neighbours in a header stay neighbours. A side
// that has too few containers for this is left to `pipe-pack-phv`.
//
//===----------------------------------------------------------------------===//

#include "passes/map/Phv.h"
#include "passes/map/Transforms.h"

using namespace mlir;

namespace braid::pipe {
namespace {

bool layOut(ArrayRef<const Segment *> run, Phv &phv) {
  uint64_t bitsLeft = 0;
  for (const Segment *segment : run)
    bitsLeft += segment->width;
  unsigned container = 0, room = 0;
  for (const Segment *segment : run) {
    for (unsigned width = segment->width; width != 0;) {
      if (room == 0) {
        std::optional<unsigned> opened = phv.open(std::min<uint64_t>(bitsLeft, UINT_MAX));
        if (!opened)
          return false;
        container = *opened;
        room = std::min<uint64_t>(phv.widthOf(container), bitsLeft);
      }
      unsigned taken = std::min(room, width);
      room -= taken;
      width -= taken;
      bitsLeft -= taken;
      phv.assign(segment->field, segment->low + width, {container, room, taken});
    }
  }
  return true;
}

bool allocateApart(ArrayRef<Segment> segments, ArrayRef<const HeaderFields *> owners, Phv &phv) {
  SmallVector<const Segment *> run;
  for (const Segment &segment : segments) {
    if (phv.placeValidBit(segment))
      continue;
    const Segment *last = run.empty() ? nullptr : run.back();
    bool continues = last && last->soleWriters.empty() && segment.soleWriters.empty() &&
                     last->writers == segment.writers &&
                     owners[last->field] == owners[segment.field];
    if (!continues && !layOut(std::exchange(run, {}), phv))
      return false;
    run.push_back(&segment);
  }
  return layOut(run, phv);
}

} // namespace

LogicalResult allocatePhv(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  ProgramIndex index(program);
  std::vector<const HeaderFields *> owners(index.fields.size());
  for (const HeaderFields &header : index.headers)
    for (FieldId field : header.contents)
      owners[field] = &header;

  std::array<SideUse, 2> uses = findFieldUses(index);
  for (Side side : bothSides) {
    Phv phv(index, chip);
    if (allocateApart(cutIntoSegments(index, uses[size_t(side)]), owners, phv)) {
      phv.commit(side);
      statistics["containers"] += phv.size();
    } else {
      program.getControl(side).removeContainersAttr();
      ++statistics["sides left to pack"];
    }
  }
  return success();
}

} // namespace braid::pipe
