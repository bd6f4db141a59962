//===- PlaceTables.cpp - Give every unit its stage and its memory ---------===//

#include "passes/place/PlaceTables.h"

#include "passes/analysis/DependencyGraph.h"
#include "passes/place/ShortenLives.h"

#include <map>

using namespace mlir;

namespace braid::pipe {
namespace {

/// The PHV was packed to suit the plan, and a search might not come upon it again.
std::optional<placement::Solution> adoptPlan(ProgramOp program, const placement::Problem &problem,
                                             const placement::SolveOptions &options) {
  if (options.placer != "search" || options.objective != placement::Objective::Stages)
    return std::nullopt;
  std::optional<placement::Solution> plan = readSolution(program);
  if (!plan)
    return std::nullopt;
  plan->set_placer(options.placer);
  return llvm::expectedToOptional(placement::adopt(problem, *plan));
}

void sortByStage(ControlOp control) {
  std::multimap<uint32_t, Operation *> units;
  for (UnitInterface unit : control.getOps<UnitInterface>())
    units.emplace(*unit.getStage(), unit);
  for (Operation *unit : llvm::make_second_range(units))
    unit->moveBefore(control.getBody(), control.getBody()->end());
}

} // namespace

FailureOr<placement::Result> placeTables(ProgramOp program, const placement::Problem &problem,
                                         const placement::SolveOptions &options) {
  std::optional<placement::Solution> plan = adoptPlan(program, problem, options);
  placement::Result result;
  if (!plan || (options.timeLimit && !plan->optimal())) {
    llvm::Expected<placement::Result> solved = placement::solve(problem, options);
    if (!solved)
      return emitError(program.getLoc(), toString(solved.takeError()));
    result = std::move(*solved);
  }
  if (plan && (!result.has_solution() || plan->stages() < result.solution().stages())) {
    if (options.onImprovement)
      options.onImprovement(*plan);
    *result.mutable_solution() = std::move(*plan);
  }

  if (result.has_misfit()) {
    reportMisfit(program, result.misfit());
  } else {
    writeSolution(program, result.solution());
    program.setPhase(Phase::Placed);
  }
  return result;
}

LogicalResult planStages(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  if (llvm::all_of(bothSides,
                   [&](Side side) { return program.getControl(side).getContainers().has_value(); }))
    return success();
  FailureOr<placement::Problem> problem =
      exportProblem(program, chip, describeControlPlane(program));
  if (failed(problem))
    return failure();
  llvm::Expected<placement::Result> result = placement::solve(*problem);
  if (!result)
    return emitError(program.getLoc(), toString(result.takeError()));

  if (result->has_solution()) {
    statistics["units moved"] = shortenLives(program, *problem, *result->mutable_solution());
    writeSolution(program, result->solution());
    statistics["stages"] = result->solution().stages();
  }
  for (Side side : bothSides) {
    ControlOp control = program.getControl(side);
    // Mapping goes on, so that the problem can be studied; placement will explain the misfit.
    if (result->has_misfit()) {
      DependencyGraph graph(control, chip.shared_state());
      for (auto [unit, stage] : llvm::zip_equal(graph.units(), graph.earliestStages()))
        UnitInterface(unit).setStage(stage);
    }
    sortByStage(control);
  }
  return success();
}

} // namespace braid::pipe
