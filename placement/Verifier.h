//===- Verifier.h - Check a solution against its problem ------------------===//

#pragma once

#include "placement/Placement.h"

#include "llvm/Support/Error.h"

#include <cstdint>

namespace braid::placement {

struct Measures {
  uint32_t stages = 0;
  uint32_t latency = 0;
  double watts = 0;

  double of(Objective objective) const {
    if (objective == Objective::Power)
      return watts;
    return objective == Objective::Stages ? stages : latency;
  }
};

/// Fails with the first constraint that `solution` breaks. `problem` must be well formed, as
/// `Model::build` checks.
llvm::Expected<Measures> verify(const Problem &problem, const Solution &solution);

} // namespace braid::placement
