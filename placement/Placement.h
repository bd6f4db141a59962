//===- Placement.h - Place tables in pipeline stages ----------------------===//
//
// The entry points of the placement library. Files are in placement/Formats.h.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/placement.pb.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace braid::placement {

using Problem = v1::PlacementProblem;
using Solution = v1::PlacementSolution;
using Misfit = v1::PlacementMisfit;
using Result = v1::PlacementResult;

/// Of problems and solutions. A newer one is refused.
constexpr uint32_t formatVersion = 1;

enum class Objective { Stages, Latency, Power };

/// Reads `stages`, `latency` or `power`.
std::optional<Objective> parseObjective(llvm::StringRef name);
llvm::StringRef objectiveName(Objective objective);

/// Budgets count work and not time, so that a run can be repeated exactly. A unit is roughly one
/// attempt to put one table in one stage.
constexpr uint64_t quickWork = 60'000;
constexpr uint64_t thoroughWork = 10'000'000;

struct SolveOptions {
  /// `ffd`, `ffl`, `ffls`, `ilp`, `search`, `exec:COMMAND` or a name given to `registerPlacer`.
  std::string placer = "search";
  Objective objective = Objective::Stages;
  /// What `search` may spend on improving a placement. It spends up to `thoroughWork` before it
  /// gives up on finding one at all.
  uint64_t work = quickWork;
  /// In seconds. Replaces the budget of work.
  std::optional<double> timeLimit;
  uint64_t seed = 0;
  /// Whether `exec:` placers may run.
  bool allowCommands = true;
  /// Called with each verified solution that is better than those before it.
  std::function<void(const Solution &)> onImprovement;
};

/// Fails unless `name` is that of a placer, so that a tool can refuse it before any work.
llvm::Error checkPlacerName(llvm::StringRef name);

/// Gives a solution that has passed the verifier, or a misfit. Fails if the problem is malformed
/// or cyclic, or if the placer fails or gives a wrong answer.
llvm::Expected<Result> solve(const Problem &problem, const SolveOptions &options = {});

/// Takes a solution from elsewhere. Fails with the constraint that it breaks; otherwise returns it
/// as `solve` would have, in order and with its figures and bounds worked out afresh.
llvm::Expected<Solution> adopt(const Problem &problem, const Solution &solution,
                               Objective objective = Objective::Stages);

} // namespace braid::placement
