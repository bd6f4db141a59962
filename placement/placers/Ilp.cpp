//===- Ilp.cpp - Placement as an integer program --------------------------===//
//
// Each table has two step functions over the stages: whether it has started, and whether it has
// ended. A dependency then compares two variables in each stage, which gives a much tighter
// relaxation than comparing stage numbers.
//
// The model takes nothing from `Bounds` and starts from greedy, not from `search`, so that it is an
// independent check of both.
//
//===----------------------------------------------------------------------===//

#include "placement/placers/Ilp.h"

#include "placement/Misfit.h"
#include "placement/Verifier.h"
#include "placement/placers/Cbc.h"
#include "placement/placers/Placer.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <algorithm>
#include <cmath>

using llvm::formatv;

namespace braid::placement {
namespace {

double real(int64_t value) { return static_cast<double>(value); }

/// Counts only the table's own blocks, so that it is plainly no more than the truth.
int64_t leastStages(const Model &model, const Table &table) {
  int64_t mostOnSide[2] = {};
  for (const Shape &shape : table.shapes)
    mostOnSide[shape.side] =
        std::max(mostOnSide[shape.side],
                 model.capacity[shape.memory] / shape.unitBlocks * shape.unitEntries);
  return table.splittable
             ? ceilDiv(table.entries, std::max<int64_t>(mostOnSide[0] + mostOnSide[1], 1))
             : 1;
}

class Formulation {
public:
  /// Uses stages below `horizon` only.
  Formulation(const Model &model, Objective objective, int64_t horizon);

  /// The values of the integer variables that describe `solution`.
  std::vector<double> encode(const Solution &solution) const;
  Solution decode(llvm::ArrayRef<double> values) const;

  LinearProgram program;

private:
  /// A table in one stage.
  struct Cell {
    Sum started, ended, present;
    /// For each shape, whether it is used and how many units it has.
    llvm::SmallVector<Sum, 0> used, units;
    llvm::SmallVector<Sum, 0> storageUnits;
  };

  /// The stages that chains of dependencies leave a table.
  struct Window {
    int64_t first = 0, last = 0;
    std::vector<Cell> cells;
  };

  void findWindows();
  void addTable(unsigned index);
  Sum addMemory(unsigned index, int64_t stage, Cell &cell);
  void addDependencies();
  Sum stagesUsed();
  Sum latency(unsigned pipeline);

  Sum step(unsigned table, int64_t stage, Sum Cell::*function) const {
    const Window &window = windows[table];
    if (stage < window.first)
      return 0;
    return stage >= window.last ? 1 : window.cells[stage - window.first].*function;
  }
  Sum started(unsigned table, int64_t stage) const { return step(table, stage, &Cell::started); }
  Sum ended(unsigned table, int64_t stage) const { return step(table, stage, &Cell::ended); }

  void charge(int64_t stage, unsigned resource, const Sum &amount) {
    use[stage * model.capacity.size() + resource] += amount;
  }
  void charge(int64_t stage, const Demands &demands, const Sum &when) {
    for (Demand demand : demands)
      charge(stage, demand.resource, real(demand.amount) * when);
  }

