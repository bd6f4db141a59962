//===- Facts.cpp - The figures that reports derive ------------------------===//

#include "targets/report/Facts.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"

#include <numeric>

using braid::placement::Problem;
using braid::placement::Solution;

namespace braid::report {
namespace {

using NameIndex = llvm::DenseMap<llvm::StringRef, int>;

template <typename Messages>
NameIndex indexByName(const Messages &messages) {
  NameIndex indices;
  for (auto [index, message] : llvm::enumerate(messages))
    indices[message.name()] = index;
  return indices;
}

Footprint footprintOf(const Problem::Table &table, const Solution::Table &placed,
                      const NameIndex &resources) {
  Footprint footprint;
  auto add = [&](uint32_t stage, llvm::StringRef resource, uint64_t amount) {
    footprint[stage][resources.lookup(resource)] += amount;
  };
  auto addAll = [&](uint32_t stage, const auto &demands) {
    for (const Problem::Demand &demand : demands)
      add(stage, demand.resource(), demand.amount());
  };
  std::map<uint32_t, uint64_t> slots;
  for (const Solution::Part &part : placed.parts()) {
    if (footprint.try_emplace(part.stage(), resources.size(), 0).second)
      addAll(part.stage(), table.demands());
    for (const Problem::Shape &shape : table.shapes())
      if (shape.memory() == part.memory() && shape.unit_blocks() == part.unit_blocks()) {
        add(part.stage(), part.memory(), uint64_t{part.units()} * part.unit_blocks());
        addAll(part.stage(), shape.demands());
        slots[part.stage()] += uint64_t{part.units()} * shape.unit_entries();
      }
  }
  for (auto [stage, count] : slots)
    for (const Problem::Storage &storage : table.storage())
      add(stage, storage.memory(),
          llvm::divideCeil(count, storage.unit_words()) * storage.unit_blocks());
  addAll(footprint.rbegin()->first, table.last_stage_demands());
  return footprint;
}

} // namespace

std::vector<Footprint> footprintsOf(const Subject &subject) {
  std::vector<Footprint> footprints(subject.problem.tables_size());
  NameIndex resources = indexByName(subject.problem.chip().resources());
  for (auto [footprint, table, placed] :
       llvm::zip(footprints, subject.problem.tables(), subject.placement.solution().tables()))
    footprint = footprintOf(table, placed, resources);
  return footprints;
}

std::vector<int> criticalPath(const Problem &problem, llvm::ArrayRef<Footprint> footprints) {
  NameIndex units = indexByName(problem.tables());
  std::vector<llvm::SmallVector<int, 4>> incoming(footprints.size());
  for (auto [index, dependency] : llvm::enumerate(problem.dependencies()))
    incoming[units.lookup(dependency.to())].push_back(index);

  // A program's units are listed in an order that their dependencies allow.
  std::vector<size_t> lastStage(footprints.size());
  std::vector<int> cause(footprints.size(), -1);
  for (size_t unit = 0; unit < footprints.size(); ++unit) {
    for (int index : incoming[unit]) {
      const Problem::Dependency &dependency = problem.dependencies(index);
      size_t from = units.lookup(dependency.from());
      size_t ready = lastStage[from] + (dependency.kind() == Problem::Dependency::MATCH ||
                                        dependency.kind() == Problem::Dependency::ACTION);
      if (from < unit && ready > lastStage[unit]) {
        lastStage[unit] = ready;
        cause[unit] = index;
      }
    }
    lastStage[unit] += std::max<size_t>(footprints[unit].size(), 1) - 1;
  }

  std::vector<int> path;
  if (!footprints.empty())
    for (int index = cause[llvm::max_element(lastStage) - lastStage.begin()]; index >= 0;
         index = cause[units.lookup(problem.dependencies(index).from())])
      path.push_back(index);
  std::reverse(path.begin(), path.end());
  return path;
}

uint64_t phvBits(const v1::Pipeline &pipeline) {
  return std::accumulate(pipeline.container_bits().begin(), pipeline.container_bits().end(),
                         uint64_t{0});
}

uint64_t phvBits(const v1::Chip &chip) {
  uint64_t bits = 0;
  for (const v1::Chip::Containers &containers : chip.containers())
    bits += uint64_t{containers.bits()} * containers.count();
  return bits;
}

} // namespace braid::report
