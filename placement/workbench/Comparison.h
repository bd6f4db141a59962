//===- Comparison.h - Run placers side by side ----------------------------===//

#pragma once

#include "placement/Placement.h"

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/raw_ostream.h"

#include <optional>
#include <string>
#include <vector>

namespace braid::placement {

/// Sets the capacity of the resource of that name; or `stages`, `match_delay` or `action_delay`.
llvm::Error setChipParameter(Problem &problem, llvm::StringRef name, uint32_t value);

struct Comparison {
  /// One placer on one case.
  struct Run {
    /// A solution here has its figures and no tables. Unset if the placer failed.
    Result result;
    std::string failure;
    double seconds = 0;

    /// Of the solution's objective.
    std::optional<double> value() const;
  };

  struct Case {
    std::string instance;
    std::string chip;
    /// The value of the swept parameter.
    uint32_t setting = 0;
    Objective objective = Objective::Stages;
    /// One for each placer.
    std::vector<Run> runs;

    std::optional<double> bestValue() const;
    /// The highest that any placer proved.
    std::optional<double> lowerBound() const;
  };

  /// Runs every placer on `problem` under `options`, and calls `starting` before each.
  void addCase(const Problem &problem, uint32_t setting, SolveOptions options,
               llvm::function_ref<void(llvm::StringRef placer)> starting);

  /// Such as `l2l3 on rmt, tcam=8`; the chip is named only if there are several.
  std::vector<std::string> labels() const;
  /// In the order in which they first appear.
  std::vector<Objective> objectives() const;

  std::vector<std::string> placers;
  /// Empty if nothing is swept.
  std::string parameter;
  std::vector<Case> cases;
};

/// How one placer did over the cases of one objective.
struct Standing {
  unsigned cases = 0, placed = 0, best = 0, proved = 0;
  /// The cases whose optimum some placer proved, and those of them where this one reached it.
  unsigned knownOptima = 0, optimaReached = 0;
  /// Over the cases that it placed, as a fraction of the best value of any placer.
  double meanExcess = 0;
  double medianSeconds = 0, longestSeconds = 0;
};

Standing standingOf(const Comparison &comparison, Objective objective, size_t placer);

/// A value of the objective, in its unit's usual digits.
std::string formatValue(Objective objective, double value);

/// Markdown, which also reads well in a terminal: for each objective, the cases and a summary.
void writeTables(const Comparison &comparison, bool listsCases, llvm::raw_ostream &out);
/// A row for each run.
void writeCsv(const Comparison &comparison, llvm::raw_ostream &out);

} // namespace braid::placement
