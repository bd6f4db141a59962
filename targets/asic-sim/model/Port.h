//===- Port.h - A port, its two wires and its queues ----------------------===//

#pragma once

#include "targets/asic-sim/model/Lists.h"
#include "targets/asic-sim/model/Statistics.h"

#include "llvm/ADT/SmallVector.h"

#include <map>

namespace braid::sim {

/// Cycles with 64 bits of fraction, so that rounding does not add up over a run.
using FineCycles = unsigned __int128;

/// The time that one of something takes at `perSecond`; none if that is 0.
inline FineCycles periodOf(uint64_t perSecond, Clock clock) {
  if (perSecond == 0)
    return 0;
  FineCycles second = FineCycles{clock.megahertz * uint64_t{1'000'000}} << 64;
  return (second + perSecond - 1) / perSecond;
}

/// Something that serves one packet at a time.
class Pacer {
public:
  Cycle freeAt() const { return end >> 64; }

  /// Serves from `start`, or from the end of the last packet if that is later.
  void occupy(Cycle start, FineCycles time) { *this = after(start, time); }

  void holdUntil(Cycle cycle) {
    if (cycle > freeAt())
      end = FineCycles{cycle} << 64;
  }

  Pacer after(Cycle start, FineCycles time) const {
    return afterIdle(std::max(start, freeAt()), time);
  }

  /// The same, where `start` is not before `freeAt`.
  Pacer afterIdle(Cycle start, FineCycles time) const {
    // No branch: whether a port has just been busy is as good as random.
    uint64_t fraction = static_cast<uint64_t>(end) & -uint64_t{start == freeAt()};
    Pacer result;
    result.end = (FineCycles{start} << 64 | fraction) + time;
    return result;
  }

private:
  FineCycles end = 0;
};

struct Queue {
  TripList waiting;
  uint64_t packets = 0;
  uint64_t cells = 0;

  uint64_t maxPackets = 0;
  uint64_t maxCells = 0;
  uint32_t priority = 0;
  uint32_t weight = 1;
  bool isShaped = false;
  /// In an empty buffer, a packet shorter than this meets no limit, new peak or shaper here.
  uint32_t plainLengths = 0;
  FineCycles packetTime = 0;
  FineCycles byteTime = 0;

  Pacer shaper;
  /// Bytes that the queue may still send in this round.
  uint64_t deficit = 0;
  QueueStatistics statistics;
};

struct Port {
  /// An Ethernet frame is padded to 60 bytes, and has a CRC, a preamble and a gap.
  FineCycles wireTime(uint32_t bytes) const { return byteTime * (std::max(bytes, 60U) + 24); }

  FineCycles byteTime = 0;
  Pacer input;
  Pacer output;
  /// Takes packets from the queues no faster than the wire will carry them.
  Pacer scheduler;
  /// Its entry in the traffic manager's agenda; any other there is stale.
  Cycle scheduledAt = never;
  PortStatistics statistics;
  Queue *lastUsed = nullptr;
  /// The queues that hold packets, in round-robin order.
  llvm::SmallVector<Queue *, 2> backlog;
  std::map<uint32_t, Queue> queues;
  bool hasOwnRate = false;
};

} // namespace braid::sim
