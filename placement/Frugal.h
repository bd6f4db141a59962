//===- Frugal.h - The least power that a table can draw -------------------===//

#pragma once

#include "placement/Model.h"

#include <cstdint>
#include <vector>

namespace braid::placement {

struct FrugalLayout {
  /// No placement of the table draws less.
  double watts = 0;
  /// The entries in each stage of a layout that draws `watts`. Empty if there was too little work
  /// to find one.
  std::vector<int64_t> stageSlots;
};

/// Lays `table` out on an empty chip, where it takes at least `span` stages. Adds to `spent`.
FrugalLayout findFrugalLayout(const Model &model, const Table &table, int64_t span, uint64_t work,
                              uint64_t &spent);

} // namespace braid::placement
