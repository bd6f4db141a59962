//===- Overlays.cpp - The fields that can have the same bits --------------===//

#include "passes/map/Overlays.h"

#include "passes/analysis/Instructions.h"

#include "llvm/ADT/DenseSet.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Whether `later` runs only for packets for which `earlier` has.
bool implies(UnitInterface later, UnitInterface earlier) {
  auto outcomesOf = [](Attribute list) { return cast<DenseI32ArrayAttr>(list).asArrayRef(); };
  llvm::SmallBitVector unmet(earlier.getAfter().size(), true);
  DenseSet<Operation *> seen;
  for (SmallVector<UnitInterface> pending{later}; unmet.any() && !pending.empty();) {
    UnitInterface unit = pending.pop_back_val();
    for (auto [outcome, listed] : llvm::zip(unit.getAfter(), unit.getOutcomes())) {
      for (auto [number, wanted, allowed] :
           llvm::enumerate(earlier.getAfter(), earlier.getOutcomes()))
        if (wanted == outcome && llvm::all_of(outcomesOf(listed), [&](int32_t value) {
              return llvm::is_contained(outcomesOf(allowed), value);
            }))
          unmet.reset(number);
      if (seen.insert(outcome.getDefiningOp()).second)
        pending.push_back(outcome.getDefiningOp<UnitInterface>());
    }
  }
  return unmet.none();
}

/// Whether the first unit that writes the field fills it, in every word, before all its reads.
bool isFilledFirst(const FieldUse &field, unsigned width, const SideUse &use) {
  unsigned number = use.unitOfSite[field.writes.front().site];
  UnitInterface first = use.units[number];
  unsigned words = isa<MatchOp>(first) ? first->getNumRegions() - 1 : 1;
  uint64_t bits = 0;
  for (const FieldUse::Write &write : field.writes)
    bits += use.unitOfSite[write.site] == number ? write.width : 0;
  return bits == uint64_t{words} * width && (!field.isUsedAtEnd || first.getAfter().empty()) &&
         llvm::all_of(field.readers, [&](unsigned site) {
           unsigned reader = use.unitOfSite[site];
           return reader > number && implies(use.units[reader], first);
         });
}

Life findLife(FieldOp declaration, const FieldUse &field, const SideUse &use) {
  Life life;
  if (!field.readers.empty())
    life.death = Life::readBy(use.unitOfSite[field.readers.back()]);
  if (!field.writes.empty()) {
    life.death = std::max(life.death, Life::writtenBy(use.unitOfSite[field.writes.back().site]));
    if (!field.isUsedAtStart && (declaration->getDiscardableAttr(scratchMark) ||
                                 isFilledFirst(field, declaration.getWidth(), use)))
      life.birth = Life::writtenBy(use.unitOfSite[field.writes.front().site]);
  }
  if (field.isUsedAtEnd)
    life.death = Life::readBy(use.units.size());
  return life;
}

} // namespace

uint32_t firstStageOf(UnitInterface unit) {
  auto match = dyn_cast<MatchOp>(*unit);
  bool hasParts = match && match.getParts() && !match.getParts()->empty();
  return hasParts ? match.getParts()->front() : unit.getStage().value_or(0);
}

Overlays::Overlays(const ProgramIndex &index, const HeaderExclusion &headers, Side side,
                   const SideUse &use)
    : headers(headers), side(side) {
  for (auto [declaration, field] : llvm::zip_equal(index.fields, use.fields))
    lives.push_back(findLife(declaration, field, use));
}

} // namespace braid::pipe
