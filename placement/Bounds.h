//===- Bounds.h - What no placement can beat ------------------------------===//

#pragma once

#include "placement/Model.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace braid::placement {

/// The tables that dependencies confine to a run of stages, and what they ask of one resource.
struct Crowd {
  unsigned resource = 0;
  /// The stages that must come before and after them.
  int64_t before = 0;
  int64_t after = 0;
  /// The stages that the whole placement needs on their account.
  int64_t stages = 0;
};

class Bounds {
public:
  /// Works out the bounds that take time linear in the problem.
  explicit Bounds(const Model &model);

  /// Looks harder at `objective`, as far as `work` allows, and returns the work spent. This adds
  /// the effects of fragmentation, and of the resources that a table's ancestors need.
  uint64_t strengthen(Objective objective, uint64_t work);

  double of(Objective objective) const;
  int64_t stages() const { return stageBound; }

  /// A table that does not fit an empty chip of any length. If there is one, no bound is valid.
  std::optional<unsigned> hopelessTable() const { return hopeless; }
  /// The fewest stages that a table takes.
  int64_t span(unsigned table) const { return spans[table]; }
  /// The most entries that a table can have in a stage.
  int64_t stageSlots(unsigned table) const { return slots[table]; }
  /// The fewest stages before a table's first, and after its last.
  int64_t before(unsigned table) const { return windows.before[table]; }
  int64_t after(unsigned table) const { return windows.after[table]; }
  /// The least that a table takes of a resource, over all its stages.
  int64_t leastUse(unsigned table, unsigned resource) const;

  /// The resource that needs the most stages.
  const Crowd &tightestCrowd() const { return crowd; }

  /// After `strengthen` for power: the entries in each stage of a table's most frugal layout, or
  /// nothing if that is not known.
  llvm::ArrayRef<int64_t> frugalLayout(unsigned table) const {
    return frugalLayouts.empty() ? llvm::ArrayRef<int64_t>() : llvm::ArrayRef(frugalLayouts[table]);
  }

private:
  /// Measures in stages or in cycles.
  struct Ruler {
    Gaps gaps;
    /// From one stage to the next.
    int64_t step = 1;
    /// Cycles are counted for each pipeline apart, so nothing carries from one to another.
    bool perPipeline = false;
  };
  struct Windows {
    std::vector<int64_t> before, after;
  };
  /// For each table, the least that it takes of a real or made-up resource, in stages' worth.
  using Row = std::vector<double>;
  struct Scale;

  void measureTables();
  Row makeRow(const Scale &scale) const;
  void addDerivedRows();
  bool follows(const Ruler &ruler, unsigned table, const Edge &edge) const;
  Windows findWindows(const Ruler &ruler, bool countResources) const;
  void sweep(const Ruler &ruler, bool forwards, bool countResources,
             std::vector<int64_t> &margin) const;
  int64_t marginFromResources(const Ruler &ruler, bool forwards, unsigned table,
                              llvm::ArrayRef<unsigned> earlier,
                              llvm::ArrayRef<int64_t> margin) const;
  void boundStages();
  int64_t boundLatency(bool countResources) const;
  uint64_t boundPower(uint64_t work);

  const Model &model;
  std::optional<unsigned> hopeless;
  std::vector<int64_t> spans, slots;
  /// One for each resource, in order, and then the made-up ones.
  std::vector<Row> rows;
  Windows windows;
  Crowd crowd;
  int64_t stageBound = 0;
  int64_t latencyBound = 0;
  double powerBound = 0;
  std::vector<std::vector<int64_t>> frugalLayouts;
};

} // namespace braid::placement
