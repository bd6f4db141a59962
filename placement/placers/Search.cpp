//===- Search.cpp - The default placer ------------------------------------===//
//
// Searches over the scheduler's recipes, so that every point it visits is a legal placement on a
// long enough chip. It stops as soon as it meets the lower bound.
//
//   1. The three greedy heuristics, so that it is never worse than they are.
//   2. A few better seeds, each justified: scheduled backwards in the order in which its tables
//      ended, and forwards again. That closes most gaps for the price of a few runs.
//   3. Stronger bounds.
//   4. Rounds of simulated annealing, in both directions, each finished by the repacker.
//
// A count of stages is too flat a measure to climb. The search aims at one stage fewer than its
// best, cuts each table off where that would stop being possible, and measures what is left out.
//
//===----------------------------------------------------------------------===//

#include "placement/Random.h"
#include "placement/placers/Greedy.h"
#include "placement/placers/Mutator.h"
#include "placement/placers/Placer.h"
#include "placement/placers/Repacker.h"
#include "placement/placers/Timing.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

namespace braid::placement {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Candidate {
  Recipe recipe;
  double score = infinity;
};

class Search {
public:
  explicit Search(const Task &task)
      : task(task), model(task.model), bounds(task.bounds), objective(task.options.objective),
        random(task.options.seed), scheduler(model, bounds), timing(model),
        mutator(model, bounds, random), repacker(model, random) {}

  Answer run();

private:
  void reduceStages();
  void reduceLatency();
  void reducePower();
  void setPrices();
  double weight(const Scheduler::Part &part) const;
  double size(unsigned table) const;
  Recipe seed(bool backwards, double sizeShare, double noise);
  void turnAround(Recipe &recipe);
  void justify(Recipe recipe);
  void repack(const Recipe &recipe, uint64_t work);
  void anneal(Recipe &recipe, uint64_t steps, double temperature);
  void annealInRounds(llvm::function_ref<Recipe()> freshRecipe);

  double evaluate(const Recipe &recipe, int64_t limit = Scheduler::noLimit);
  double score(const Recipe &recipe);
  double shortfall();
  double overflow(const Recipe &recipe, int64_t stages);
  double power();
  void keep(const Recipe &recipe);
  Solution currentSolution() const;
  Answer answer();
  bool isDone() const;
  bool fits() const { return best || repacked; }

  const Task &task;
  const Model &model;
  Bounds &bounds;
  const Objective objective;
  Random random;
  Scheduler scheduler;
  Timing timing;
  Mutator mutator;
  Repacker repacker;
  const Clock::time_point started = Clock::now();
  uint64_t runs = 0;

  /// What is being reduced now. Other objectives start with stages, until the tables fit.
  Objective aim = Objective::Stages;
  /// The tables that add to the score of the last run.
  std::vector<unsigned> culprits;
  /// The lowest score for the present aim.
  Candidate leader;
  int64_t fewestStages = std::numeric_limits<int64_t>::max();

