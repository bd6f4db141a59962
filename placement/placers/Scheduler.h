//===- Scheduler.h - Place tables one by one, each as early as it fits ----===//
//
// The greedy placers and the search all run this, and differ only in their recipes.
//
// It fills a line of slots, each with a stage's resources; the slots that end up used become the
// stages. With gaps of 1 a slot is simply a stage. With the chip's delays for gaps a slot is a
// clock cycle, and placing tables early then means a low latency.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "placement/Bounds.h"
#include "placement/Packing.h"

#include "llvm/ADT/STLFunctionalExtras.h"

#include <vector>

namespace braid::placement {

/// How to make a table's parts in one slot. The default takes all it can of the first with room.
struct Choice {
  PackingStyle style;
  /// How many slots with room to pass over.
  uint8_t skip = 0;
  /// How many unused slots to pass over, in the hope of joining a stage that exists.
  uint8_t avoidUnused = 0;
  /// Pass over slots that hold fewer than this many eighths of what an empty one would.
  uint8_t leastEighths = 0;
  /// If not 0, hold this many entries or none.
  uint32_t entries = 0;
};

struct Recipe {
  /// Every cluster, after all that it must follow.
  std::vector<unsigned> order;
  /// Empty, or for each table the choices for its first parts. The last of them, without its trim,
  /// serves for any further parts.
  std::vector<llvm::SmallVector<Choice, 1>> choices;
  /// Whether slots count from the end of the pipeline, so that a table follows its successors.
  bool backwards = false;
  Gaps gaps;
  /// Whether to pack for power and not for room.
  bool frugal = false;
  /// Whether to keep memory free for the storage of tables to come whose entries lie elsewhere.
  bool reserves = false;
};

/// The clusters in an order for a recipe: at each step, the highest ranked of those that are ready.
/// A cluster has the rank of its best table.
std::vector<unsigned> orderByRank(const Model &model, bool backwards,
                                  llvm::function_ref<double(unsigned table)> rank);

class Scheduler {
public:
  struct Part {
    unsigned table;
    int64_t slot;
    Fill fill;
  };

  /// The entries of a table that found no room in time.
  struct Shortfall {
    unsigned table;
    int64_t entries;
  };

  static constexpr int64_t noLimit = std::numeric_limits<int32_t>::max();

  Scheduler(const Model &model, const Bounds &bounds);

  /// Leaves out whatever comes too late for the placement to fit in `limit` slots, and goes on as
  /// if it had fitted. Fails only if it cannot pack some table or cluster at all.
  bool run(const Recipe &recipe, int64_t limit = noLimit);

  /// Takes parts made elsewhere, whose slots count from the start, as if a run had made them.
  void adopt(std::vector<Part> parts);

  // These describe the last run.
  llvm::ArrayRef<Part> parts() const { return placed; }
  /// The run gave a placement only if there are none.
  llvm::ArrayRef<Shortfall> shortfalls() const { return missing; }
  int64_t firstSlot(unsigned table) const { return extents[table].first; }
  int64_t lastSlot(unsigned table) const { return extents[table].last; }
  /// The stage of each used slot, counted from the start of the pipeline.
  llvm::ArrayRef<int64_t> stageOfSlot() const { return stageNumbers; }
  int64_t stages() const { return stageCount; }
  /// `renumbering`, if given, maps each stage to its place among idle ones.
  Solution solution(llvm::ArrayRef<int64_t> renumbering = {}) const;

  /// The cost of one of each resource, by which a table picks among its shapes.
  llvm::SmallVector<double, 16> prices;
  /// Counts up over all runs.
  uint64_t work = 0;

private:
  struct Extent {
    int64_t first, last;
  };

  Room roomAt(int64_t slot);
  int64_t readySlot(unsigned table) const;
  int64_t deadline(unsigned table) const;
  Choice choiceFor(unsigned table, size_t part) const;
  bool placeTable(unsigned index);
  std::optional<Fill> fillSlot(unsigned index, Room room, int64_t remaining, bool isFirst,
                               const Choice &choice);
  std::optional<Fill> packInto(const Table &table, Room room, bool isLast, PackingRequest request);
  bool placeCluster(const Cluster &cluster);
  bool endClusterAt(const Cluster &cluster, int64_t slot);
  void charge(const Part &part, bool isLast, int64_t sign);
  void commit(const Part &part, bool isLast);
  void countReserves(const Table &table, int64_t sign);
  void numberStages(bool backwards);

  const Model &model;
  const Bounds &bounds;
  const Recipe *recipe = nullptr;
  /// By slot, then by resource.
  std::vector<int64_t> room;
  /// The number of parts in each slot that has been looked at.
  std::vector<unsigned> population;
  /// Every slot from here on is unused.
  int64_t horizon = 0;
  /// For each resource, no earlier slot has any left.
  llvm::SmallVector<int64_t, 16> firstOpen;
  /// For each memory, the blocks of storage that `Recipe::reserves` speaks of.
  llvm::SmallVector<int64_t, 16> awaited;
  int64_t limit = noLimit;
  std::vector<Part> placed;
  std::vector<Shortfall> missing;
  std::vector<Extent> extents;
  std::vector<int64_t> stageNumbers;
  int64_t stageCount = 0;
};

} // namespace braid::placement
