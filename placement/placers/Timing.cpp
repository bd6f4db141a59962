//===- Timing.cpp - The latency of a schedule, and where to idle ----------===//

#include "placement/placers/Timing.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>

namespace braid::placement {

int64_t Timing::measure(const Scheduler &scheduler) {
  int64_t used = scheduler.stages();
  idleBefore.assign(used, 0);
  stages.assign(used * model.pipelines, {});
  llvm::ArrayRef<int64_t> stageOf = scheduler.stageOfSlot();
  auto extent = [&](unsigned table) -> std::pair<int64_t, int64_t> {
    return std::minmax(stageOf[scheduler.firstSlot(table)], stageOf[scheduler.lastSlot(table)]);
  };
  std::array<int64_t, maxPipelines> lastUsed = {};
  for (auto [index, table] : llvm::enumerate(model.tables)) {
    auto [first, last] = extent(index);
    lastUsed[table.pipeline] = std::max(lastUsed[table.pipeline], last);
    Stage &stage = stagesOf(table.pipeline)[first];
    for (const Edge &edge : table.predecessors) {
      if (!edge.needsLaterStage() || model.tables[edge.table].pipeline != table.pipeline)
        continue;
      int64_t &source =
          edge.kind == Problem::Dependency::MATCH ? stage.matchSource : stage.actionSource;
      source = std::max(source, extent(edge.table).second);
    }
  }

  int64_t spare = model.exitsEarly ? 0 : std::max<int64_t>(model.stages - used, 0);
  while (true) {
    for (unsigned pipeline = 0; pipeline < model.pipelines; ++pipeline)
      findEarliest(pipeline);
    int64_t added = spare > 0 && model.stageDelay > 0 ? addIdleStages(spare) : 0;
    if (added == 0)
      break;
    spare -= added;
  }
  int64_t latency = 0;
  for (unsigned pipeline = 0; pipeline < model.pipelines; ++pipeline)
    latency += stagesOf(pipeline)[model.exitsEarly ? lastUsed[pipeline] : used - 1].earliest +
               spare * model.stageDelay + model.exitDelay;
  return latency;
}

void Timing::findEarliest(unsigned pipeline) {
  Stage *line = stagesOf(pipeline);
  for (size_t index = 1; index < idleBefore.size(); ++index) {
    Stage &stage = line[index];
    stage.earliest = line[index - 1].earliest + (1 + idleBefore[index]) * model.stageDelay;
    if (stage.matchSource >= 0)
      stage.earliest =
          std::max(stage.earliest, line[stage.matchSource].earliest + model.delays.match);
    if (stage.actionSource >= 0)
      stage.earliest =
          std::max(stage.earliest, line[stage.actionSource].earliest + model.delays.action);
  }
}

void Timing::findLatest(unsigned pipeline) {
  llvm::MutableArrayRef line(stagesOf(pipeline), idleBefore.size());
  for (Stage &stage : line)
    stage.latest = line.back().earliest;
  for (size_t index = line.size() - 1; index > 0; --index) {
    auto precede = [&](int64_t source, int64_t cycles) {
      if (source >= 0)
        line[source].latest = std::min(line[source].latest, line[index].latest - cycles);
    };
    precede(static_cast<int64_t>(index) - 1, (1 + idleBefore[index]) * model.stageDelay);
    precede(line[index].matchSource, model.delays.match);
    precede(line[index].actionSource, model.delays.action);
  }
}

/// Adds idle stages at the place where they are free for the most pipelines, and says how many.
int64_t Timing::addIdleStages(int64_t spare) {
  for (unsigned pipeline = 0; pipeline < model.pipelines; ++pipeline)
    findLatest(pipeline);
  std::pair<unsigned, int64_t> best;
  size_t bestPlace = 0;
  for (size_t index = 1; index < idleBefore.size(); ++index) {
    unsigned pipelines = 0;
    int64_t count = spare;
    for (unsigned pipeline = 0; pipeline < model.pipelines; ++pipeline) {
      const Stage *line = stagesOf(pipeline);
      int64_t slack = (line[index].latest - line[index - 1].earliest) / model.stageDelay - 1 -
                      idleBefore[index];
      if (slack > 0) {
        ++pipelines;
        count = std::min(count, slack);
      }
    }
    if (pipelines > 0 && std::pair(pipelines, count) > best) {
      best = {pipelines, count};
      bestPlace = index;
    }
  }
  idleBefore[bestPlace] += best.second;
  return best.second;
}

std::vector<int64_t> Timing::renumbering() const {
  std::vector<int64_t> numbers;
  for (int64_t idle : idleBefore)
    numbers.push_back((numbers.empty() ? 0 : numbers.back() + 1) + idle);
  return numbers;
}

} // namespace braid::placement