  /// The best that fits the chip, by `objective`.
  std::optional<Recipe> best;
  double bestValue = infinity;
  /// A recipe gives the same placement only at the same prices.
  llvm::SmallVector<double, 16> bestPrices;
  /// Whether `scheduler` still holds the best placement.
  bool bestIsCurrent = false;
  /// A placement that fits, if the repacker has found one since `best`.
  std::optional<Solution> repacked;
};

bool Search::isDone() const {
  if (aim == Objective::Stages) {
    if (fewestStages <= bounds.stages() || bounds.stages() > model.stages ||
        (fits() && objective != aim))
      return true;
  } else if (bestValue <= bounds.of(aim) * (1 + 1e-9)) {
    return true;
  }
  if (std::optional<double> limit = task.options.timeLimit)
    return std::chrono::duration<double>(Clock::now() - started).count() >= *limit;
  uint64_t budget = fits() ? task.options.work : std::max(task.options.work, thoroughWork);
  // A small problem has few recipes, and need not use a budget meant for large ones.
  return scheduler.work >= budget || runs >= budget / 1500 * model.tables.size();
}

/// Makes scarce resources dear, going by the last run.
void Search::setPrices() {
  llvm::SmallVector<int64_t, 16> used(model.capacity.size());
  for (const Scheduler::Part &part : scheduler.parts()) {
    const Table &table = model.tables[part.table];
    take(table.demands, used.data(), -1);
    forEachUse(table, part.fill,
               [&](unsigned resource, int64_t amount) { used[resource] += amount; });
  }
  for (auto [price, amount, capacity] : llvm::zip(scheduler.prices, used, model.capacity)) {
    double perStage = std::max(1.0, static_cast<double>(capacity));
    double load = static_cast<double>(amount) / perStage / static_cast<double>(scheduler.stages());
    price = (0.02 + load * load) / perStage;
  }
}

double Search::weight(const Scheduler::Part &part) const {
  const Table &table = model.tables[part.table];
  double sum = 0;
  auto add = [&](unsigned resource, int64_t amount) {
    sum += scheduler.prices[resource] * static_cast<double>(amount);
  };
  for (Demand demand : table.demands)
    add(demand.resource, demand.amount);
  forEachUse(table, part.fill, add);
  return sum;
}

/// Roughly the stages' worth of scarce resources that a table takes.
double Search::size(unsigned index) const {
  const Table &table = model.tables[index];
  Fill fill;
  if (!table.shapes.empty())
    fill.add(table.shapes[0], unitsFor(table.shapes[0], table.entries));
  return weight({index, 0, fill});
}

/// How much of the last run lies too late for it to fit in `stages`.
double Search::overflow(const Recipe &recipe, int64_t stages) {
  double sum = 0;
  int64_t last = scheduler.stages() - 1;
  for (const Scheduler::Part &part : scheduler.parts()) {
    int64_t stage = scheduler.stageOfSlot()[part.slot];
    int64_t lateness = recipe.backwards ? last - stage + bounds.before(part.table) + 1 - stages
                                        : stage + bounds.after(part.table) + 1 - stages;
    if (lateness <= 0)
      continue;
    sum += static_cast<double>(lateness) * (weight(part) + 0.01);
    culprits.push_back(part.table);
  }
  return sum;
}

double Search::power() {
  double watts = 0;
  for (const Scheduler::Part &part : scheduler.parts())
    watts += wattsOf(model.tables[part.table], part.fill);
  return watts;
}

Solution Search::currentSolution() const {
  return objective == Objective::Latency ? scheduler.solution(timing.renumbering())
                                         : scheduler.solution();
}

void Search::keep(const Recipe &recipe) {
  best = recipe;
  repacked.reset();
  bestPrices = scheduler.prices;
  bestIsCurrent = true;
  if (task.report)
    task.report(currentSolution());
}

Answer Search::answer() {
  if (repacked)
    return {std::move(repacked)};
  if (!best) {
    bool anyAttempt = fewestStages != std::numeric_limits<int64_t>::max();
    return {.stagesNeeded = anyAttempt ? fewestStages : 0};
  }
  if (!bestIsCurrent) {
    scheduler.prices = bestPrices;
    evaluate(Recipe(*best));
  }
  return {currentSolution()};
}

/// What the last run left out, in stages' worth of scarce resources.
double Search::shortfall() {
  double sum = 0;
  for (auto [table, entries] : scheduler.shortfalls()) {
    double share = static_cast<double>(entries) / static_cast<double>(model.tables[table].entries);
    sum += 0.01 + share * size(table);
    culprits.push_back(table);
  }
  return sum;
}

/// Scores a recipe for the present aim. Lower is better.
double Search::score(const Recipe &recipe) {
  if (aim != Objective::Stages)
    return evaluate(recipe);
  bool anyAttempt = fewestStages != std::numeric_limits<int64_t>::max();
  double missing = evaluate(recipe, anyAttempt ? fewestStages - 1 : Scheduler::noLimit);
  // A recipe that meets the aim sets the next one.
  while (missing == 0 && fewestStages > bounds.stages())
    missing = evaluate(recipe, fewestStages - 1);
  if (missing < leader.score)
    leader = {recipe, missing};
  return missing;
}

/// Runs the recipe, and keeps it if it is the best so far. While stages are the aim, the result is
/// what did not fit in `limit`.
double Search::evaluate(const Recipe &recipe, int64_t limit) {
  ++runs;
  culprits.clear();
  bestIsCurrent = false;
  if (!scheduler.run(recipe, limit))
    return infinity;
  if (!scheduler.shortfalls().empty())
    return shortfall();
  int64_t stages = scheduler.stages();
  auto value = static_cast<double>(stages);
  if (objective == Objective::Latency) {
    value = static_cast<double>(timing.measure(scheduler));
    scheduler.work += model.tables.size() + model.edgeCount / 4 + stages * model.pipelines;
  } else if (objective == Objective::Power) {
    value = power();
  }
  if (stages <= model.stages && value < bestValue * (1 - 1e-12)) {
    bestValue = value;
    keep(recipe);
  }

  if (aim == Objective::Stages) {
    if (stages < fewestStages || leader.recipe.order.empty())
      leader = {recipe, infinity};
    fewestStages = std::min(fewestStages, stages);
    return 0;
  }
  // Running a little over is allowed on the way, since the best placements are tight.
  double excess = stages > model.stages ? overflow(recipe, model.stages) : 0;
  value *= 1 + (excess > 0 ? 0.03 + 0.3 * excess : 0);
  // Among equal latencies, fewer stages leave more room to move.
  if (aim == Objective::Latency)
    value += 0.02 * static_cast<double>(stages);
  if (value < leader.score)
    leader = {recipe, value};
  return value;
}

/// Ranks tables by how much must follow them: the longest chain, plus a share of their own size.
Recipe Search::seed(bool backwards, double sizeShare, double noise) {
  std::vector<double> rank(model.tables.size());
  for (unsigned table = 0; table < rank.size(); ++table) {
    int64_t chain = bounds.span(table) + (backwards ? bounds.before(table) : bounds.after(table));
    rank[table] = static_cast<double>(chain) + sizeShare * size(table) + noise * random.fraction();
  }
  scheduler.work += 2 * model.tables.size() + model.edgeCount / 4;
  return {.order = orderByRank(model, backwards, [&](unsigned table) { return rank[table]; }),
          .backwards = backwards};
}

/// Reverses the recipe of the last run, so that what ended last comes first.
void Search::turnAround(Recipe &recipe) {
  recipe.backwards = !recipe.backwards;
  recipe.order = orderByRank(model, recipe.backwards, [&](unsigned table) {
    return static_cast<double>(scheduler.lastSlot(table)) + std::min(0.9, 0.3 * size(table));
  });
  recipe.reserves = false;
  for (auto &choices : recipe.choices)
    for (Choice &choice : choices)
      choice.skip = 0;
  scheduler.work += 2 * model.tables.size() + model.edgeCount / 4;
}

void Search::justify(Recipe recipe) {
  for (int pass = 0; pass < 4 && !isDone() && evaluate(recipe) != infinity; ++pass)
    turnAround(recipe);
}

/// `temperature` is in stages while they are the aim, and otherwise relative to the score.
void Search::anneal(Recipe &recipe, uint64_t steps, double temperature) {
  double current = score(recipe);
  std::vector<unsigned> blamed = culprits;
  for (uint64_t step = 0; step < steps && !isDone(); ++step) {
    int64_t stagesBefore = fewestStages;
    mutator.mutate(recipe, blamed, aim != Objective::Stages);
    scheduler.work += model.tables.size() / 8;
    double changed = score(recipe);
    double cooling = 1 - static_cast<double>(step) / static_cast<double>(steps);
    double slack = -temperature * cooling * std::log(1 - random.fraction());
    if (changed <= current + slack * (aim == Objective::Stages ? 1 : current) ||
        fewestStages < stagesBefore) {
      current = changed;
      blamed = culprits;
    } else {
      mutator.undo(recipe);
    }
  }
}

/// Tries to finish what the recipe leaves undone, for as long as that succeeds.
void Search::repack(const Recipe &recipe, uint64_t work) {
  while (!isDone() && score(recipe) != infinity && !scheduler.shortfalls().empty() &&
         repacker.run(scheduler, recipe.backwards, fewestStages - 1, scheduler.work,
                      scheduler.work + work)) {
    scheduler.adopt(repacker.parts());
    fewestStages = scheduler.stages();
    leader.score = infinity;
    if (fewestStages > model.stages)
      continue;
    repacked = scheduler.solution();
    if (objective == Objective::Stages) {
      bestValue = static_cast<double>(fewestStages);
      if (task.report)
        task.report(*repacked);
    }
  }
}

void Search::annealInRounds(llvm::function_ref<Recipe()> freshRecipe) {
  double temperature = aim == Objective::Power ? 0.01 : 0.02;
  double steps = 10 * static_cast<double>(std::min<size_t>(model.tables.size(), 20));
  for (unsigned round = 0; !isDone(); ++round) {
    Recipe recipe = leader.recipe.order.empty() || round % 3 == 2 ? freshRecipe() : leader.recipe;
    if (round % 3 == 1 && evaluate(recipe) != infinity)
      turnAround(recipe);
    uint64_t workBefore = scheduler.work;
    anneal(recipe, static_cast<uint64_t>(steps), temperature * (0.2 + random.fraction()));
    if (aim == Objective::Stages)
      repack(recipe, 2 * (scheduler.work - workBefore));
    steps = std::min(steps * 1.25, 400 * static_cast<double>(model.tables.size()));
  }
}

void Search::reduceStages() {
  if (scheduler.stages() > 0)
    setPrices();
  leader = {};
  justify(seed(false, 0.5, 0));
  if (isDone())
    return;
  scheduler.work +=
      bounds.strengthen(Objective::Stages, (best ? task.options.work : thoroughWork) / 4);
  leader = {};
  justify(seed(true, 0.5, 0));
  justify(seed(false, 3, 0));
  if (!leader.recipe.order.empty())
    repack(Recipe(leader.recipe), std::min(task.options.work / 2, 4000 * model.tables.size()));
  annealInRounds([&] { return seed(random.chance(0.5), 3 * random.fraction(), 2); });
}

void Search::reduceLatency() {
  // Slots as short as a cycle give the lowest latency and the most stages, so coarser ones are
  // tried too.
  auto withGaps = [&](Recipe recipe, int64_t coarseness) {
    int64_t cycles = std::max({int64_t{1}, model.stageDelay, model.delays.match / 32}) * coarseness;
    auto slots = [&](int64_t delay) { return std::clamp<int64_t>(ceilDiv(delay, cycles), 1, 32); };
    recipe.gaps = {slots(model.delays.match), slots(model.delays.action)};
    return recipe;
  };
  for (int64_t coarseness : {1, 3, 6, 1000})
    justify(withGaps(seed(false, 0.5, 0), coarseness));
  annealInRounds([&] {
    constexpr int64_t coarseness[] = {1, 1, 3, 6, 1000, 1000};
    return withGaps(seed(random.chance(0.5), 3 * random.fraction(), 2),
                    coarseness[random.below(std::size(coarseness))]);
  });
}

void Search::reducePower() {
  auto frugally = [&](Recipe recipe, bool followsLayouts) {
    recipe.frugal = true;
    recipe.choices.assign(model.tables.size(), {});
    for (auto [table, choices] : llvm::enumerate(recipe.choices))
      if (followsLayouts)
        for (int64_t entries : bounds.frugalLayout(table))
          choices.push_back({.entries = static_cast<uint32_t>(entries)});
      else
        choices.push_back({.style = {.spill = Spill::Never}, .leastEighths = 4});
    return recipe;
  };
  justify(frugally(seed(false, 0.5, 0), true));
  justify(frugally(seed(false, 3, 0), true));
  justify(frugally(seed(false, 0.5, 0), false));
  annealInRounds([&] {
    return frugally(seed(random.chance(0.5), 3 * random.fraction(), 2), random.chance(0.6));
  });
}

Answer Search::run() {
  for (Heuristic heuristic : heuristics) {
    evaluate(greedyRecipe(model, bounds, heuristic));
    if (objective == Objective::Stages && fewestStages <= bounds.stages())
      return answer();
  }
  reduceStages();
  if (best && objective != Objective::Stages) {
    aim = objective;
    leader = {};
    evaluate(Recipe(*best));
    objective == Objective::Latency ? reduceLatency() : reducePower();
  }
  return answer();
}

} // namespace

llvm::Expected<Answer> placeSearch(const Task &task) { return Search(task).run(); }

} // namespace braid::placement
