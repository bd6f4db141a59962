//===- Demands.h - What a unit asks of its stage --------------------------===//

#pragma once

#include "passes/analysis/Bank.h"
#include "passes/analysis/ControlPlane.h"
#include "proto/config.pb.h"

#include "llvm/ADT/DenseSet.h"

namespace braid::pipe {

/// A counter, meter, register or profile that a unit reaches.
struct StateDemand {
  v1::StateMemory::Kind kind = v1::StateMemory::COUNTER;
  uint32_t object = 0;
  std::optional<Bank> bank;
  /// False if an earlier unit does.
  bool holds = false;
  /// Of SRAM.
  uint64_t blocks = 0;

  using Key = std::tuple<int, uint32_t, uint32_t>;
  Key key() const { return {kind, object, bank ? bank->number : 0}; }
};

/// Decides which units hold the state: each its own share of a counter, and the first that reaches
/// any other object all of it.
class StateHolders {
public:
  StateHolders(const v1::Chip &chip, const ControlPlaneDescription &objects)
      : chip(chip), objects(objects) {}

  /// To be called for every unit in order, ingress first.
  llvm::SmallVector<StateDemand> demandsOf(UnitInterface unit);

private:
  uint64_t blocksOf(const StateDemand &demand, UnitInterface unit) const;

  const v1::Chip &chip;
  const ControlPlaneDescription &objects;
  llvm::DenseSet<StateDemand::Key> held;
};

struct WordDemands {
  /// Those with an ALU instruction.
  uint32_t words = 0;
  /// The most that one word takes.
  uint32_t hashUnits = 0;
};

WordDemands wordDemandsOf(UnitInterface unit);

/// Reports an error if the condition is not one that gateways hold.
mlir::FailureOr<uint32_t> gatewaysFor(const v1::Chip &chip, GatewayOp gateway);

} // namespace braid::pipe
