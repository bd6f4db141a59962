//===- Greedy.cpp - The heuristics of Jose et al. -------------------------===//
//
// These are the variants that reserve SRAM for action data. Unlike the authors' code, they keep to
// every limit of a stage.
//
//===----------------------------------------------------------------------===//

#include "placement/placers/Greedy.h"

#include "placement/placers/Placer.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>

namespace braid::placement {
namespace {

std::vector<double> levels(const Model &model, const Bounds &bounds, bool countSpans) {
  std::vector<double> level(model.tables.size());
  for (const Cluster &cluster : llvm::reverse(model.clusters))
    for (unsigned index : llvm::reverse(cluster)) {
      for (const Edge &edge : model.tables[index].successors)
        level[index] = std::max(level[index], level[edge.table] + edge.needsLaterStage());
      if (countSpans)
        level[index] += static_cast<double>(bounds.span(index) - 1);
    }
  return level;
}

/// A problem does not say which resources are crossbars. They are what a table needs of a stage
/// whatever its entries.
std::vector<double> widths(const Model &model) {
  std::vector<double> width(model.tables.size());
  for (auto [index, table] : llvm::enumerate(model.tables))
    for (const Demands *demands : {&table.demands, &table.lastDemands,
                                   table.shapes.empty() ? nullptr : &table.shapes[0].demands})
      for (Demand demand : demands ? llvm::ArrayRef(*demands) : llvm::ArrayRef<Demand>())
        width[index] = std::max(width[index], static_cast<double>(demand.amount) /
                                                  static_cast<double>(std::max<int64_t>(
                                                      model.capacity[demand.resource], 1)));
  return width;
}

Answer placeGreedily(const Task &task, Heuristic heuristic) {
  Scheduler scheduler(task.model, task.bounds);
  if (!scheduler.run(greedyRecipe(task.model, task.bounds, heuristic)))
    return {};
  if (scheduler.stages() > task.model.stages)
    return {.stagesNeeded = scheduler.stages()};
  return {scheduler.solution()};
}

} // namespace

Recipe greedyRecipe(const Model &model, const Bounds &bounds, Heuristic heuristic) {
  std::vector<double> rank = heuristic == Heuristic::Ffd
                                 ? widths(model)
                                 : levels(model, bounds, heuristic == Heuristic::Ffls);
  return {.order = orderByRank(model, false, [&](unsigned table) { return rank[table]; }),
          .reserves = true};
}

llvm::Expected<Answer> placeFfd(const Task &task) { return placeGreedily(task, Heuristic::Ffd); }
llvm::Expected<Answer> placeFfl(const Task &task) { return placeGreedily(task, Heuristic::Ffl); }
llvm::Expected<Answer> placeFfls(const Task &task) { return placeGreedily(task, Heuristic::Ffls); }

} // namespace braid::placement
