//===- Exclusion.cpp - Which units can run for one packet -----------------===//

#include "targets/asic-sim/loader/Exclusion.h"

#include "targets/asic-sim/loader/Operands.h"

#include "llvm/ADT/STLExtras.h"

#include "llvm/ADT/Sequence.h"

#include <map>

namespace braid::sim {
namespace {

/// Sorts, and makes one requirement of those on the same unit.
std::vector<Requirement> merge(std::vector<Requirement> all) {
  llvm::sort(all, [](const Requirement &a, const Requirement &b) { return a.unit < b.unit; });
  std::vector<Requirement> merged;
  for (Requirement &requirement : all) {
    if (!merged.empty() && merged.back().unit == requirement.unit)
      merged.back().outcomes &= requirement.outcomes;
    else
      merged.push_back(std::move(requirement));
  }
  return merged;
}

} // namespace

llvm::ArrayRef<Requirement> Exclusion::requirements(uint32_t unit) {
  // A chain of enables may be too long for recursion.
  llvm::SmallVector<uint32_t> pending = {unit};
  while (!known[unit]) {
    uint32_t current = pending.back();
    const auto &enables = pipeline.units(current).enables();
    for (const v1::Unit::Enable &enable : enables)
      if (!known[enable.unit()])
        pending.push_back(enable.unit());
    if (pending.back() != current)
      continue;

    std::vector<Requirement> all;
    for (const v1::Unit::Enable &enable : enables) {
      llvm::append_range(all, *known[enable.unit()]);
      llvm::SmallBitVector outcomes(outcomeCount(pipeline.units(enable.unit())));
      for (uint32_t outcome : enable.outcomes())
        outcomes.set(outcome);
      all.push_back({enable.unit(), std::move(outcomes)});
    }
    known[current] = merge(std::move(all));
    pending.pop_back();
  }
  return *known[unit];
}

bool Exclusion::branchApart(llvm::ArrayRef<Work> words) const {
  // For each unit, its outcomes that lead to one of the words. The latest unit passes its claim up.
  std::map<uint32_t, llvm::SmallBitVector> claimed;
  auto claim = [&](uint32_t unit, const auto &outcomes) {
    llvm::SmallBitVector &taken =
        claimed.try_emplace(unit, outcomeCount(pipeline.units(unit))).first->second;
    if (llvm::any_of(outcomes, [&](uint32_t outcome) { return taken.test(outcome); }))
      return false;
    for (uint32_t outcome : outcomes)
      taken.set(outcome);
    return true;
  };
  for (Work work : words) {
    uint32_t outcomesEach = pipeline.units(work.unit).has_match() ? 2 : 1;
    if (!claim(work.unit, llvm::seq(*work.word * outcomesEach, (*work.word + 1) * outcomesEach)))
      return false;
  }
  while (claimed.size() > 1) {
    const auto &enables = pipeline.units(claimed.rbegin()->first).enables();
    claimed.erase(std::prev(claimed.end()));
    auto nearest = llvm::max_element(
        enables, [](const auto &a, const auto &b) { return a.unit() < b.unit(); });
    if (nearest == enables.end() || !claim(nearest->unit(), nearest->outcomes()))
      return false;
  }
  return true;
}

bool Exclusion::allows(Work match, uint32_t other) {
  if (!match.word || !pipeline.units(match.unit).has_match())
    return true;
  return llvm::all_of(requirements(other), [&](const Requirement &requirement) {
    return requirement.unit != match.unit || requirement.outcomes[2 * *match.word] ||
           requirement.outcomes[2 * *match.word + 1];
  });
}

bool Exclusion::canBothRun(Work first, Work second) {
  if (first.unit == second.unit)
    return !first.word || !second.word || first.word == second.word;
  llvm::ArrayRef<Requirement> rest = requirements(second.unit);
  for (const Requirement &requirement : requirements(first.unit)) {
    rest = rest.drop_while([&](const Requirement &other) { return other.unit < requirement.unit; });
    if (!rest.empty() && rest.front().unit == requirement.unit &&
        !rest.front().outcomes.anyCommon(requirement.outcomes))
      return false;
  }
  return allows(first, second.unit) && allows(second, first.unit);
}

} // namespace braid::sim
