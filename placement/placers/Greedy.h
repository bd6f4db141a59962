//===- Greedy.h - The heuristics of Jose et al. ---------------------------===//

#pragma once

#include "placement/placers/Scheduler.h"

namespace braid::placement {

enum class Heuristic {
  /// First fit by level: the longest chain of match and action dependencies that follows a table.
  Ffl,
  /// The same, counting the stages that each table of the chain needs alone.
  Ffls,
  /// First fit decreasing, by the largest share of a stage that a table's crossbars take.
  Ffd,
};

constexpr Heuristic heuristics[] = {Heuristic::Ffl, Heuristic::Ffls, Heuristic::Ffd};

Recipe greedyRecipe(const Model &model, const Bounds &bounds, Heuristic heuristic);

} // namespace braid::placement