  const Model &model;
  int64_t horizon;
  std::vector<Window> windows;
  /// By stage, then by resource.
  std::vector<Sum> use;
  /// For the objective of stages: whether each is needed.
  std::vector<Sum> needed;
  Sum watts;
};

Formulation::Formulation(const Model &model, Objective objective, int64_t horizon)
    : model(model), horizon(horizon), use(horizon * model.capacity.size()) {
  findWindows();
  for (unsigned table = 0; table < windows.size(); ++table)
    addTable(table);
  addDependencies();
  Sum goal = objective == Objective::Stages ? stagesUsed() : 0;
  if (objective == Objective::Power)
    goal = watts;
  if (objective == Objective::Latency)
    for (unsigned pipeline = 0; pipeline < model.pipelines; ++pipeline)
      goal += latency(pipeline);
  for (auto [index, amount] : llvm::enumerate(use)) {
    size_t stage = index / model.capacity.size();
    program.require("capacity", amount,
                    real(model.capacity[index % model.capacity.size()]) *
                        (needed.empty() ? 1 : needed[stage]));
  }
  program.minimize(goal);
}

void Formulation::findWindows() {
  windows.assign(model.tables.size(), {0, horizon - 1});
  auto distance = [&](const Edge &edge) {
    return leastStages(model, model.tables[edge.table]) - 1 + edge.needsLaterStage();
  };
  for (const Cluster &cluster : model.clusters)
    for (unsigned table : cluster)
      for (const Edge &edge : model.tables[table].predecessors)
        windows[table].first =
            std::max(windows[table].first, windows[edge.table].first + distance(edge));
  for (const Cluster &cluster : llvm::reverse(model.clusters))
    for (unsigned table : llvm::reverse(cluster))
      for (const Edge &edge : model.tables[table].successors)
        windows[table].last =
            std::min(windows[table].last, windows[edge.table].last - distance(edge));
}

void Formulation::addTable(unsigned index) {
  const Table &table = model.tables[index];
  Window &window = windows[index];
  if (window.first > window.last)
    return program.require("window", 1, 0);
  Sum slots, parts;
  int64_t span = leastStages(model, table);
  for (int64_t stage = window.first; stage <= window.last; ++stage) {
    auto binary = [&](const char *name) {
      return program.addVariable(formatv("{0}_t{1}_s{2}", name, index, stage), 1, true);
    };
    Cell &cell = window.cells.emplace_back();
    cell.ended = stage == window.last ? 1 : binary("ended");
    cell.started = table.splittable && stage < window.last ? binary("started") : cell.ended;
    Sum endsHere = cell.ended - ended(index, stage - 1);
    program.require("step", 0, endsHere);
    cell.present = table.splittable ? binary("present") : endsHere;
    if (table.splittable) {
      Sum startsHere = cell.started - started(index, stage - 1);
      program.require("step", 0, startsHere);
      program.require("extent", startsHere, cell.present);
      program.require("extent", endsHere, cell.present);
      program.require("extent", cell.present, cell.started - ended(index, stage - 1));
    }
    if (span > 1)
      program.require("span", cell.ended, started(index, stage - span + 1));
    parts += cell.present;
    charge(stage, table.demands, cell.present);
    charge(stage, table.lastDemands, endsHere);
    if (table.shapes.empty())
      continue;
    Sum slotsHere = addMemory(index, stage, cell);
    if (table.splittable)
      slots += slotsHere;
    else
      program.require("entries", real(table.entries) * cell.present, slotsHere);
  }
  if (!table.splittable)
    return;
  program.require("entries", real(table.entries), slots);
  program.require("span", real(span), parts);
}

/// Returns the entries that the stage holds.
Sum Formulation::addMemory(unsigned index, int64_t stage, Cell &cell) {
  const Table &table = model.tables[index];
  Sum slots, usedOnSide[2];
  int64_t mostOnSide[2] = {};
  for (auto [number, shape] : llvm::enumerate(table.shapes)) {
    std::string suffix = formatv("_t{0}_s{1}_k{2}", index, stage, number);
    int64_t enough = std::max(shape.minUnits, ceilDiv(table.entries, shape.unitEntries));
    int64_t most =
        std::min({enough, shape.maxUnits, model.capacity[shape.memory] / shape.unitBlocks});
    Sum used =
        table.shapes.size() == 1 ? cell.present : program.addVariable("used" + suffix, 1, true);
    bool isFixed = most == shape.minUnits;
    Sum units =
        isFixed ? real(most) * used : program.addVariable("units" + suffix, real(most), true);
    program.require("units", real(shape.minUnits) * used, units);
    program.require("units", units, real(most) * used);
    charge(stage, shape.memory, real(shape.unitBlocks) * units);
    charge(stage, shape.demands, used);
    watts += shape.partWatts * used + shape.unitWatts * units;
    slots += real(shape.unitEntries) * units;
    usedOnSide[shape.side] += used;
    mostOnSide[shape.side] = std::max(mostOnSide[shape.side], most * shape.unitEntries);
    cell.used.push_back(used);
    cell.units.push_back(units);
  }
  for (const Sum &used : usedOnSide)
    program.require("shape", used, cell.present);
  program.require("shape", cell.present, usedOnSide[0] + usedOnSide[1]);

  watts += table.storageWatts * cell.present;
  for (auto [number, storage] : llvm::enumerate(table.storage)) {
    Sum units =
        program.addVariable(formatv("storage{0}_t{1}_s{2}", number, index, stage),
                            real(ceilDiv(mostOnSide[0] + mostOnSide[1], storage.unitWords)), true);
    program.require("storage", slots, real(storage.unitWords) * units);
    program.require("storage", cell.present, units);
    charge(stage, storage.memory, real(storage.unitBlocks) * units);
    cell.storageUnits.push_back(units);
  }
  return slots;
}

void Formulation::addDependencies() {
  for (auto [index, table] : llvm::enumerate(model.tables))
    for (const Edge &edge : table.predecessors)
      for (int64_t stage = windows[index].first; stage <= windows[index].last; ++stage)
        program.require("dependency", started(index, stage),
                        ended(edge.table, stage - edge.needsLaterStage()));
  for (const Cluster &cluster : model.clusters)
    for (unsigned member : llvm::drop_begin(cluster))
      for (int64_t stage = 0; stage < horizon; ++stage)
        program.require("group", ended(member, stage), ended(cluster.front(), stage), true);
}

Sum Formulation::stagesUsed() {
  Sum total;
  for (int64_t stage = 0; stage < horizon; ++stage) {
    needed.push_back(program.addVariable(formatv("needed_s{0}", stage), 1, true));
    total += needed.back();
    for (unsigned table = 0; table < windows.size(); ++table)
      program.require("needed", 1 - ended(table, stage - 1 - (horizon - 1 - windows[table].last)),
                      needed.back());
  }
  return total;
}

Sum Formulation::latency(unsigned pipeline) {
  double other = real(model.stageDelay);
  double longest = real(std::max(model.delays.match, model.delays.action));
  std::vector<Sum> start = {0};
  for (int64_t stage = 1; stage < horizon; ++stage) {
    start.push_back(program.addVariable(formatv("cycle_p{0}_s{1}", pipeline, stage),
                                        real(stage) * longest, false));
    program.require("clock", start[stage - 1] + other, start[stage]);
    program.require("clock", start[stage], start[stage - 1] + longest);
  }
  // The cycles at which each table's first and last stages start.
  double never = real(horizon) * longest;
  std::vector<Sum> begin(windows.size()), end(windows.size());
  Sum exit = program.addVariable(formatv("exit_p{0}", pipeline), never + real(model.stages) * other,
                                 false);
  for (auto [index, window] : llvm::enumerate(windows)) {
    if (model.tables[index].pipeline != pipeline)
      continue;
    begin[index] = program.addVariable(formatv("begin_t{0}", index), never, false);
    end[index] = program.addVariable(formatv("end_t{0}", index), never, false);
    Sum extraStages, stagesAfter = real(model.stages - 1 - window.first);
    for (int64_t stage = window.first; stage <= window.last; ++stage) {
      // If a table starts `n` stages after this one, that is at most `n * longest` cycles later.
      Sum stagesToStart, stagesSinceEnd;
      for (int64_t later = stage; later < window.last; ++later)
        stagesToStart += 1 - started(index, later);
      for (int64_t earlier = window.first; earlier < stage; ++earlier)
        stagesSinceEnd += ended(index, earlier);
      program.require("begin", begin[index], start[stage] + longest * stagesToStart);
      program.require("end", start[stage] - longest * stagesSinceEnd, end[index]);
      extraStages += started(index, stage) - ended(index, stage);
      stagesAfter += ended(index, stage) - 1;
    }
    program.require("length", begin[index] + other * extraStages, end[index]);
    program.require("exit", end[index] + (model.exitsEarly ? 0 : other) * stagesAfter, exit);
  }
  for (auto [index, table] : llvm::enumerate(model.tables))
    for (const Edge &edge : table.predecessors)
      if (table.pipeline == pipeline && model.tables[edge.table].pipeline == pipeline)
        program.require("delay", end[edge.table] + real(model.delays.of(edge)), begin[index]);
  if (!model.exitsEarly)
    program.require("exit", start.back() + real(model.stages - horizon) * other, exit);
  return exit + real(model.exitDelay);
}

std::vector<double> Formulation::encode(const Solution &solution) const {
  std::vector<double> values(program.variables.size());
  // Sums of several variables, or multiples of one, follow from the others.
  auto set = [&](const Sum &sum, int64_t value) {
    if (sum.terms.size() == 1 && sum.terms[0].weight == 1 && sum.constant == 0)
      values[sum.terms[0].variable] = real(value);
  };
  for (auto [stage, sum] : llvm::enumerate(needed))
    set(sum, stage < solution.stages());
  for (auto [table, window, given] : llvm::zip(model.tables, windows, solution.tables())) {
    auto [first, last] = std::minmax_element(
        given.parts().begin(), given.parts().end(),
        [](const Solution::Part &a, const Solution::Part &b) { return a.stage() < b.stage(); });
    for (auto [offset, cell] : llvm::enumerate(window.cells)) {
      int64_t stage = window.first + static_cast<int64_t>(offset), slots = 0;
      set(cell.started, stage >= first->stage());
      set(cell.ended, stage >= last->stage());
      for (const Solution::Part &part : given.parts())
        for (auto [shape, used, units] : llvm::zip(table.shapes, cell.used, cell.units))
          if (part.stage() == stage && part.unit_blocks() == shape.unitBlocks &&
              part.memory() == model.resourceName(shape.memory)) {
            set(cell.present, 1);
            set(used, 1);
            set(units, part.units());
            slots += part.units() * shape.unitEntries;
          }
      for (auto [storage, units] : llvm::zip(table.storage, cell.storageUnits))
        set(units, ceilDiv(slots, storage.unitWords));
    }
  }
  return values;
}

Solution Formulation::decode(llvm::ArrayRef<double> values) const {
  auto whole = [&](const Sum &sum) { return std::llround(sum.valueAt(values)); };
  Solution solution;
  for (auto [index, window] : llvm::enumerate(windows)) {
    Solution::Table &written = *solution.add_tables();
    written.set_name(model.tableName(index));
    for (auto [offset, cell] : llvm::enumerate(window.cells)) {
      if (whole(cell.present) == 0)
        continue;
      auto stage = static_cast<uint32_t>(window.first + offset);
      solution.set_stages(std::max(solution.stages(), stage + 1));
      if (cell.units.empty())
        written.add_parts()->set_stage(stage);
      for (auto [shape, units] : llvm::zip(model.tables[index].shapes, cell.units)) {
        if (whole(units) == 0)
          continue;
        Solution::Part &part = *written.add_parts();
        part.set_stage(stage);
        part.set_memory(model.resourceName(shape.memory));
        part.set_unit_blocks(shape.unitBlocks);
        part.set_units(whole(units));
      }
    }
  }
  return solution;
}

struct Incumbent {
  std::optional<Solution> solution;
  double value = 0;

