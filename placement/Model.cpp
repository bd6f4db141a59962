//===- Model.cpp - A checked problem, with indices for names --------------===//

#include "placement/Model.h"

#include "placement/Formats.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Twine.h"

#include <algorithm>
#include <cmath>
#include <limits>

using llvm::Error;
using llvm::StringRef;
using llvm::Twine;

namespace braid::placement {
namespace {

constexpr unsigned none = std::numeric_limits<unsigned>::max();

Error fault(const Twine &message) { return llvm::createStringError(message); }

Error checkLimit(uint64_t count, uint64_t limit, const Twine &what) {
  if (count <= limit)
    return Error::success();
  return fault(Twine(count) + " " + what + " are past the limit of " + Twine(limit));
}

bool isAmount(double value) { return std::isfinite(value) && value >= 0 && value <= 1e12; }

void addDemand(Demands &demands, Demand added) {
  for (Demand &demand : demands)
    if (demand.resource == added.resource) {
      demand.amount += added.amount;
      return;
    }
  if (added.amount > 0)
    demands.push_back(added);
}

class Builder {
public:
  explicit Builder(const Problem &problem) : problem(problem) { model.problem = &problem; }

  llvm::Expected<Model> run() {
    for (auto step : {&Builder::readChip, &Builder::readTables, &Builder::readDependencies,
                      &Builder::sortTables, &Builder::readGroups})
      if (Error error = (this->*step)())
        return error;
    findClusters();
    settleSplitting();
    return std::move(model);
  }

private:
  Error readChip();
  Error readTables();
  Error readTable(const Problem::Table &source, Table &table);
  Error readShape(const Problem::Shape &source, Table &table);
  Error readDemands(const google::protobuf::RepeatedPtrField<Problem::Demand> &source,
                    Demands &demands);
  llvm::Expected<unsigned> findMemory(StringRef name, uint32_t unitBlocks);
  Error readDependencies();
  Error sortTables();
  Error describeCycle(llvm::ArrayRef<unsigned> waiting);
  Error readGroups();
  void findClusters();
  void settleSplitting();

  double blockWatts(unsigned memory) const {
    return problem.chip().resources(static_cast<int>(memory)).block_watts();
  }

