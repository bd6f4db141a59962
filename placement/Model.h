//===- Model.h - A checked problem, with indices for names ----------------===//

#pragma once

#include "placement/Placement.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <vector>

namespace braid::placement {

constexpr unsigned maxTables = 50'000;
constexpr unsigned maxDependencies = 1'000'000;
constexpr unsigned maxStages = 65'536;
constexpr unsigned maxResources = 64;
constexpr unsigned maxPipelines = 16;
constexpr unsigned maxShapes = 32;
constexpr unsigned maxStorage = 16;
constexpr unsigned maxUnitBlocks = 1U << 20;
constexpr unsigned maxDelay = 1000;

using DependencyKind = Problem::Dependency::Kind;

constexpr int64_t ceilDiv(int64_t amount, int64_t unit) { return (amount + unit - 1) / unit; }

struct Demand {
  unsigned resource;
  int64_t amount;
};

/// Names each resource at most once.
using Demands = llvm::SmallVector<Demand, 4>;

struct Shape {
  unsigned memory;
  /// 0 in the memory of the table's first shape, and 1 in its other memory.
  unsigned side;
  int64_t unitBlocks;
  int64_t unitEntries;
  int64_t minUnits;
  int64_t maxUnits;
  Demands demands;
  double partWatts;
  double unitWatts;
};

struct Storage {
  unsigned memory;
  int64_t unitBlocks;
  int64_t unitWords;

  int64_t blocksFor(int64_t slots) const { return unitBlocks * ceilDiv(slots, unitWords); }
};

/// One end of a dependency, as seen from the other.
struct Edge {
  unsigned table;
  DependencyKind kind;
  /// Into the problem's dependencies.
  unsigned index;

  bool needsLaterStage() const {
    return kind == Problem::Dependency::MATCH || kind == Problem::Dependency::ACTION;
  }
};

struct Table {
  unsigned pipeline = 0;
  unsigned cluster = 0;
  /// At least 1.
  int64_t entries = 1;
  /// False also where a split could never help, or is ruled out by the table's cluster.
  bool splittable = false;
  bool hasTwoMemories = false;
  Demands demands;
  /// Empty unless the table is splittable; otherwise these are counted in `demands`.
  Demands lastDemands;
  llvm::SmallVector<Shape, 0> shapes;
  llvm::SmallVector<Storage, 1> storage;
  /// Drawn in each stage of the table.
  double storageWatts = 0;
  llvm::SmallVector<Edge, 0> predecessors;
  llvm::SmallVector<Edge, 0> successors;
};

/// Tables that end in the same stage: a group, joined with whatever its dependencies trap between
/// its members. Most clusters are one table. Members are in dependency order.
using Cluster = llvm::SmallVector<unsigned, 2>;

/// The distance that each kind of dependency demands, in stages or in cycles.
struct Gaps {
  int64_t match = 1;
  int64_t action = 1;

  int64_t of(const Edge &edge) const {
    if (edge.kind == Problem::Dependency::MATCH)
      return match;
    return edge.kind == Problem::Dependency::ACTION ? action : 0;
  }
};

struct Model {
  /// Fails with the cause if `problem` is malformed, cyclic or past a limit. The model refers to
  /// `problem`, which must outlive it.
  static llvm::Expected<Model> build(const Problem &problem);

  const std::string &tableName(unsigned table) const {
    return problem->tables(static_cast<int>(table)).name();
  }
  const std::string &resourceName(unsigned resource) const {
    return problem->chip().resources(static_cast<int>(resource)).name();
  }

  const Problem *problem = nullptr;
  int64_t stages = 0;
  llvm::SmallVector<int64_t, 16> capacity;
  unsigned pipelines = 0;
  /// In cycles. Neither is below `stageDelay`, since both kinds need a later stage.
  Gaps delays;
  int64_t stageDelay = 0;
  int64_t exitDelay = 0;
  bool exitsEarly = false;
  std::vector<Table> tables;
  /// In dependency order.
  std::vector<Cluster> clusters;
  size_t edgeCount = 0;
};

/// `match`, `action`, `successor` or `reverse-match`.
llvm::StringRef kindName(DependencyKind kind);

} // namespace braid::placement
