//===- Phv.cpp - The containers of one side, as they are handed out -------===//

#include "passes/map/Phv.h"

using namespace mlir;

namespace braid::pipe {

SmallVector<ContainerSlice, 2> slicesOf(FieldOp field, Side side) {
  SmallVector<ContainerSlice, 2> slices;
  if (DenseI32ArrayAttr numbers = field.getSlices(side))
    for (ArrayRef<int32_t> rest = numbers.asArrayRef(); !rest.empty(); rest = rest.drop_front(3))
      slices.push_back({unsigned(rest[0]), unsigned(rest[1]), unsigned(rest[2])});
  return slices;
}

Phv::Phv(const ProgramIndex &index, const v1::Chip &chip)
    : index(index), isValidBit(findValidBits(index)) {
  for (const v1::Chip::Containers &containers : chip.containers()) {
    if (containers.bits() == 1) {
      freeValidBits = containers.count();
    } else if (containers.count() != 0) {
      free[containers.bits()] = containers.count();
      totalBits += uint64_t{containers.bits()} * containers.count();
    }
  }
}

bool Phv::placeValidBit(const Segment &segment) {
  return isValidBit[segment.field] && placeFlag(segment);
}

bool Phv::placeFlag(const Segment &segment) {
  if (segment.width != 1 || freeValidBits == 0)
    return false;
  --freeValidBits;
  assign(segment.field, segment.low, {size(), 0, 1});
  widths.push_back(1);
  return true;
}

std::optional<unsigned> Phv::open(unsigned bits) {
  if (free.empty())
    return std::nullopt;
  auto chosen = free.lower_bound(std::min(bits, free.rbegin()->first));
  widths.push_back(chosen->first);
  if (--chosen->second == 0)
    free.erase(chosen);
  return size() - 1;
}

void Phv::assign(FieldId field, unsigned low, ContainerSlice slice) {
  assignments.push_back({field, low, slice});
}

void Phv::commit(Side side) {
  ControlOp control = index.pipeline(side).control;
  control.setContainers(widths);
  auto setSlices = [&](FieldOp field, DenseI32ArrayAttr slices) {
    side == Side::Ingress ? field.setIngressSlicesAttr(slices) : field.setEgressSlicesAttr(slices);
  };
  for (FieldOp field : index.fields)
    setSlices(field, nullptr);

  llvm::sort(assignments, [](const Assignment &a, const Assignment &b) {
    return std::tie(a.field, b.low) < std::tie(b.field, a.low);
  });
  SmallVector<int32_t> numbers;
  for (auto [field, low, slice] : assignments) {
    bool continues = !numbers.empty() && unsigned(numbers.end()[-3]) == slice.container &&
                     unsigned(numbers.end()[-2]) == slice.offset + slice.width;
    if (continues) {
      slice.width += numbers.back();
      numbers.pop_back_n(3);
    }
    numbers.append({int32_t(slice.container), int32_t(slice.offset), int32_t(slice.width)});
    if (low == 0) {
      setSlices(index.fields[field], DenseI32ArrayAttr::get(control.getContext(), numbers));
      numbers.clear();
    }
  }
}

} // namespace braid::pipe
