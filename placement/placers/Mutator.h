//===- Mutator.h - Small random changes to a recipe -----------------------===//

#pragma once

#include "placement/Random.h"
#include "placement/placers/Scheduler.h"

#include <vector>

namespace braid::placement {

/// Keeps the recipe valid, and can take back what it did.
class Mutator {
public:
  Mutator(const Model &model, const Bounds &bounds, Random &random);

  /// `culprits` are tables that are likely to be worth changing. Without `mayDelay`, only tables
  /// that can be split are made to pass over slots, since for the others that never saves a stage.
  void mutate(Recipe &recipe, llvm::ArrayRef<unsigned> culprits, bool mayDelay);
  /// Takes back the last `mutate`.
  void undo(Recipe &recipe);

private:
  void shift(Recipe &recipe, unsigned cluster, bool earlier);
  void changeChoice(Recipe &recipe, unsigned table, bool mayDelay);
  unsigned smallNumber(unsigned limit);

  const Model &model;
  const Bounds &bounds;
  Random &random;
  std::vector<unsigned> savedOrder;
  llvm::SmallVector<std::pair<unsigned, llvm::SmallVector<Choice, 1>>> savedChoices;
  // Scratch space of `shift`.
  std::vector<uint64_t> draggedAt;
  uint64_t shifts = 0;
  std::vector<unsigned> dragged;
};

} // namespace braid::placement
