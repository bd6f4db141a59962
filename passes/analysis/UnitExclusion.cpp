//===- UnitExclusion.cpp - The units that no packet runs together ---------===//

#include "passes/analysis/UnitExclusion.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// A site that runs only if a unit had one of some outcomes.
struct Follower {
  unsigned site = 0;
  SmallVector<int32_t, 2> outcomes;
};

unsigned outcomeCount(Operation *unit) {
  return isa<MatchOp>(unit) ? 2 * (unit->getNumRegions() - 1) : 2;
}

} // namespace

UnitExclusion::UnitExclusion(ControlOp control) {
  std::vector<SmallVector<Follower, 2>> followers;
  for (UnitInterface unit : control.getOps<UnitInterface>()) {
    unsigned first = owners.size();
    numbers[unit] = units.size();
    firstSites.push_back(first);
    owners.insert(owners.end(), unit->getNumRegions(), units.size());
    units.push_back(unit);
    followers.emplace_back();
    for (unsigned action = 0; action + 1 < unit->getNumRegions(); ++action)
      followers.back().push_back(
          {first + 1 + action, {matchOutcome(action, false), matchOutcome(action, true)}});
    for (auto [outcome, listed] : llvm::zip_equal(unit.getAfter(), unit.getOutcomes()))
      followers[numberOf(outcome.getDefiningOp())].push_back(
          {first, SmallVector<int32_t, 2>(cast<DenseI32ArrayAttr>(listed).asArrayRef())});
  }

  // For each unit, the sites that run only if it does.
  const llvm::BitVector none(siteCount());
  std::vector<llvm::BitVector> below(units.size(), none);
  auto addBelow = [&](llvm::BitVector &sites, unsigned site) {
    sites.set(site);
    if (site == siteOf(owners[site]))
      sites |= below[owners[site]];
  };
  for (unsigned unit = units.size(); unit-- > 0;)
    for (const Follower &follower : followers[unit])
      addBelow(below[unit], follower.site);

  // A follower excludes what its unit does, and all below that unit that its outcomes rule out.
  excluded.resize(siteCount(), none);
  std::vector<llvm::BitVector> allowedBy;
  llvm::BitVector ruledOut;
  for (unsigned unit = 0; unit < units.size(); ++unit) {
    if (followers[unit].empty())
      continue;
    allowedBy.assign(outcomeCount(units[unit]), none);
    for (const Follower &follower : followers[unit])
      for (int32_t outcome : follower.outcomes)
        addBelow(allowedBy[outcome], follower.site);
    for (const Follower &follower : followers[unit]) {
      ruledOut = below[unit];
      for (int32_t outcome : follower.outcomes)
        ruledOut.reset(allowedBy[outcome]);
      excluded[follower.site] |= ruledOut;
      excluded[follower.site] |= excluded[siteOf(unit)];
    }
  }
}

} // namespace braid::pipe
