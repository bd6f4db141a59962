//===- UnitExclusion.h - The units that no packet runs together -----------===//
//
// Goes by the units' `after` lists alone, as the hardware does.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/BitVector.h"

#include <vector>

namespace braid::pipe {

/// Numbers a control's units in order, and likewise their regions, which it calls *sites*: a
/// gateway's condition, a step's word, a match's keys and each of its words.
class UnitExclusion {
public:
  explicit UnitExclusion(ControlOp control);

  unsigned numberOf(mlir::Operation *unit) const { return numbers.at(unit); }
  unsigned siteCount() const { return owners.size(); }
  unsigned siteOf(unsigned unit, unsigned region = 0) const { return firstSites[unit] + region; }
  unsigned unitOfSite(unsigned site) const { return owners[site]; }

  /// The sites that cannot run if it does.
  const llvm::BitVector &excludedBy(unsigned site) const { return excluded[site]; }
  bool areExclusive(unsigned firstUnit, unsigned secondUnit) const {
    auto [earlier, later] = std::minmax(firstUnit, secondUnit);
    return excluded[siteOf(later)][siteOf(earlier)];
  }

  std::vector<UnitInterface> units;

private:
  llvm::DenseMap<mlir::Operation *, unsigned> numbers;
  std::vector<unsigned> firstSites;
  std::vector<unsigned> owners;
  std::vector<llvm::BitVector> excluded;
};

} // namespace braid::pipe
