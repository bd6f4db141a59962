//===- CriticalPath.h - How early each unit can be, and what hangs on it --===//

#pragma once

#include "passes/analysis/DependencyGraph.h"

namespace braid::pipe {

struct CriticalPath {
  explicit CriticalPath(const DependencyGraph &graph)
      : stages(graph.earliestStages()), tails(stages.size()) {
    for (const DependencyGraph::Edge &edge : llvm::reverse(graph.edges))
      tails[edge.from] = std::max(tails[edge.from], tails[edge.to] + edge.needsLaterStage());
    for (unsigned stage : stages)
      depth = std::max(depth, stage + 1);
  }

  bool isCritical(unsigned unit) const { return stages[unit] + tails[unit] + 1 == depth; }

  /// For each unit, the stages that must come before its own, and those that must come after.
  std::vector<unsigned> stages;
  std::vector<unsigned> tails;
  unsigned depth = 0;
};

} // namespace braid::pipe
