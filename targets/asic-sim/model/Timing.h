//===- Timing.h - The figures that the event model runs on ----------------===//

#pragma once

#include <array>
#include <cstdint>
#include <limits>

namespace braid::sim {

using Cycle = uint64_t;
constexpr Cycle never = std::numeric_limits<Cycle>::max();

enum Gress : uint8_t { Ingress, Egress };

struct Clock {
  /// Rounds down.
  uint64_t toNanoseconds(Cycle cycle) const {
    if (megahertz == 1000) [[likely]]
      return cycle;
    return cycle / megahertz * 1000 + cycle % megahertz * 1000 / megahertz;
  }

  /// Rounds up.
  Cycle toCycles(uint64_t nanoseconds) const {
    if (megahertz == 1000) [[likely]]
      return nanoseconds;
    return nanoseconds / 1000 * megahertz + (nanoseconds % 1000 * megahertz + 999) / 1000;
  }

  uint32_t megahertz = 1000;
};

/// The loader derives these from a config. The defaults describe a switch without timing: a trip
/// takes one cycle, ports take none, and the buffer has no limit.
struct Timing {
  struct Pipeline {
    /// From the start of stage 0 to the end of the last stage in use.
    uint32_t stageCycles = 0;
    /// A trip may touch state in several stages, so it waits until the pipeline is empty.
    bool runsAlone = false;
  };

  Clock clock;
  /// 0 if packets take no time on the wire.
  uint32_t portGigabits = 0;
  uint32_t parsers = 1;
  uint32_t cyclesPerState = 0;
  std::array<Pipeline, 2> pipelines;
  /// The pipelines share state, so a trip waits until both are empty.
  bool pipelinesExclude = false;
  /// Some send of ingress goes round the traffic manager and egress.
  bool ingressSendsToWire = false;
  uint32_t deparserCycles = 1;
  uint32_t managerCycles = 0;
  uint32_t cellBytes = 128;
  uint64_t cells = std::numeric_limits<uint64_t>::max();
  uint64_t queueCells = std::numeric_limits<uint64_t>::max();
  uint32_t queuesPerPort = 2048;
};

} // namespace braid::sim
