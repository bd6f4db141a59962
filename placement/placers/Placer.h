//===- Placer.h - What a placer is given and gives back -------------------===//
//
// To add a placer, write a function of this form and pass it to `registerPlacer`.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "placement/Bounds.h"
#include "placement/Model.h"

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"

#include <optional>

namespace braid::placement {

/// The bounds do not rule out that the problem fits.
struct Task {
  const Model &model;
  /// A placer may strengthen these.
  Bounds &bounds;
  const SolveOptions &options;
  /// Takes each improvement on the way to the answer. May be null.
  llvm::function_ref<void(const Solution &)> report;
};

struct Answer {
  /// The caller verifies it and fills in its figures.
  std::optional<Solution> solution;
  /// On the objective, if the placer has one of its own.
  double lowerBound = 0;
  /// Without a solution: whether none exists, and the stages that the best attempt took, or 0.
  bool provedMisfit = false;
  int64_t stagesNeeded = 0;
};

using Placer = llvm::Expected<Answer> (*)(const Task &task);

/// Makes `placer` available under `name`, in place of any that had that name. A name that ends in a
/// colon takes an argument. No other thread may be using this library.
void registerPlacer(llvm::StringRef name, Placer placer);

llvm::Expected<Answer> placeFfd(const Task &task);
llvm::Expected<Answer> placeFfl(const Task &task);
llvm::Expected<Answer> placeFfls(const Task &task);
llvm::Expected<Answer> placeIlp(const Task &task);
llvm::Expected<Answer> placeSearch(const Task &task);
/// Runs the command that follows `exec:` in the placer's name.
llvm::Expected<Answer> placeExec(const Task &task);

} // namespace braid::placement
