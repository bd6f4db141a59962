//===- Cbc.h - Solve a linear program with COIN-OR's CBC ------------------===//

#pragma once

#include "placement/placers/LinearProgram.h"

#include "llvm/Support/Error.h"

#include <optional>
#include <vector>

namespace braid::placement {

struct CbcLimits {
  std::optional<double> seconds;
  std::optional<uint64_t> nodes;
  /// Values of the objective differ by at least this much.
  double step = 0;
};

struct CbcOutcome {
  /// Of each variable in the best solution. Empty if none was found.
  std::vector<double> values;
  /// On the objective.
  double bound = 0;
  /// Whether the search ran to its end: `values` is optimal, or else there is no solution.
  bool finished = false;
};

/// Loads CBC now, if it is installed, for a process that is about to lose its access to files.
void preloadCbc();

/// `start` is empty, or has a value for each variable, of which the integers are used.
llvm::Expected<CbcOutcome> solveWithCbc(const LinearProgram &program, llvm::ArrayRef<double> start,
                                        const CbcLimits &limits);

} // namespace braid::placement
