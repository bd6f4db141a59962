//===- Plots.h - A comparison as SVG --------------------------------------===//

#pragma once

#include "placement/workbench/Comparison.h"

#include <string>
#include <vector>

namespace braid::placement {

struct Plot {
  /// Such as `stages-profile.svg`.
  std::string fileName;
  std::string svg;
};

/// For each objective: a bar for each run, a performance profile, quality against time and, if a
/// parameter was swept, the value against it.
std::vector<Plot> drawPlots(const Comparison &comparison);

} // namespace braid::placement
