//===- Timing.h - The latency of a schedule, and where to idle ------------===//

#pragma once

#include "placement/placers/Scheduler.h"

#include <cstdint>
#include <vector>

namespace braid::placement {

/// Where packets cross every stage, a stage left idle at the end costs a cycle, and one put inside
/// the wait for a dependency costs nothing.
class Timing {
public:
  explicit Timing(const Model &model) : model(model) {}

  /// The latency of the scheduler's last run, with the chip's spare stages put where they cost
  /// least.
  int64_t measure(const Scheduler &scheduler);

  /// For each used stage, its number once the idle ones are in place.
  std::vector<int64_t> renumbering() const;

private:
  struct Stage {
    /// The latest stage that this one waits on by each kind of dependency, or -1.
    int64_t matchSource = -1, actionSource = -1;
    /// The cycles at which it can start without making the pipeline longer.
    int64_t earliest = 0, latest = 0;
  };

  Stage *stagesOf(unsigned pipeline) { return &stages[pipeline * idleBefore.size()]; }
  void findEarliest(unsigned pipeline);
  void findLatest(unsigned pipeline);
  int64_t addIdleStages(int64_t spare);

  const Model &model;
  /// By pipeline, then by used stage.
  std::vector<Stage> stages;
  std::vector<int64_t> idleBefore;
};

} // namespace braid::placement
