//===- Statistics.h - What the event model counts -------------------------===//

#pragma once

#include "targets/asic-sim/model/Timing.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/ADT/bit.h"

#include <algorithm>
#include <vector>

namespace braid::sim {

enum class DropCause : uint8_t {
  /// The trip made no send.
  IngressProgram,
  EgressProgram,
  ParserLoop,
  /// The group, session or bitmap names no port.
  NoDestination,
  QueueFull,
  BufferFull,
  TripLimit,
  TooLong,
};
constexpr unsigned dropCauseCount = static_cast<unsigned>(DropCause::TooLong) + 1;

/// A name for files, such as `queue_full`.
llvm::StringRef dropCauseName(DropCause cause);
/// A phrase for people, such as "its queue was full".
llvm::StringRef describeDropCause(DropCause cause);

/// Exact below 1024, and within 0.2% above.
class Histogram {
public:
  void add(uint64_t value) {
    if (value >= bound) [[unlikely]]
      raiseBound(value);
    ++buckets[bucketOf(value)];
  }

  /// The least value that `percent` of all values do not exceed; 0 if there are none.
  uint64_t percentile(double percent) const;
  uint64_t min() const { return percentile(0); }
  uint64_t max() const { return bound - (bound != 0); }

private:
  static constexpr int exactBits = 10;

  static size_t bucketOf(uint64_t value) {
    if (value >> exactBits == 0) [[likely]]
      return value;
    int shift = llvm::bit_width(value) - exactBits;
    return (size_t(shift) << (exactBits - 1)) + (value >> shift);
  }

  void raiseBound(uint64_t value);

  std::vector<uint64_t> buckets;
  /// One more than the largest value; 0 if there is none.
  uint64_t bound = 0;
};

struct QueueStatistics {
  uint32_t queue = 0;
  /// Those that left the queue.
  uint64_t packets = 0;
  uint64_t drops = 0;
  uint64_t peakPackets = 0;
  uint64_t peakCells = 0;
};

struct PortStatistics {
  uint32_t port = 0;
  uint64_t packetsIn = 0;
  uint64_t bytesIn = 0;
  uint64_t packetsOut = 0;
  uint64_t bytesOut = 0;
  /// Those that were used, in rising order.
  std::vector<QueueStatistics> queues;
};

/// Once the chip has drained, `packetsIn + copies == packetsOut + dropped()`.
struct Statistics {
  uint64_t dropped() const;

  Cycle cycles = 0;
  uint64_t packetsIn = 0;
  uint64_t bytesIn = 0;
  uint64_t packetsOut = 0;
  uint64_t bytesOut = 0;
  /// Each send after a trip's first, and each replica after a send's first.
  uint64_t copies = 0;
  /// Sends to ingress.
  uint64_t recirculations = 0;
  std::array<uint64_t, 2> trips = {};
  std::array<uint64_t, dropCauseCount> drops = {};
  uint64_t peakCells = 0;
  /// `cycleOut - cycleIn` of each packet sent.
  Histogram latency;
  /// Those that were used, in rising order.
  std::vector<PortStatistics> ports;
};

} // namespace braid::sim