  /// Keeps `candidate` if it is legal and better.
  llvm::Error offer(const Task &task, Solution candidate) {
    llvm::Expected<Measures> measures = verify(*task.model.problem, candidate);
    if (!measures)
      return llvm::createStringError("gave a wrong answer: " + toString(measures.takeError()));
    if (solution && measures->of(task.options.objective) >= value)
      return llvm::Error::success();
    solution = std::move(candidate);
    value = measures->of(task.options.objective);
    if (task.report)
      task.report(*solution);
    return llvm::Error::success();
  }
};

llvm::Expected<Incumbent> bestGreedy(const Task &task) {
  Incumbent best;
  for (auto place : {placeFfl, placeFfls, placeFfd})
    if (std::optional<Solution> solution = llvm::cantFail(place(task)).solution)
      if (llvm::Error error = best.offer(task, std::move(*solution)))
        return error;
  return best;
}

llvm::Error checkSize(const Model &model, Objective objective, int64_t horizon) {
  uint64_t size = model.edgeCount;
  for (const Table &table : model.tables)
    size += 1 + table.shapes.size();
  size *= horizon;
  if (objective == Objective::Latency)
    size += model.tables.size() * horizon * horizon / 8;
  if (size <= maxIlpSize)
    return llvm::Error::success();
  return llvm::createStringError(
      formatv("cannot take a problem of size {0}, past its limit of {1}", size, maxIlpSize).str());
}

/// Some optimal solution lies within this many stages.
llvm::Expected<int64_t> findHorizon(const Model &model, Objective objective,
                                    const Incumbent &known) {
  int64_t horizon = model.stages;
  if (known.solution && objective == Objective::Stages)
    horizon = known.solution->stages();
  if (known.solution && objective == Objective::Latency && model.exitsEarly && model.stageDelay)
    horizon = std::min<int64_t>(horizon, std::llround(known.value) / model.stageDelay + 1);
  uint64_t parts = 0;
  for (const Table &table : model.tables)
    parts += table.splittable ? table.entries : 1;
  // Only latency can gain from a stage that is empty.
  if (objective != Objective::Latency)
    horizon = std::min<int64_t>(horizon, std::max<int64_t>(parts, 1));
  if (llvm::Error error = checkSize(model, objective, horizon))
    return error;
  return horizon;
}

} // namespace

llvm::Expected<LinearProgram> buildIntegerProgram(const Problem &problem, Objective objective) {
  llvm::Expected<Model> model = Model::build(problem);
  if (!model)
    return model.takeError();
  Bounds bounds(*model);
  SolveOptions options{.objective = objective};
  bool mayFit = !proveMisfit(*model, bounds);
  llvm::Expected<Incumbent> known = mayFit ? bestGreedy({*model, bounds, options}) : Incumbent();
  if (!known)
    return known.takeError();
  llvm::Expected<int64_t> horizon = findHorizon(*model, objective, *known);
  if (!horizon)
    return llvm::createStringError("the integer program " + toString(horizon.takeError()));
  return Formulation(*model, objective, *horizon).program;
}

llvm::Expected<Answer> placeIlp(const Task &task) {
  Objective objective = task.options.objective;
  // On a problem that is much too large, even the greedy start takes long.
  if (llvm::Error error = checkSize(task.model, objective, task.bounds.stages()))
    return error;
  llvm::Expected<Incumbent> best = bestGreedy(task);
  if (!best)
    return best.takeError();
  llvm::Expected<int64_t> horizon = findHorizon(task.model, objective, *best);
  if (!horizon)
    return horizon.takeError();
  Formulation formulation(task.model, objective, *horizon);

  CbcLimits limits{.seconds = task.options.timeLimit,
                   .step = objective == Objective::Power ? 0.0 : 1.0};
  // A node costs about as much as the program is large.
  if (!limits.seconds)
    limits.nodes =
        10 + 2 * std::max(task.options.work, thoroughWork) / formulation.program.termCount;
  llvm::Expected<CbcOutcome> outcome = solveWithCbc(
      formulation.program,
      best->solution ? formulation.encode(*best->solution) : std::vector<double>(), limits);
  if (!outcome)
    return outcome.takeError();
  if (outcome->values.empty())
    return Answer{.solution = std::move(best->solution), .provedMisfit = outcome->finished};
  if (llvm::Error error = best->offer(task, formulation.decode(outcome->values)))
    return error;

  double bound = outcome->finished ? best->value : std::min(outcome->bound, best->value);
  if (objective != Objective::Power)
    bound = std::ceil(bound - 1e-4);
  return Answer{std::move(best->solution), bound};
}

} // namespace braid::placement
