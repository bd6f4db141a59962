//===- Exclusion.h - Which units can run for one packet -------------------===//

#pragma once

#include "proto/config.pb.h"

#include "llvm/ADT/SmallBitVector.h"
#include "llvm/ADT/SmallVector.h"

#include <optional>
#include <vector>

namespace braid::sim {

/// `unit` must have run, with one of `outcomes`.
struct Requirement {
  uint32_t unit;
  llvm::SmallBitVector outcomes;

  bool operator==(const Requirement &) const = default;
};

/// Follows the enables of a well-formed pipeline, on demand.
class Exclusion {
public:
  explicit Exclusion(const v1::Pipeline &pipeline)
      : pipeline(pipeline), known(pipeline.units_size()) {}

  /// All that must hold for the unit to run, directly or not, in rising order of unit.
  llvm::ArrayRef<Requirement> requirements(uint32_t unit);

  /// A unit, or one word of it.
  struct Work {
    uint32_t unit;
    std::optional<uint32_t> word;
  };
  bool canBothRun(Work first, Work second);
  /// True only if no two of these words can both run. It is quick, and proves that wherever the
  /// enables form a tree.
  bool branchApart(llvm::ArrayRef<Work> words) const;

private:
  bool allows(Work match, uint32_t other);

  const v1::Pipeline &pipeline;
  std::vector<std::optional<std::vector<Requirement>>> known;
};

} // namespace braid::sim
