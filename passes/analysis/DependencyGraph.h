//===- DependencyGraph.h - The order in which units must be placed --------===//
//
// The table dependency graph of one control, from the phase `parallel` on. No
// edge joins code that no packet runs together. Once fields have containers, the
// graph also orders units that write one container or reuse another field's bits.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/analysis/UnitExclusion.h"

#include <string>

namespace braid::pipe {

/// From the strongest to the weakest. The first two need a later stage.
enum class DependencyKind : uint8_t {
  /// One writes what the other matches on, tests, hashes or gives to a stateful unit.
  Match,
  /// One writes what the other's ALUs read or write.
  Action,
  /// One enables the other, or touches the same state first.
  Successor,
  /// One reads what the other writes.
  ReverseMatch,
};

llvm::StringRef stringifyDependencyKind(DependencyKind kind);

class DependencyGraph {
public:
  struct Edge {
    /// Indices into `units()`; `from` is the lower.
    unsigned from = 0;
    unsigned to = 0;
    DependencyKind kind = DependencyKind::Match;
    /// The field or state object that `to` uses; null if `from` only enables it.
    mlir::StringAttr cause;
    /// The field that `from` uses, if it is another that shares a container with `cause`.
    mlir::StringAttr sharer;

    bool needsLaterStage() const { return kind <= DependencyKind::Action; }
    /// For people.
    std::string describeCause() const;
  };

  /// Units that must be in one stage, since they reach one register or meter.
  struct Group {
    mlir::StringAttr object;
    llvm::SmallVector<unsigned> units;
  };

  /// One reason for an edge, other than an enable: two ops that touch the same bits or state.
  struct Link {
    unsigned from = 0;
    unsigned to = 0;
    mlir::Operation *earlier = nullptr;
    mlir::Operation *later = nullptr;
    bool needsLaterStage = false;
  };

  /// With `sharesState`, a register or meter can be reached from any stage, so there is no group.
  DependencyGraph(ControlOp control, bool sharesState, std::vector<Link> *links = nullptr);

  llvm::ArrayRef<UnitInterface> units() const { return exclusion.units; }
  unsigned numberOf(mlir::Operation *unit) const { return exclusion.numberOf(unit); }
  bool areExclusive(unsigned first, unsigned second) const {
    return exclusion.areExclusive(first, second);
  }

  /// For each unit, the first stage that its edges allow on a chip with endless room.
  std::vector<unsigned> earliestStages() const;

  /// In the order of `to`. A pair of units has at most one, of the strongest kind. One that others
  /// imply may be left out.
  std::vector<Edge> edges;
  /// Each has at least two units.
  std::vector<Group> groups;

private:
  UnitExclusion exclusion;
};

} // namespace braid::pipe