  const Problem &problem;
  Model model;
  llvm::DenseMap<StringRef, unsigned> resources, tables, pipelines;
  /// The tables in dependency order.
  std::vector<unsigned> order;
  /// For each table, its neighbours in the groups that it belongs to.
  std::vector<llvm::SmallVector<unsigned, 0>> partners;
};

Error Builder::readChip() {
  const Problem::Chip &chip = problem.chip();
  if (chip.stages() == 0)
    return fault("the chip has no stages");
  if (Error error = checkLimit(chip.stages(), maxStages, "stages"))
    return error;
  if (Error error = checkLimit(chip.resources_size(), maxResources, "resources"))
    return error;
  for (const Problem::Resource &resource : chip.resources()) {
    if (resource.name().empty())
      return fault("a resource has no name");
    if (!resources.try_emplace(resource.name(), model.capacity.size()).second)
      return fault("two resources are named `" + resource.name() + "`");
    if (!isAmount(resource.block_watts()))
      return fault("resource `" + resource.name() + "` has a `block_watts` that is out of range");
    model.capacity.push_back(resource.capacity());
  }
  const Problem::Delays &delays = chip.delays();
  if (Error error =
          checkLimit(std::max({delays.match(), delays.action(), delays.other(), delays.exit()}),
                     maxDelay, "cycles of delay"))
    return error;
  model.stages = chip.stages();
  model.stageDelay = delays.other();
  model.exitDelay = delays.exit();
  model.delays = {std::max(delays.match(), delays.other()),
                  std::max(delays.action(), delays.other())};
  model.exitsEarly = chip.exits_early();
  return Error::success();
}

Error Builder::readTables() {
  if (Error error = checkLimit(problem.tables_size(), maxTables, "tables"))
    return error;
  model.tables.reserve(problem.tables_size());
  tables.reserve(problem.tables_size());
  for (const Problem::Table &source : problem.tables()) {
    if (source.name().empty())
      return fault("table " + Twine(model.tables.size()) + " has no name");
    if (!tables.try_emplace(source.name(), model.tables.size()).second)
      return fault("two tables are named `" + source.name() + "`");
    if (Error error = readTable(source, model.tables.emplace_back()))
      return fault("table `" + source.name() + "`: " + toString(std::move(error)));
  }
  model.pipelines = pipelines.size();
  return checkLimit(model.pipelines, maxPipelines, "pipelines");
}

Error Builder::readTable(const Problem::Table &source, Table &table) {
  table.pipeline = pipelines.try_emplace(source.pipeline(), pipelines.size()).first->second;
  table.entries = std::max<int64_t>(source.entries(), 1);
  table.splittable = source.splittable();
  if (Error error = readDemands(source.demands(), table.demands))
    return error;
  if (Error error = readDemands(source.last_stage_demands(), table.lastDemands))
    return error;
  if (Error error = checkLimit(source.shapes_size(), maxShapes, "shapes"))
    return error;
  if (Error error = checkLimit(source.storage_size(), maxStorage, "kinds of storage"))
    return error;
  for (const Problem::Shape &shape : source.shapes())
    if (Error error = readShape(shape, table))
      return error;
  if (table.shapes.empty() && !source.storage().empty())
    return fault("it has storage for its entries, and no shape to hold them");
  for (const Problem::Storage &storage : source.storage()) {
    llvm::Expected<unsigned> memory = findMemory(storage.memory(), storage.unit_blocks());
    if (!memory)
      return memory.takeError();
    if (storage.unit_words() == 0)
      return fault("a unit of its storage holds no words");
    table.storage.push_back({*memory, storage.unit_blocks(), storage.unit_words()});
    table.storageWatts += storage.unit_blocks() * blockWatts(*memory);
  }
  return Error::success();
}

Error Builder::readShape(const Problem::Shape &source, Table &table) {
  llvm::Expected<unsigned> memory = findMemory(source.memory(), source.unit_blocks());
  if (!memory)
    return memory.takeError();
  Shape shape;
  shape.memory = *memory;
  shape.side = !table.shapes.empty() && table.shapes.front().memory != *memory;
  shape.unitBlocks = source.unit_blocks();
  shape.unitEntries = source.unit_entries();
  shape.minUnits = std::max(source.min_units(), 1U);
  shape.maxUnits = source.max_units() ? source.max_units() : UINT32_MAX;
  shape.partWatts = source.active_blocks() * blockWatts(*memory);
  shape.unitWatts = source.active_blocks_per_unit() * blockWatts(*memory);
  if (shape.unitEntries == 0)
    return fault("a unit of one of its shapes holds no entries");
  if (shape.maxUnits < shape.minUnits)
    return fault("a shape has a `max_units` below its `min_units`");
  if (Error error = checkLimit(uint64_t{source.min_units()} * source.unit_entries(), UINT32_MAX,
                               "entries in the smallest part"))
    return error;
  if (!isAmount(source.active_blocks()) || !isAmount(source.active_blocks_per_unit()))
    return fault("a shape has a count of active blocks that is out of range");
  for (const Shape &other : table.shapes) {
    if (other.memory == shape.memory && other.unitBlocks == shape.unitBlocks)
      return fault("two of its shapes in `" + source.memory() + "` have the same `unit_blocks`");
    if (other.side == shape.side && other.memory != shape.memory)
      return fault("its shapes lie in more than two memories");
  }
  if (Error error = readDemands(source.demands(), shape.demands))
    return error;
  table.hasTwoMemories |= shape.side == 1;
  table.shapes.push_back(std::move(shape));
  return Error::success();
}

Error Builder::readDemands(const google::protobuf::RepeatedPtrField<Problem::Demand> &source,
                           Demands &demands) {
  for (const Problem::Demand &demand : source) {
    auto found = resources.find(demand.resource());
    if (found == resources.end())
      return fault("the chip has no resource `" + demand.resource() + "`");
    addDemand(demands, {found->second, demand.amount()});
  }
  return Error::success();
}

llvm::Expected<unsigned> Builder::findMemory(StringRef name, uint32_t unitBlocks) {
  auto found = resources.find(name);
  if (found == resources.end())
    return fault("the chip has no memory `" + name + "`");
  if (unitBlocks == 0)
    return fault("a unit in `" + name + "` has no blocks");
  if (Error error = checkLimit(unitBlocks, maxUnitBlocks, "blocks in a unit"))
    return error;
  return found->second;
}

Error Builder::readDependencies() {
  if (Error error = checkLimit(problem.dependencies_size(), maxDependencies, "dependencies"))
    return error;
  for (const Problem::Dependency &dependency : problem.dependencies()) {
    auto bad = [&](const Twine &cause) {
      return fault("the dependency `" + dependency.from() + "` -> `" + dependency.to() + "` " +
                   cause);
    };
    auto from = tables.find(dependency.from()), to = tables.find(dependency.to());
    if (from == tables.end() || to == tables.end())
      return bad("names the unknown table `" +
                 (from == tables.end() ? dependency.from() : dependency.to()) + "`");
    DependencyKind kind = dependency.kind();
    if (kind == Problem::Dependency::KIND_UNSPECIFIED || !Problem::Dependency::Kind_IsValid(kind))
      return bad("has no kind");
    auto index = static_cast<unsigned>(model.edgeCount++);
    model.tables[from->second].successors.push_back({to->second, kind, index});
    model.tables[to->second].predecessors.push_back({from->second, kind, index});
  }
  return Error::success();
}

Error Builder::sortTables() {
  std::vector<unsigned> waiting(model.tables.size());
  for (auto [index, table] : llvm::enumerate(model.tables)) {
    waiting[index] = table.predecessors.size();
    if (waiting[index] == 0)
      order.push_back(index);
  }
  for (size_t next = 0; next < order.size(); ++next)
    for (const Edge &edge : model.tables[order[next]].successors)
      if (--waiting[edge.table] == 0)
        order.push_back(edge.table);
  return order.size() == model.tables.size() ? Error::success() : describeCycle(waiting);
}

/// Every table that is still waiting waits on another such, so a walk backwards must close a cycle.
Error Builder::describeCycle(llvm::ArrayRef<unsigned> waiting) {
  std::vector<unsigned> walk;
  std::vector<bool> seen(waiting.size());
  unsigned table = llvm::find_if(waiting, [](unsigned count) { return count; }) - waiting.begin();
  while (!seen[table]) {
    seen[table] = true;
    walk.push_back(table);
    table = llvm::find_if(model.tables[table].predecessors, [&](const Edge &edge) {
              return waiting[edge.table] != 0;
            })->table;
  }
  constexpr size_t mostShown = 20;
  std::string text = "`" + model.tableName(table) + "`";
  for (auto [shown, step] : llvm::enumerate(llvm::reverse(walk))) {
    if (step == table || shown < mostShown)
      text += " -> `" + model.tableName(step) + "`";
    else if (shown == mostShown)
      text += " -> ...";
    if (step == table)
      break;
  }
  return fault("the dependencies form a cycle: " + text);
}

Error Builder::readGroups() {
  partners.resize(model.tables.size());
  for (const Problem::Group &group : problem.groups()) {
    unsigned previous = none;
    for (const std::string &name : group.tables()) {
      auto found = tables.find(name);
      if (found == tables.end())
        return fault("a group names the unknown table `" + name + "`");
      if (previous != none) {
        partners[previous].push_back(found->second);
        partners[found->second].push_back(previous);
      }
      previous = found->second;
    }
  }
  return Error::success();
}

/// A table never ends before its predecessors, so clusters are the strongly connected components
/// of the dependencies together with the groups. This is Kosaraju's algorithm, without recursion.
void Builder::findClusters() {
  if (problem.groups().empty()) {
    for (unsigned table : order) {
      model.tables[table].cluster = model.clusters.size();
      model.clusters.push_back({table});
    }
    return;
  }
  std::vector<unsigned> finished;
  std::vector<bool> seen(order.size());
  std::vector<std::pair<unsigned, size_t>> path;
  auto enter = [&](unsigned table) {
    if (!seen[table])
      path.emplace_back(table, 0);
    seen[table] = true;
  };
  for (unsigned root : llvm::reverse(order))
    for (enter(root); !path.empty();) {
      unsigned table = path.back().first;
      size_t next = path.back().second++;
      llvm::ArrayRef<Edge> successors = model.tables[table].successors;
      if (next < successors.size()) {
        enter(successors[next].table);
      } else if (next - successors.size() < partners[table].size()) {
        enter(partners[table][next - successors.size()]);
      } else {
        finished.push_back(table);
        path.pop_back();
      }
    }

  for (Table &table : model.tables)
    table.cluster = none;
  std::vector<unsigned> pending;
  auto claim = [&](unsigned table) {
    if (model.tables[table].cluster != none)
      return;
    model.tables[table].cluster = model.clusters.size();
    pending.push_back(table);
  };
  for (unsigned root : llvm::reverse(finished)) {
    if (model.tables[root].cluster != none)
      continue;
    for (claim(root); !pending.empty();) {
      unsigned table = pending.back();
      pending.pop_back();
      for (const Edge &edge : model.tables[table].predecessors)
        claim(edge.table);
      llvm::for_each(partners[table], claim);
    }
    model.clusters.emplace_back();
  }
  for (unsigned table : order)
    model.clusters[model.tables[table].cluster].push_back(table);
}

void Builder::settleSplitting() {
  for (Table &table : model.tables) {
    bool outgrowsSmallestPart = llvm::any_of(table.shapes, [&](const Shape &shape) {
      return table.entries > shape.minUnits * shape.unitEntries;
    });
    table.splittable = table.splittable && outgrowsSmallestPart &&
                       llvm::none_of(table.predecessors, [&](const Edge &edge) {
                         return model.tables[edge.table].cluster == table.cluster;
                       });
    if (table.splittable)
      continue;
    for (Demand demand : table.lastDemands)
      addDemand(table.demands, demand);
    table.lastDemands.clear();
  }
}

} // namespace

llvm::Expected<Model> Model::build(const Problem &problem) {
  if (llvm::Error error = checkFormatVersion(problem.format_version()))
    return error;
  return Builder(problem).run();
}

StringRef kindName(DependencyKind kind) {
  switch (kind) {
  case Problem::Dependency::MATCH:
    return "match";
  case Problem::Dependency::ACTION:
    return "action";
  case Problem::Dependency::SUCCESSOR:
    return "successor";
  default:
    return "reverse-match";
  }
}

} // namespace braid::placement
