//===- Repacker.h - Squeeze in what a schedule left out -------------------===//
//
// The scheduler gives each table all it can take of a stage, so it seldom finds packings in which
// several large tables must share every stage. This overfills the stages with the entries that
// were left out, and then anneals the excess away, moving a few units at a time. Dependencies hold
// throughout, and a move costs the same however many tables there are.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "placement/Random.h"
#include "placement/placers/Scheduler.h"

#include <vector>

namespace braid::placement {

class Repacker {
public:
  Repacker(const Model &model, Random &random) : model(model), random(random) {}

  /// Starts from the last run of `scheduler`, whose limit was `stages`. Returns whether it found a
  /// placement in that many stages before `work` reached `workLimit`.
  bool run(const Scheduler &scheduler, bool backwards, int64_t stages, uint64_t &work,
           uint64_t workLimit);

  /// After a run that succeeded. A part's slot is its stage.
  std::vector<Scheduler::Part> parts() const;

private:
  struct Share {
    int64_t stage;
    Fill fill;
  };
  /// In the order of their stages, and never empty.
  using Layout = llvm::SmallVector<Share, 2>;

  struct Move {
    unsigned table;
    int64_t to;
    Layout before;
  };

  bool start(const Scheduler &scheduler, bool backwards);
  std::pair<int64_t, int64_t> window(unsigned table) const;
  std::optional<unsigned> pickResident(int64_t stage);
  void adjustPenalties();
  void step(int64_t from, uint64_t &work);
  bool apply(Move &move, int64_t from, int64_t to);
  void undo(const Move &move);
  void commit(const Move &move);
  bool moveUnits(const Table &table, Layout &layout, int64_t from, int64_t stage);
  bool addEntries(const Table &table, Layout &layout, int64_t stage, const Shape &shape,
                  int64_t entries);
  void replace(const Table &table, const Layout &from, const Layout &to);
  void charge(const Table &table, const Share &share, int64_t sign);
  void use(int64_t stage, unsigned resource, int64_t amount);

  const Model &model;
  Random &random;
  int64_t stageCount = 0;
  std::vector<Layout> layouts;
  /// The tables of each stage, and some that have left it.
  std::vector<std::vector<unsigned>> residents;
  std::vector<int64_t> overfull;
  /// By stage, then by resource.
  std::vector<int64_t> room;
  std::vector<double> penalties;
  /// What the stages hold beyond their capacities.
  int64_t excess = 0;
  /// Follows the excess, weighed by `penalties`. Only its changes matter.
  double cost = 0;
};

} // namespace braid::placement
