//===- Placement.cpp - Place tables in pipeline stages --------------------===//

#include "placement/Placement.h"

#include "placement/Bounds.h"
#include "placement/Formats.h"
#include "placement/Misfit.h"
#include "placement/Model.h"
#include "placement/Verifier.h"
#include "placement/placers/Placer.h"
#include "support/Suggest.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSwitch.h"

#include <algorithm>

using llvm::Error;
using llvm::Expected;
using llvm::StringRef;

namespace braid::placement {
namespace {

struct Registration {
  std::string name;
  Placer place;
};

std::vector<Registration> &registry() {
  static std::vector<Registration> placers = {
      {"ffd", placeFfd}, {"ffl", placeFfl},       {"ffls", placeFfls},
      {"ilp", placeIlp}, {"search", placeSearch}, {"exec:", placeExec},
  };
  return placers;
}

Expected<const Registration *> findPlacer(StringRef name) {
  std::string known;
  Suggester suggester(name);
  for (const Registration &placer : registry()) {
    bool takesArgument = placer.name.ends_with(':');
    if (takesArgument ? name.starts_with(placer.name) && name.rtrim() != placer.name
                      : name == placer.name)
      return &placer;
    suggester.consider(placer.name);
    known += (known.empty() ? "`" : ", `") + placer.name + (takesArgument ? "COMMAND`" : "`");
  }
  return llvm::createStringError("unknown placer `" + name + "`; the placers are " + known +
                                 suggester.hint());
}

/// Puts the tables of a verified solution in the problem's order, and their parts in stage order.
void putInOrder(const Problem &problem, Solution &solution) {
  auto &tables = *solution.mutable_tables();
  if (!llvm::equal(problem.tables(), tables,
                   [](const auto &a, const auto &b) { return a.name() == b.name(); })) {
    llvm::DenseMap<StringRef, size_t> position;
    for (auto [index, table] : llvm::enumerate(problem.tables()))
      position[table.name()] = index;
    std::sort(tables.pointer_begin(), tables.pointer_end(),
              [&](const Solution::Table *a, const Solution::Table *b) {
                return position[a->name()] < position[b->name()];
              });
  }
  for (Solution::Table &table : tables)
    std::sort(table.mutable_parts()->pointer_begin(), table.mutable_parts()->pointer_end(),
              [](const Solution::Part *a, const Solution::Part *b) {
                return std::pair(a->stage(), StringRef(a->memory())) <
                       std::pair(b->stage(), StringRef(b->memory()));
              });
}

/// Verifies `solution` and fills in its figures. Whatever figures it had are not trusted.
Error complete(Solution &solution, const Problem &problem, const Bounds &bounds, StringRef placer,
               Objective objective, double placerBound) {
  if (Error error = checkFormatVersion(solution.format_version()))
    return error;
  solution.set_format_version(formatVersion);
  Expected<Measures> measures = verify(problem, solution);
  if (!measures)
    return measures.takeError();
  putInOrder(problem, solution);
  double value = measures->of(objective), bound = std::max(bounds.of(objective), placerBound);
  // Power is a sum of fractions, in another order than its bound.
  bool isOptimal = value <= bound * (1 + 1e-7);
  if (isOptimal && bound <= value * (1 + 1e-7))
    bound = value;
  solution.set_stages_lower_bound(objective == Objective::Stages ? static_cast<int64_t>(bound)
                                                                 : bounds.stages());
  solution.set_latency_cycles(measures->latency);
  solution.set_power_watts(measures->watts);
  solution.set_placer(placer.str());
  solution.set_objective(objectiveName(objective).str());
  solution.set_lower_bound(bound);
  solution.set_gap(isOptimal ? 0 : (value - bound) / value);
  solution.set_optimal(isOptimal);
  return Error::success();
}

} // namespace

std::optional<Objective> parseObjective(StringRef name) {
  return llvm::StringSwitch<std::optional<Objective>>(name)
      .Case("stages", Objective::Stages)
      .Case("latency", Objective::Latency)
      .Case("power", Objective::Power)
      .Default(std::nullopt);
}

StringRef objectiveName(Objective objective) {
  if (objective == Objective::Power)
    return "power";
  return objective == Objective::Stages ? "stages" : "latency";
}

void registerPlacer(StringRef name, Placer placer) {
  llvm::erase_if(registry(), [&](const Registration &known) { return known.name == name; });
  registry().push_back({name.str(), placer});
}

Error checkPlacerName(StringRef name) { return findPlacer(name).takeError(); }

Expected<Result> solve(const Problem &problem, const SolveOptions &options) {
  Expected<const Registration *> placer = findPlacer(options.placer);
  if (!placer)
    return placer.takeError();
  if ((*placer)->place == placeExec && !options.allowCommands)
    return llvm::createStringError("`exec:` placers are not allowed here");
  Expected<Model> model = Model::build(problem);
  if (!model)
    return model.takeError();

  Result result;
  Bounds bounds(*model);
  if (std::optional<Misfit> misfit = proveMisfit(*model, bounds)) {
    *result.mutable_misfit() = std::move(*misfit);
    return result;
  }
  if (options.objective != Objective::Stages)
    bounds.strengthen(options.objective, options.timeLimit ? thoroughWork : options.work);

  auto report = [&](Solution solution) {
    // A wrong one is reported as an error below, if it is the placer's last word.
    if (!errorToBool(complete(solution, problem, bounds, options.placer, options.objective, 0)))
      options.onImprovement(solution);
  };
  Task task{*model, bounds, options};
  if (options.onImprovement)
    task.report = report;
  Expected<Answer> answer = model->tables.empty() ? Answer{Solution()} : (*placer)->place(task);
  if (!answer)
    return llvm::createStringError("placer `" + options.placer + "` " +
                                   toString(answer.takeError()));

  if (!answer->solution) {
    bool proved = answer->provedMisfit || bounds.stages() > model->stages;
    *result.mutable_misfit() =
        explainMisfit(*model, bounds, proved,
                      proved ? std::max(bounds.stages(), model->stages + 1) : answer->stagesNeeded);
    return result;
  }
  if (Error error = complete(*answer->solution, problem, bounds, options.placer, options.objective,
                             answer->lowerBound))
    return llvm::createStringError("placer `" + options.placer +
                                   "` gave a wrong answer: " + toString(std::move(error)));
  *result.mutable_solution() = std::move(*answer->solution);
  return result;
}

Expected<Solution> adopt(const Problem &problem, const Solution &solution, Objective objective) {
  Expected<Model> model = Model::build(problem);
  if (!model)
    return model.takeError();
  Bounds bounds(*model);
  if (!bounds.hopelessTable())
    bounds.strengthen(objective, quickWork);
  Solution adopted = solution;
  if (Error error = complete(adopted, problem, bounds, solution.placer(), objective, 0))
    return error;
  return adopted;
}

} // namespace braid::placement
