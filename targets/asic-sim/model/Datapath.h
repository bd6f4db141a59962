//===- Datapath.h - The parts of the chip that packets go through ---------===//
//
// The event loop and the express lane both move packets by these steps.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/model/Arrivals.h"
#include "targets/asic-sim/model/Pipeline.h"
#include "targets/asic-sim/model/TrafficManager.h"

namespace braid::sim {

class Datapath {
public:
  Trip &allocate() {
    Trip &trip = freeTrips ? *std::exchange(freeTrips, freeTrips->link) : pool.emplace_back();
    ++liveTrips;
    trip.copy = copyCount++;
    return trip;
  }

  void release(Trip &trip) {
    trip.link = std::exchange(freeTrips, &trip);
    --liveTrips;
  }

  /// Leaves the packet at its port.
  [[gnu::always_inline]] void copyArrival(Trip &trip) {
    arrivals.copyNext(trip);
    trip.facts.packet = counts.packetsIn;
    trip.parser = entryParser;
    trip.position = trip.carried.size = 0;
  }

  [[gnu::always_inline]] void popArrival() {
    ++counts.packetsIn;
    arrivals.pop();
  }

  /// Readies a trip for the engine.
  [[gnu::always_inline]] void open(Gress gress, Trip &trip, Cycle cycle) {
    trip.gress = gress;
    trip.beginCycle = cycle;
    if (gress == Ingress)
      trip.facts.ingressCycle = cycle;
    trip.statesVisited = trip.sendCount = 0;
    trip.parserLooped = false;
    ++counts.trips[gress];
  }

  /// Counts a copy whose first bit goes out in `cycle`.
  [[gnu::always_inline]] Departure countDeparture(const Trip &copy, const Bytes &bytes, Port &port,
                                                  Cycle cycle) {
    Departure departure = {copy.facts.egressPort, bytes.view(), copy.facts.cycleIn, cycle,
                           copy.facts.tag};
    ++port.statistics.packetsOut;
    port.statistics.bytesOut += departure.bytes.size();
    counts.latency.add(cycle - departure.cycleIn);
    return departure;
  }

  void countDrop(DropCause cause) { ++counts.drops[static_cast<unsigned>(cause)]; }

  Timing timing;
  Arrivals arrivals{timing};
  std::array<Pipeline, 2> pipelines;
  uint32_t entryParser = 0;
  uint64_t liveTrips = 0;
  Statistics counts;
  TrafficManager manager{timing};

private:
  std::deque<Trip> pool;
  Trip *freeTrips = nullptr;
  uint64_t copyCount = 0;
};

/// Of a trip that made no send.
inline DropCause dropCauseOf(const Trip &trip) {
  if (trip.parserLooped)
    return DropCause::ParserLoop;
  return trip.gress == Ingress ? DropCause::IngressProgram : DropCause::EgressProgram;
}

} // namespace braid::sim
