//===- Facts.h - The figures that reports derive --------------------------===//

#pragma once

#include "targets/report/Report.h"

#include "llvm/ADT/SmallVector.h"

#include <map>
#include <vector>

namespace braid::report {

/// What one unit takes: by stage, an amount of each of the chip's resources.
using Footprint = std::map<uint32_t, llvm::SmallVector<uint64_t, 12>>;

/// In the order of the problem's tables. They are empty if there is no solution.
std::vector<Footprint> footprintsOf(const Subject &subject);

/// The dependencies, by index and in order, of the chain that needs the most stages.
std::vector<int> criticalPath(const placement::Problem &problem,
                              llvm::ArrayRef<Footprint> footprints);

/// Of the containers that a pipeline uses, and of those that it has.
uint64_t phvBits(const v1::Pipeline &pipeline);
uint64_t phvBits(const v1::Chip &chip);

} // namespace braid::report
