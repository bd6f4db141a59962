//===- Stats.cpp - The figures of a run, as JSON --------------------------===//

#include "targets/asic-sim/files/Stats.h"

#include "support/Utf8.h"

#include <cmath>

using llvm::json::OStream;

namespace braid::sim {
namespace {

template <typename Figures>
void writeTraffic(const Figures &figures, uint64_t nanoseconds, OStream &json) {
  auto perSecond = [&](double count) {
    return nanoseconds == 0 ? 0 : static_cast<uint64_t>(std::round(count * 1e9 / nanoseconds));
  };
  json.attribute("packets_in", figures.packetsIn);
  json.attribute("bytes_in", figures.bytesIn);
  json.attribute("packets_out", figures.packetsOut);
  json.attribute("bytes_out", figures.bytesOut);
  json.attributeObject("throughput", [&] {
    json.attribute("packets_per_second", perSecond(figures.packetsOut));
    json.attribute("bits_per_second", perSecond(8.0 * figures.bytesOut));
  });
}

void writeLatency(const Histogram &latency, OStream &json) {
  json.attribute("min", latency.min());
  json.attribute("p50", latency.percentile(50));
  json.attribute("p90", latency.percentile(90));
  json.attribute("p99", latency.percentile(99));
  json.attribute("p99.9", latency.percentile(99.9));
  json.attribute("max", latency.max());
}

void writePort(const PortStatistics &port, uint64_t nanoseconds, OStream &json) {
  json.attribute("port", port.port);
  writeTraffic(port, nanoseconds, json);
  json.attributeArray("queues", [&] {
    for (const QueueStatistics &queue : port.queues)
      json.object([&] {
        json.attribute("queue", queue.queue);
        json.attribute("packets", queue.packets);
        json.attribute("drops", queue.drops);
        json.attribute("peak_packets", queue.peakPackets);
        json.attribute("peak_cells", queue.peakCells);
      });
  });
}

void writeTables(SwitchState &state, OStream &json) {
  for (auto [index, info] : llvm::enumerate(state.info().tables())) {
    if (info.hidden())
      continue;
    const MatchTable &table = state.table(index);
    json.object([&] {
      json.attribute("name", asUtf8(table.info.name()));
      json.attribute("entries", table.entryCount());
      json.attribute("hits", table.port().counts->hits);
      json.attribute("misses", table.port().counts->misses);
    });
  }
}

} // namespace

void writeStats(Simulator &simulator, OStream &json) {
  Statistics stats = simulator.chip().statistics();
  uint64_t nanoseconds = simulator.clock().toNanoseconds(stats.cycles);
  json.attribute("cycles", stats.cycles);
  json.attribute("nanoseconds", nanoseconds);
  writeTraffic(stats, nanoseconds, json);
  json.attribute("copies", stats.copies);
  json.attribute("recirculations", stats.recirculations);
  json.attribute("dropped", stats.dropped());
  json.attributeObject("drops", [&] {
    for (auto [cause, count] : llvm::enumerate(stats.drops))
      json.attribute(dropCauseName(static_cast<DropCause>(cause)), count);
  });
  json.attributeObject("latency_cycles", [&] { writeLatency(stats.latency, json); });
  json.attribute("peak_buffer_cells", stats.peakCells);
  json.attributeArray("ports", [&] {
    for (const PortStatistics &port : stats.ports)
      json.object([&] { writePort(port, nanoseconds, json); });
  });
  json.attributeArray("tables", [&] { writeTables(simulator.runningState(), json); });
}

} // namespace braid::sim
