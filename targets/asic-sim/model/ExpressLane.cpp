//===- ExpressLane.cpp - Carries a packet through the chip in one go ------===//

#include "targets/asic-sim/model/ExpressLane.h"

namespace braid::sim {
namespace {

class Lane {
public:
  Lane(Datapath &path, NativePipelines &code, PacketRecorder &recorder, Cycle last)
      : path(path), code(code), recorder(recorder), last(last) {}

  /// False if some are left.
  bool finishTripsUnderWay();
  void carryArrivals();

  Cycle lastDrop = 0;

private:
  bool endsQuietly(const Trip &trip) const { return trip.endCycle <= last && trip.notices.empty(); }
  static bool makesOnly(const Trip &trip, Send::Route route) {
    return trip.sendCount == 1 && trip.firstSend->route == route;
  }
  bool isBoundForWire(const Trip &trip) const {
    return endsQuietly(trip) && makesOnly(trip, Send::Route::ToWire);
  }

  /// False if there is none that the lane can take.
  bool copyArrival(Trip &trip);
  void begin(Gress gress, Trip &trip, Cycle cycle);

  // Each of these ends a trip, or else changes nothing and is false.
  bool drop(const Trip &trip);
  bool passToEgress(Trip &trip);
  /// No packet reaches the traffic manager before `nextOffer`.
  bool passToWire(Trip &trip, Cycle nextOffer);

  Datapath &path;
  NativePipelines &code;
  PacketRecorder &recorder;
  Cycle last;
};

[[gnu::always_inline]] inline bool Lane::copyArrival(Trip &trip) {
  if (path.arrivals.due() > last) [[unlikely]]
    return false;
  path.copyArrival(trip);
  return trip.facts.length <= maxPacketBytes;
}

[[gnu::always_inline]] inline void Lane::begin(Gress gress, Trip &trip, Cycle cycle) {
  path.open(gress, trip, cycle);
  code[gress].run(trip);
  path.pipelines[gress].admit(trip, cycle);
}

[[gnu::always_inline]] inline bool Lane::drop(const Trip &trip) {
  if (trip.sendCount != 0 || !endsQuietly(trip))
    return false;
  path.countDrop(dropCauseOf(trip));
  lastDrop = std::max(lastDrop, trip.endCycle);
  return true;
}

/// For a packet's first trip, whose facts are still those of an empty queue and of no replica.
[[gnu::always_inline]] inline bool Lane::passToEgress(Trip &trip) {
  Cycle cycle = trip.endCycle;
  if (!endsQuietly(trip) || !makesOnly(trip, Send::Route::ToQueue)) [[unlikely]]
    return false;
  if (path.pipelines[Egress].openAt > cycle || code[Egress].tripsLeft == 0) [[unlikely]]
    return false;
  Send &send = *trip.firstSend;
  TripFacts &facts = trip.facts;
  bool isDeparsed = send.content == Send::Content::Deparsed;
  uint32_t length = isDeparsed ? trip.deparsed.size : facts.length;
  if (!path.manager.letThrough(send.target, send.queue, length, cycle)) [[unlikely]]
    return false;

  if (isDeparsed) {
    trip.bytes.swap(trip.deparsed);
    facts.length = length;
    trip.position = 0;
  }
  facts.earlierTrips = 1;
  facts.egressPort = send.target;
  facts.queue = send.queue;
  facts.enqueueCycle = facts.dequeueCycle = cycle;
  trip.parser = send.parser;
  trip.carried.swap(send.carried);
  begin(Egress, trip, cycle);
  return true;
}

/// For a trip that is bound for the wire, and that no earlier send has truncated.
[[gnu::always_inline]] inline bool Lane::passToWire(Trip &trip, Cycle nextOffer) {
  Cycle cycle = trip.endCycle;
  Port &port = path.manager.port(trip.facts.egressPort);
  if (port.output.freeAt() > cycle || trip.deparsed.size > maxPacketBytes) [[unlikely]]
    return false;
  Pacer output = port.output.afterIdle(cycle, port.wireTime(trip.deparsed.size));
  if (Cycle caughtUp = output.freeAt() - (cycle - trip.beginCycle);
      caughtUp > port.scheduler.freeAt()) [[unlikely]] {
    // The scheduler may catch up early only if no packet can tell.
    if (nextOffer < cycle)
      return false;
    port.scheduler.holdUntil(caughtUp);
  }
  port.output = output;
  recorder.sent(path.countDeparture(trip, trip.deparsed, port, cycle));
  return true;
}

[[gnu::always_inline]] inline bool Lane::finishTripsUnderWay() {
  Pipeline &ingress = path.pipelines[Ingress];
  Pipeline &egress = path.pipelines[Egress];
  while (true) {
    if (!egress.underWay.empty()) {
      Trip &trip = egress.underWay.front();
      bool isPlain = isBoundForWire(trip) && trip.facts.truncate == noTruncation;
      if (!(isPlain ? passToWire(trip, ingress.underWay.empty() ? 0 : ingress.endDue) : drop(trip)))
        return false;
      path.release(egress.pop());
    } else if (ingress.underWay.empty()) {
      return true;
    } else if (Trip &trip = ingress.underWay.front(); drop(trip)) {
      path.release(ingress.pop());
    } else if (trip.facts.earlierTrips == 0 && passToEgress(trip)) {
      egress.push(ingress.pop());
    } else {
      return false;
    }
  }
}

/// Between a packet's ingress and its egress, the last one leaves and the next is copied in. That
/// gives the processor work while it waits for this one's lookups.
[[gnu::always_inline]] inline void Lane::carryArrivals() {
  Pipeline &ingress = path.pipelines[Ingress];
  Trip *entering = &path.allocate();
  Trip *leaving = &path.allocate();
  bool isEntering = false;
  bool isLeaving = false;
  for (bool hasNext = copyArrival(*entering); hasNext;) {
    Cycle cycle = std::max(path.arrivals.due(), ingress.openAt);
    if (cycle > last || code[Ingress].tripsLeft == 0) [[unlikely]]
      break;
    begin(Ingress, *entering, cycle);
    path.popArrival();
    if (isLeaving && !passToWire(*leaving, entering->endCycle)) [[unlikely]] {
      isEntering = true;
      break;
    }
    hasNext = copyArrival(*leaving);
    isLeaving = passToEgress(*entering);
    if (!isLeaving && !drop(*entering)) [[unlikely]] {
      isEntering = true;
      break;
    }
    std::swap(entering, leaving);
    if (isLeaving && !isBoundForWire(*leaving)) [[unlikely]] {
      if (!drop(*leaving))
        break;
      isLeaving = false;
    }
  }
  isEntering ? ingress.push(*entering) : path.release(*entering);
  isLeaving ? path.pipelines[Egress].push(*leaving) : path.release(*leaving);
}

} // namespace

Cycle runExpressLane(Datapath &datapath, NativePipelines &code, PacketRecorder &recorder,
                     Cycle last) {
  Lane lane(datapath, code, recorder, last);
  if (lane.finishTripsUnderWay())
    lane.carryArrivals();
  return lane.lastDrop;
}

} // namespace braid::sim
