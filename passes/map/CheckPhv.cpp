//===- CheckPhv.cpp - Check the containers of a saved program -------------===//

#include "passes/map/Overlays.h"
#include "passes/map/Phv.h"
#include "passes/map/Transforms.h"

using namespace mlir;

namespace braid::pipe {
namespace {

LogicalResult checkSide(const ProgramIndex &index, Side side, const SideUse &use,
                        const Overlays &overlays) {
  ControlOp control = index.pipeline(side).control;
  if (!control.getContainers())
    return emitError(control.getLoc())
           << stringifySide(side) << " is mapped, and has no containers";
  ArrayRef<int32_t> widths = *control.getContainers();
  std::vector<SmallVector<std::pair<FieldId, uint32_t>>> tenants(widths.size());
  for (FieldId id = 0; id < index.fields.size(); ++id) {
    FieldOp field = index.fields[id];
    auto fault = [&] {
      return emitError(field.getLoc())
             << "in " << stringifySide(side) << ", `" << field.getSymName() << "` ";
    };
    if (use.fields[id].needsContainers && !field.getSlices(side))
      return fault() << "is used, and has no containers";
    for (ContainerSlice slice : slicesOf(field, side)) {
      if (slice.container >= widths.size() || slice.width == 0 ||
          int64_t{slice.offset} + slice.width > std::min(widths[slice.container], 32))
        return fault() << "has bits that container " << slice.container << " does not have";
      for (auto [other, bits] : tenants[slice.container])
        if ((bits & slice.mask()) && !overlays.canShare(id, other))
          return fault() << "overlays `" << FieldOp(index.fields[other]).getSymName()
                         << "` in container " << slice.container << ", and a packet can need both";
      tenants[slice.container].emplace_back(id, slice.mask());
    }
  }
  return success();
}

} // namespace

LogicalResult checkPhv(ProgramOp program) {
  ProgramIndex index(program);
  HeaderExclusion headers(program);
  std::array<SideUse, 2> uses = findFieldUses(index);
  for (auto [side, use] : llvm::zip(bothSides, uses))
    if (failed(checkSide(index, side, use, Overlays(index, headers, side, use))))
      return failure();
  return success();
}

} // namespace braid::pipe
