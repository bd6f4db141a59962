//===- LargestFirst.cpp - A placer, for `--placer exec:largest-first` -----===//
//
// Of the tables that are ready, the one with the most entries goes first, as early as it fits.
//
//===----------------------------------------------------------------------===//

#include "placement/Formats.h"
#include "placement/placers/Placer.h"
#include "placement/placers/Scheduler.h"
#include "support/ExitStatus.h"
#include "support/TextFile.h"

using namespace braid;
using namespace braid::placement;

namespace {

llvm::Expected<Answer> placeLargestFirst(const Task &task) {
  auto entries = [&](unsigned table) { return double(task.model.tables[table].entries); };
  Recipe recipe;
  recipe.order = orderByRank(task.model, /*backwards=*/false, entries);
  Scheduler scheduler(task.model, task.bounds);
  if (!scheduler.run(recipe) || scheduler.stages() > task.model.stages)
    return Answer();
  return Answer{scheduler.solution()};
}

} // namespace

int main() {
  registerPlacer("largest-first", placeLargestFirst);

  llvm::ExitOnError orExit("largest-first: ");
  Problem problem = orExit(parseProblem(orExit(readTextFile("-")), "<stdin>"));
  Result result = orExit(solve(problem, {.placer = "largest-first"}));
  if (result.has_misfit())
    return int(ExitStatus::DoesNotFit);
  llvm::outs() << toJson(result.solution());
}
