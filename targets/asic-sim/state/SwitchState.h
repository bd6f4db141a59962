//===- SwitchState.h - All that software and packets both touch -----------===//
//
// Every engine runs against one of these. It knows no clock: callers pass the
// simulated time, in nanoseconds. Objects are found by their index in the
// ControlPlane message, and never move.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/control_plane.pb.h"
#include "targets/asic-sim/state/ActionProfile.h"
#include "targets/asic-sim/state/Cells.h"
#include "targets/asic-sim/state/MatchTable.h"
#include "targets/asic-sim/state/TrafficSettings.h"

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <vector>

namespace braid::sim {

/// The widest key, parameter, cell or digest field.
constexpr uint32_t maxValueBits = 1U << 16;
/// The most entries of a table, or cells of a counter, meter or register.
constexpr uint64_t maxObjectSize = uint64_t{1} << 32;
/// The most memory for registers whose initial value is not zero, which must be filled.
constexpr uint64_t maxFilledRegisterBytes = uint64_t{1} << 30;

/// Checks every index, width and length in a message that came from a file.
llvm::Error validateControlPlane(const v1::ControlPlane &controlPlane);

struct IdleNotification {
  uint32_t table = 0;
  uint32_t handle = 0;
  /// When the timeout ran out.
  uint64_t nanoseconds = 0;
};

class SwitchState {
public:
  /// Validates the message, keeps a copy, and loads the program's own entries and defaults.
  static llvm::Expected<std::unique_ptr<SwitchState>> create(const v1::ControlPlane &controlPlane);

  SwitchState(const SwitchState &) = delete;
  SwitchState &operator=(const SwitchState &) = delete;

  const v1::ControlPlane &info() const { return controlPlane; }

  MatchTable &table(uint32_t index) { return *tables[index]; }
  ActionProfile &profile(uint32_t index) { return profiles[index]; }
  Counter &counter(uint32_t index) { return counters[index]; }
  Meter &meter(uint32_t index) { return meters[index]; }
  Register &registerArray(uint32_t index) { return registers[index]; }
  ValueSet &valueSet(uint32_t index) { return valueSets[index]; }

  /// One stream for each seed, made on first use.
  RandomStream &randomStream(uint32_t seed) {
    return randomStreams.try_emplace(seed, seed).first->second;
  }

  /// Calls `onIdle` for the entries that have gone idle by `nanoseconds`, earliest first.
  void notifyIdleEntries(uint64_t nanoseconds);

  /// No entry goes idle before this time.
  uint64_t earliestIdle() const;

  /// Back to the state in which it was created. Random streams go on.
  llvm::Error reset();

  TrafficSettings traffic;
  /// Rises with each write to a table's entries, members or default action.
  uint64_t tableWrites = 0;
  /// By table. Side by side, so that a packet counts in many tables with few cache misses.
  std::vector<LookupCounts> lookupCounts;

  std::function<void(const IdleNotification &)> onIdle;

private:
  explicit SwitchState(const v1::ControlPlane &controlPlane)
      : lookupCounts(controlPlane.tables_size()), controlPlane(controlPlane) {}

  v1::ControlPlane controlPlane;
  std::vector<ActionProfile> profiles;
  std::vector<Counter> counters;
  std::vector<Meter> meters;
  std::vector<Register> registers;
  std::vector<ValueSet> valueSets;
  std::vector<std::unique_ptr<MatchTable>> tables;
  std::vector<uint32_t> tablesWithTimeouts;
  std::map<uint32_t, RandomStream> randomStreams;
};

} // namespace braid::sim
