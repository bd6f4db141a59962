//===- StateUse.h - Where counters, meters and registers are reached ------===//

#pragma once

#include "proto/config.pb.h"
#include "targets/asic-sim/model/Timing.h"

#include <map>
#include <set>

namespace braid::sim {

struct StateObject {
  v1::StateMemory::Kind kind;
  uint32_t index;
  /// The number and the index bits of a bank, which counts as an object of its own.
  std::optional<std::pair<uint32_t, uint32_t>> bank;

  /// Of an instruction or a state memory.
  template <typename Message>
  static StateObject of(v1::StateMemory::Kind kind, const Message &message) {
    if (!message.has_bank())
      return {kind, message.object()};
    return {kind, message.object(), {{message.bank().number(), message.bank().index_bits()}}};
  }

  auto operator<=>(const StateObject &) const = default;
};

struct Site {
  static constexpr uint32_t parser = ~0U;

  Gress gress;
  /// Or `parser`.
  uint32_t stage;

  auto operator<=>(const Site &) const = default;
};

using StateUse = std::map<StateObject, std::set<Site>>;

/// Also lists each profile, at the units that look its tables up.
StateUse findStateUse(const v1::Config &config);

/// Whether packets could see each other's changes out of order, if trips overlapped.
bool isShared(StateObject object, const std::set<Site> &sites);

} // namespace braid::sim
