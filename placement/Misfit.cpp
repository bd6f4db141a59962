//===- Misfit.cpp - Say why a problem does not fit ------------------------===//

#include "placement/Misfit.h"

#include "placement/Packing.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <algorithm>

using llvm::formatv;

namespace braid::placement {
namespace {

struct User {
  unsigned table;
  int64_t amount;
};

int64_t totalOf(llvm::ArrayRef<User> users) {
  int64_t total = 0;
  for (const User &user : users)
    total += user.amount;
  return total;
}

void setShortage(Misfit &misfit, const Model &model, unsigned resource, int64_t stages,
                 std::vector<User> users) {
  constexpr size_t mostUsers = 8;
  Misfit::Shortage &shortage = *misfit.mutable_shortage();
  shortage.set_resource(model.resourceName(resource));
  shortage.set_needed(totalOf(users));
  shortage.set_available(stages * model.capacity[resource]);
  shortage.set_stages(stages);
  llvm::sort(users, [](const User &a, const User &b) {
    return std::pair(-a.amount, a.table) < std::pair(-b.amount, b.table);
  });
  for (const User &user : llvm::ArrayRef(users).take_front(mostUsers))
    if (user.amount > 0) {
      Misfit::User &entry = *shortage.add_users();
      entry.set_table(model.tableName(user.table));
      entry.set_amount(user.amount);
    }
}

Misfit makeMisfit(const Model &model, bool proved, int64_t stagesNeeded) {
  Misfit misfit;
  misfit.set_proved(proved);
  misfit.set_stages_needed(std::min<int64_t>(stagesNeeded, UINT32_MAX));
  misfit.set_stages_available(model.stages);
  return misfit;
}

/// What a table takes in its last stage if its part there has `shape` and is as small as can be.
llvm::SmallVector<int64_t, 16> lastStageUse(const Model &model, const Table &table,
                                            const Shape *shape) {
  llvm::SmallVector<int64_t, 16> use(model.capacity.size());
  take(table.demands, use.data(), -1);
  take(table.lastDemands, use.data(), -1);
  if (shape) {
    Fill fill;
    fill.add(*shape, unitsFor(*shape, table.splittable ? 1 : table.entries));
    forEachUse(table, fill, [&](unsigned resource, int64_t amount) { use[resource] += amount; });
  }
  return use;
}

Misfit explainHopelessTable(const Model &model, unsigned index) {
  const Table &table = model.tables[index];
  // Of the shapes, report the one that comes closest to fitting, and its worst resource.
  double closest = 0;
  std::optional<Demand> excess;
  for (size_t shape = 0; shape < std::max<size_t>(table.shapes.size(), 1); ++shape) {
    auto use = lastStageUse(model, table, table.shapes.empty() ? nullptr : &table.shapes[shape]);
    double worst = 0;
    std::optional<Demand> worstExcess;
    for (auto [resource, amount] : llvm::enumerate(use)) {
      double ratio =
          static_cast<double>(amount) / (static_cast<double>(model.capacity[resource]) + 1e-3);
      if (amount > model.capacity[resource] && ratio > worst) {
        worst = ratio;
        worstExcess = {static_cast<unsigned>(resource), amount};
      }
    }
    if (worstExcess && (!excess || worst < closest)) {
      closest = worst;
      excess = worstExcess;
    }
  }
  Misfit misfit = makeMisfit(model, true, 0);
  const std::string &name = model.tableName(index);
  if (!excess) {
    misfit.set_message(formatv("table `{0}` cannot be split, and has more entries than the "
                               "largest part of any of its shapes holds",
                               name));
    misfit.set_advice(formatv("give `{0}` fewer entries", name));
    Misfit::Link &link = *misfit.add_chain();
    link.set_table(name);
    link.set_stages(1);
    return misfit;
  }
  const std::string &resource = model.resourceName(excess->resource);
  setShortage(misfit, model, excess->resource, 1, {{index, excess->amount}});
  misfit.set_message(formatv("table `{0}` needs {1} of `{2}` in one stage, and a stage has {3}",
                             name, excess->amount, resource, model.capacity[excess->resource]));
  misfit.set_advice(formatv("make `{0}` use less of `{1}`, or break it up", name, resource));
  return misfit;
}

std::string groupCause(const Model &model, const Cluster &cluster) {
  for (const Problem::Group &group : model.problem->groups())
    if (group.tables_size() > 1 && llvm::any_of(cluster, [&](unsigned table) {
          return model.tableName(table) == group.tables(0);
        }))
      return group.cause();
  return {};
}

std::string because(const std::string &cause) { return cause.empty() ? "" : " (" + cause + ")"; }

const std::string &causeOf(const Model &model, const Edge &edge) {
  return model.problem->dependencies(static_cast<int>(edge.index)).cause();
}

std::optional<Misfit> proveClusterMisfit(const Model &model, const Cluster &cluster) {
  for (unsigned index : cluster)
    for (const Edge &edge : model.tables[index].predecessors) {
      if (!edge.needsLaterStage() ||
          model.tables[edge.table].cluster != model.tables[index].cluster)
        continue;
      Misfit misfit = makeMisfit(model, true, 0);
      misfit.set_message(formatv(
          "tables `{0}` and `{1}` must end in the same stage{2}, and their {3} dependency{4} "
          "keeps them apart",
          model.tableName(edge.table), model.tableName(index), because(groupCause(model, cluster)),
          kindName(edge.kind), because(causeOf(model, edge))));
      misfit.set_advice("remove the dependency, or stop the tables from sharing state");
      for (unsigned table : {edge.table, index}) {
        Misfit::Link &link = *misfit.add_chain();
        link.set_table(model.tableName(table));
        link.set_stages(1);
      }
      misfit.mutable_chain(1)->set_kind(edge.kind);
      misfit.mutable_chain(1)->set_cause(causeOf(model, edge));
      return misfit;
    }

  std::vector<std::vector<User>> users(model.capacity.size());
  for (unsigned index : cluster) {
    const Table &table = model.tables[index];
    // A whole table may lie partly in each of two memories, so then only its demands are certain.
    bool isCertain = !table.shapes.empty() && (table.splittable || !table.hasTwoMemories);
    auto least = lastStageUse(model, table, isCertain ? &table.shapes.front() : nullptr);
    for (const Shape &shape : llvm::ArrayRef(table.shapes).drop_front(!table.shapes.empty()))
      for (auto [resource, amount] : llvm::enumerate(lastStageUse(model, table, &shape)))
        least[resource] = std::min(least[resource], amount);
    for (auto [resource, amount] : llvm::enumerate(least))
      users[resource].push_back({index, amount});
  }
  for (auto [resource, capacity] : llvm::enumerate(model.capacity)) {
    if (totalOf(users[resource]) <= capacity)
      continue;
    Misfit misfit = makeMisfit(model, true, 0);
    setShortage(misfit, model, resource, 1, users[resource]);
    misfit.set_message(formatv(
        "{0} tables must end in the same stage{1}, where they need {2} of `{3}`, and a stage "
        "has {4}",
        cluster.size(), because(groupCause(model, cluster)), totalOf(users[resource]),
        model.resourceName(resource), capacity));
    misfit.set_advice("share that state among fewer tables");
    return misfit;
  }
  return std::nullopt;
}

/// Adds the longest chain of dependencies and groups to `misfit`, and returns its stages.
int64_t addLongestChain(Misfit &misfit, const Model &model, const Bounds &bounds) {
  struct Step {
    /// One more than the table's earliest last stage.
    int64_t end = 0;
    /// What holds it back: a dependency, or else another member of its cluster.
    const Edge *edge = nullptr;
    std::optional<unsigned> partner;
  };
  std::vector<Step> steps(model.tables.size());
  auto endsSooner = [&](unsigned a, unsigned b) { return steps[a].end < steps[b].end; };
  unsigned last = 0;
  for (const Cluster &cluster : model.clusters) {
    for (unsigned index : cluster) {
      Step &step = steps[index];
      step.end = bounds.span(index);
      for (const Edge &edge : model.tables[index].predecessors) {
        int64_t end = steps[edge.table].end - 1 + edge.needsLaterStage() + bounds.span(index);
        if (end > step.end)
          step = {end, &edge};
      }
    }
    unsigned latest = *llvm::max_element(cluster, endsSooner);
    for (unsigned index : cluster)
      if (endsSooner(index, latest))
        steps[index] = {steps[latest].end, nullptr, latest};
    last = std::max(last, latest, endsSooner);
  }
  for (std::optional<unsigned> index = last; index;) {
    const Step &step = steps[*index];
    Misfit::Link &link = *misfit.add_chain();
    link.set_table(model.tableName(*index));
    link.set_stages(std::min<int64_t>(bounds.span(*index), UINT32_MAX));
    if (step.edge) {
      link.set_kind(step.edge->kind);
      link.set_cause(causeOf(model, *step.edge));
    } else if (step.partner) {
      link.set_cause(groupCause(model, model.clusters[model.tables[*index].cluster]));
    }
    index = step.edge ? step.edge->table : step.partner;
  }
  std::reverse(misfit.mutable_chain()->pointer_begin(), misfit.mutable_chain()->pointer_end());
  return steps[last].end;
}

/// Adds the shortage of `crowd` to `misfit`, and describes it.
std::string addCrowd(Misfit &misfit, const Model &model, const Bounds &bounds, Crowd crowd) {
  auto usersOf = [&](const Crowd &chosen) {
    std::vector<User> users;
    for (unsigned table = 0; table < model.tables.size(); ++table)
      if (bounds.before(table) >= chosen.before && bounds.after(table) >= chosen.after)
        users.push_back({table, bounds.leastUse(table, chosen.resource)});
    return users;
  };
  // The whole chip makes the plainer argument, where it is enough.
  Crowd whole{crowd.resource};
  if (totalOf(usersOf(whole)) > model.stages * model.capacity[crowd.resource] ||
      crowd.before + crowd.after >= model.stages)
    crowd = whole;
  int64_t stages = model.stages - crowd.before - crowd.after;
  setShortage(misfit, model, crowd.resource, stages, usersOf(crowd));
  const Misfit::Shortage &shortage = misfit.shortage();
  misfit.set_advice(formatv("use less of `{0}`", shortage.resource()));
  if (!shortage.users().empty())
    *misfit.mutable_advice() += ", of which `" + shortage.users(0).table() + "` takes the most";
  if (stages == model.stages)
    return formatv("the tables need {0} of `{1}`, and the chip has {2}", shortage.needed(),
                   shortage.resource(), shortage.available());
  *misfit.mutable_advice() += "; or shorten the chains of dependencies around it";
  return formatv("the tables that dependencies confine to stages {0} to {1} need {2} of `{3}`, and "
                 "those stages have {4}",
                 crowd.before, crowd.before + stages - 1, shortage.needed(), shortage.resource(),
                 shortage.available());
}

} // namespace

std::optional<Misfit> proveMisfit(const Model &model, const Bounds &bounds) {
  for (const Cluster &cluster : model.clusters)
    if (cluster.size() > 1)
      if (std::optional<Misfit> misfit = proveClusterMisfit(model, cluster))
        return misfit;
  if (std::optional<unsigned> table = bounds.hopelessTable())
    return explainHopelessTable(model, *table);
  if (bounds.stages() > model.stages)
    return explainMisfit(model, bounds, true, bounds.stages());
  return std::nullopt;
}

Misfit explainMisfit(const Model &model, const Bounds &bounds, bool proved, int64_t stagesNeeded) {
  Misfit misfit = makeMisfit(model, proved, stagesNeeded);
  int64_t chainStages = addLongestChain(misfit, model, bounds);
  const Crowd &crowd = bounds.tightestCrowd();
  // A chain of one table is a matter of size, not of depth.
  bool blameChain =
      crowd.stages == 0 || (misfit.chain_size() > 1 && chainStages >= crowd.stages) ||
      (chainStages > model.stages && (misfit.chain_size() > 1 || crowd.stages <= model.stages));
  std::string cause;
  if (blameChain && misfit.chain_size() == 1) {
    cause = formatv("table `{0}` needs {1} stages, and the chip has {2}", misfit.chain(0).table(),
                    chainStages, model.stages);
    misfit.set_advice(formatv("give `{0}` fewer entries", misfit.chain(0).table()));
  } else if (blameChain) {
    cause = formatv("a chain of {0} dependent tables needs {1} stages, and the chip has {2}",
                    misfit.chain_size(), chainStages, model.stages);
    misfit.set_advice(chainStages > misfit.chain_size()
                          ? "shrink the tables of the chain that take several stages, or remove "
                            "one of its dependencies"
                          : "remove one of the chain's dependencies, or merge neighbours in it");
  } else {
    misfit.clear_chain();
    cause = addCrowd(misfit, model, bounds, crowd);
  }

  bool causeSuffices = blameChain ? chainStages > model.stages
                                  : misfit.shortage().needed() > misfit.shortage().available();
  if (proved && causeSuffices)
    misfit.set_message(cause);
  else if (proved)
    misfit.set_message(formatv("the tables need at least {0} stages, and the chip has {1}; at the "
                               "tightest, {2}",
                               stagesNeeded, model.stages, cause));
  else if (stagesNeeded > 0)
    misfit.set_message(formatv("the best placement found takes {0} stages, and the chip has {1}; "
                               "at the tightest, {2}",
                               stagesNeeded, model.stages, cause));
  else
    misfit.set_message("no placement was found; at the tightest, " + cause);
  return misfit;
}

} // namespace braid::placement
