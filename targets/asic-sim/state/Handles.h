//===- Handles.h - Give out the lowest free handle ------------------------===//

#pragma once

#include "llvm/ADT/STLExtras.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace braid::sim {

/// Returns the first empty slot, adding one if `freeSlots` says that there is none.
template <typename T>
uint32_t takeSlot(std::vector<std::optional<T>> &slots, size_t &freeSlots) {
  if (freeSlots == 0) {
    slots.emplace_back();
    return slots.size() - 1;
  }
  --freeSlots;
  return llvm::find_if(slots, [](const std::optional<T> &slot) { return !slot; }) - slots.begin();
}

} // namespace braid::sim
