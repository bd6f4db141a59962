//===- Misfit.h - Say why a problem does not fit --------------------------===//

#pragma once

#include "placement/Bounds.h"
#include "placement/Model.h"

#include <optional>

namespace braid::placement {

/// A misfit that follows from the bounds, or from a table or group that no stage can hold.
std::optional<Misfit> proveMisfit(const Model &model, const Bounds &bounds);

/// Describes what is tightest, for a placer that found nothing. `stagesNeeded` is a lower bound if
/// `proved`, and otherwise what its best attempt took, or 0.
Misfit explainMisfit(const Model &model, const Bounds &bounds, bool proved, int64_t stagesNeeded);

} // namespace braid::placement
