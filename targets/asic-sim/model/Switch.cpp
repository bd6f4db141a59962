//===- Switch.cpp - The event-driven model of a whole chip ----------------===//
//
// Each part of the chip keeps its packets in order, so the next event is the
// earliest of a handful of heads.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/model/Switch.h"

#include "support/Diagnostic.h"
#include "targets/asic-sim/model/ExpressLane.h"
#include "targets/asic-sim/state/TrafficSettings.h"

namespace braid::sim {

class Switch::Model : public Datapath {
public:
  explicit Model(PacketSink &sink) : sink(sink) {}

  void load(const Timing &newTiming, Engine &newEngine, const TrafficSettings &newTraffic);
  llvm::Error runUntil(Cycle last);
  Statistics statistics() const;

  Cycle nextEvent() const { return nextEventGiven(ingressDue(), egressDue()); }

  /// Must follow whatever can change when that pipeline takes its next trip.
  void refresh(Gress gress) {
    pipelines[gress].feedDue = gress == Ingress ? ingressDue() : egressDue();
  }

  bool hasPackets() const { return liveTrips != 0 || arrivals.due() != never; }

  void schedule(Cycle cycle, Action action) {
    actions.add(std::max(cycle, now), nextRank++, std::move(action));
  }
  void holdArrivalsFor(Action action);

  Observer *observer = nullptr;
  Cycle now = 0;
  Cycle lastCycle = 0;

private:
  Cycle nextEventGiven(Cycle ingressFeed, Cycle egressFeed) const {
    return std::max(now, std::min({actions.due(), departures.due(), pipelines[Egress].endDue,
                                   pipelines[Ingress].endDue, egressFeed, ingressFeed}));
  }

  Cycle ingressDue() const {
    const Pipeline &ingress = pipelines[Ingress];
    Cycle wanted = ingress.returning.empty() ? std::max(arrivals.due(), arrivalsOpenAt) : 0;
    return std::max(wanted, ingress.openAt);
  }

  Cycle egressDue() const {
    const Pipeline &egress = pipelines[Egress];
    return std::max(egress.returning.empty() ? manager.due() : 0, egress.openAt);
  }

  void runActions();
  void followSettings();
  void scheduleHeldActions();

  void feedIngress();
  void feedEgress();
  void tryExpressLane();
  void beginTrip(Gress gress, Trip &trip);
  void endTrip(Gress gress);
  void deliverNotices(Trip &trip);

  void sendCopy(const Trip &trip, const Send &send);
  void route(Trip &copy, const Send &send, uint64_t parent);
  void replicate(Trip &copy, const Send &send, uint64_t parent);
  void enqueue(Trip &copy);
  void transmit(Trip &copy);
  void depart(Trip &copy, Port &port);
  void drop(Trip &copy, DropCause cause);
  bool isPastTripLimit(const Trip &copy, size_t count);

  Trip &allocateCopyOf(const Trip &trip);
  void recycle(Trip &trip);

  PacketSink &sink;
  Engine *engine = nullptr;
  const TrafficSettings *traffic = nullptr;
  uint64_t settingsVersion = 0;

  /// Copies that wait for their wire.
  Agenda<Trip *> departures;
  Agenda<Action> actions;
  /// Ties in those two go to the one that was added first.
  uint64_t nextRank = 0;
  /// Those that wait for an empty chip. While there are any, `arrivalsOpenAt` is `never`.
  std::vector<Action> heldActions;
  Cycle arrivalsOpenAt = 0;
  std::optional<Notice> failure;

  /// Null while the express lane is closed.
  PacketRecorder *recorder = nullptr;
  Cycle lastExpressDrop = 0;
  std::vector<Replica> replicas;
  /// Packets, and the trips of all their copies. It is a cache, so that memory stays flat.
  std::vector<std::pair<uint64_t, uint64_t>> loopers;
};

//===----------------------------------------------------------------------===//
// The pool
//===----------------------------------------------------------------------===//

Trip &Switch::Model::allocateCopyOf(const Trip &trip) {
  Trip &copy = allocate();
  copy.facts = trip.facts;
  copy.gress = trip.gress;
  copy.parser = trip.parser;
  copy.position = trip.position;
  copy.beginCycle = trip.beginCycle;
  ++counts.copies;
  return copy;
}

inline void Switch::Model::recycle(Trip &trip) {
  release(trip);
  if (arrivalsOpenAt == never && liveTrips == 0) [[unlikely]]
    scheduleHeldActions();
}

void Switch::Model::drop(Trip &copy, DropCause cause) {
  countDrop(cause);
  if (observer)
    observer->dropped(copy, cause, now);
  recycle(copy);
}

//===----------------------------------------------------------------------===//
// Into a pipeline
//===----------------------------------------------------------------------===//

[[gnu::always_inline]] inline void Switch::Model::beginTrip(Gress gress, Trip &trip) {
  open(gress, trip, now);
  if (observer) [[unlikely]]
    observer->tripBegan(trip);
  engine->begin(trip);

  Cycle end = pipelines[gress].admit(trip, now);
  if (timing.pipelinesExclude) [[unlikely]] {
    Gress other = gress == Ingress ? Egress : Ingress;
    pipelines[other].openAt = end;
    refresh(other);
  }
  refresh(gress);
  pipelines[gress].push(trip);
}

[[gnu::always_inline]] inline void Switch::Model::feedIngress() {
  Trip *trip = nullptr;
  if (TripList &returning = pipelines[Ingress].returning; !returning.empty()) [[unlikely]] {
    trip = &returning.pop();
    manager.release(*trip);
  } else {
    trip = &allocate();
    copyArrival(*trip);
    popArrival();
    if (trip->facts.length > maxPacketBytes) [[unlikely]] {
      refresh(Ingress);
      return drop(*trip, DropCause::TooLong);
    }
  }
  beginTrip(Ingress, *trip);
  if (recorder && manager.isEmpty() && departures.due() == never)
    tryExpressLane();
}

void Switch::Model::tryExpressLane() {
  NativePipelines *code = engine->nativePipelines();
  if (!code || arrivalsOpenAt == never || actions.due() <= now)
    return;
  Cycle last = std::min(lastCycle, actions.due() - 1);
  lastExpressDrop = std::max(lastExpressDrop, runExpressLane(*this, *code, *recorder, last));
  refresh(Ingress);
  refresh(Egress);
}

void Switch::Model::feedEgress() {
  Trip *trip = nullptr;
  if (TripList &returning = pipelines[Egress].returning; !returning.empty()) {
    trip = &returning.pop();
    manager.release(*trip);
  } else {
    trip = manager.dequeue(now);
    if (!trip)
      return refresh(Egress);
    if (observer)
      observer->dequeued(*trip, now);
  }
  beginTrip(Egress, *trip);
}

//===----------------------------------------------------------------------===//
// Out of a pipeline
//===----------------------------------------------------------------------===//

[[gnu::always_inline]] inline void Switch::Model::depart(Trip &copy, Port &port) {
  Departure departure = countDeparture(copy, copy.bytes, port, now);
  if (observer) [[unlikely]]
    observer->sent(copy, now);
  sink.send(departure);
  recycle(copy);
}

[[gnu::always_inline]] inline void Switch::Model::transmit(Trip &copy) {
  Port &port = manager.port(copy.facts.egressPort);
  copy.bytes.size = std::min(copy.bytes.size, copy.facts.truncate);
  Cycle start = std::max(now, port.output.freeAt());
  port.output.occupy(start, port.wireTime(copy.bytes.size));
  // If egress made the packet longer, the scheduler has charged too little, and catches up here.
  if (copy.gress == Egress)
    port.scheduler.holdUntil(port.output.freeAt() - (now - copy.beginCycle));
  if (start == now) [[likely]]
    return depart(copy, port);
  departures.add(start, nextRank++, &copy);
}

[[gnu::always_inline]] inline void Switch::Model::enqueue(Trip &copy) {
  const Pipeline &egress = pipelines[Egress];
  using Admission = TrafficManager::Admission;
  Admission admission = manager.offer(copy, now, egress.openAt <= now && egress.returning.empty());
  if (admission == Admission::QueueFull || admission == Admission::BufferFull) [[unlikely]]
    return drop(copy,
                admission == Admission::QueueFull ? DropCause::QueueFull : DropCause::BufferFull);
  if (observer) [[unlikely]] {
    observer->enqueued(copy, now);
    if (admission == Admission::Passed)
      observer->dequeued(copy, now);
  }
  if (admission == Admission::Passed)
    beginTrip(Egress, copy);
  else
    refresh(Egress);
}

/// Cuts the copy now, or when it is next deparsed.
static void truncate(Trip &copy, Send::Content content, uint32_t bytes) {
  bytes = std::min(bytes, copy.facts.truncate);
  if (content == Send::Content::Fields) {
    copy.facts.truncate = bytes;
    return;
  }
  copy.facts.length = copy.bytes.size = std::min(copy.bytes.size, bytes);
  copy.facts.truncate = noTruncation;
  copy.position = 0;
}

/// Copies that multiply as they loop keep the buffer full for hours before each meets `maxTrips`.
constexpr uint64_t maxTripsOfAllCopies = 1 << 18;
constexpr uint32_t uncountedTrips = 16;

/// Counts `count` more trips of the packet that `copy` comes from.
bool Switch::Model::isPastTripLimit(const Trip &copy, size_t count) {
  loopers.resize(4093);
  auto &[packet, trips] = loopers[copy.facts.packet % loopers.size()];
  if (std::exchange(packet, copy.facts.packet) != copy.facts.packet)
    trips = 0;
  trips += count * costOfCopy(copy.bytes.size);
  return copy.facts.earlierTrips >= maxTrips || trips > maxTripsOfAllCopies;
}

void Switch::Model::replicate(Trip &copy, const Send &send, uint64_t parent) {
  replicas.clear();
  if (send.destination == Send::Destination::Group) {
    llvm::append_range(replicas, traffic->multicast.replicas(send.target));
  } else if (send.destination == Send::Destination::Bitmap) {
    for (auto [index, byte] : llvm::enumerate(send.bitmap.view()))
      for (unsigned bits = byte; bits; bits &= bits - 1)
        replicas.push_back({static_cast<uint32_t>(8 * index + llvm::countr_zero(bits)), 0});
  } else if (const MirrorSession *session = traffic->session(send.target)) {
    if (session->port)
      replicas.push_back({*session->port, 0});
    if (session->group)
      llvm::append_range(replicas, traffic->multicast.replicas(*session->group));
    llvm::append_range(replicas, session->replicas);
    copy.facts.queue = session->queue;
    if (session->truncateBytes)
      truncate(copy, send.content, session->truncateBytes);
  }

  // One wide group in a loop fills any buffer well within the trips that are not counted.
  bool isCopiedAgain = copy.facts.earlierTrips > 1 && replicas.size() > 1;
  if (replicas.empty() || (isCopiedAgain && isPastTripLimit(copy, replicas.size() - 1))) {
    if (observer)
      observer->copyMade(parent, send, copy, now);
    return drop(copy, replicas.empty() ? DropCause::NoDestination : DropCause::TripLimit);
  }
  for (const Replica &replica : replicas) {
    Trip *next = &copy;
    if (&replica != &replicas.back()) {
      next = &allocateCopyOf(copy);
      next->bytes.assign(copy.bytes.view());
      next->carried.assign(copy.carried.view());
    }
    next->facts.egressPort = replica.port;
    next->facts.instance = replica.instance;
    if (observer)
      observer->copyMade(parent, send, *next, now);
    enqueue(*next);
  }
}

/// `copy` has its bytes and what it carries. `send` may be its own, and is then gone as soon as
/// its next trip begins.
[[gnu::always_inline]] inline void Switch::Model::route(Trip &copy, const Send &send,
                                                        uint64_t parent) {
  TripFacts &facts = copy.facts;
  truncate(copy, send.content, send.truncate);
  copy.parser = send.parser;
  bool toWire = send.next == Send::Next::Wire;
  if (copy.bytes.size > maxPacketBytes) [[unlikely]]
    return drop(copy, DropCause::TooLong);
  if (!toWire && ++facts.earlierTrips >= uncountedTrips && isPastTripLimit(copy, 1)) [[unlikely]]
    return drop(copy, DropCause::TripLimit);

  bool isDirect = send.destination == Send::Destination::Direct;
  bool isQueued = !isDirect && send.next == Send::Next::Egress;
  if (isQueued) {
    facts.queue = send.queue;
    if (send.destination != Send::Destination::Port) [[unlikely]]
      return replicate(copy, send, parent);
  }
  if (!isDirect) {
    (send.next == Send::Next::Ingress ? facts.ingressPort : facts.egressPort) = send.target;
    facts.instance = 0;
  }
  if (observer) [[unlikely]]
    observer->copyMade(parent, send, copy, now);
  if (isQueued)
    return enqueue(copy);
  if (toWire)
    return transmit(copy);

  if (!manager.reserve(copy))
    return drop(copy, DropCause::BufferFull);
  Gress next = send.next == Send::Next::Ingress ? Ingress : Egress;
  counts.recirculations += next == Ingress;
  pipelines[next].returning.push(copy);
  refresh(next);
}

void Switch::Model::sendCopy(const Trip &trip, const Send &send) {
  Trip &copy = allocateCopyOf(trip);
  copy.bytes.assign((send.content == Send::Content::Deparsed ? trip.deparsed : trip.bytes).view());
  copy.carried.assign(send.carried.view());
  route(copy, send, trip.copy);
}

void Switch::Model::deliverNotices(Trip &trip) {
  for (Notice &notice : trip.notices) {
    if (notice.kind == Notice::Kind::Failure) {
      if (!failure)
        failure = std::move(notice);
      lastCycle = now;
      break;
    }
    sink.notify(notice, now);
  }
  trip.notices.clear();
}

[[gnu::always_inline]] inline void Switch::Model::endTrip(Gress gress) {
  Trip &trip = pipelines[gress].pop();
  if (engine->needsFinish)
    engine->finish(trip);
  if (observer) [[unlikely]]
    observer->tripEnded(trip);
  if (!trip.notices.empty()) [[unlikely]]
    deliverNotices(trip);

  if (trip.sendCount == 0)
    return drop(trip, dropCauseOf(trip));
  Send *send = trip.sends.data();
  for (uint32_t left = trip.sendCount; left > 1; --left) [[unlikely]]
    sendCopy(trip, *send++);

  // The last send takes over the trip and its buffers, so unicast copies nothing.
  if (send->content == Send::Content::Deparsed)
    trip.bytes.swap(trip.deparsed);
  if (send->next == Send::Next::Wire && send->destination == Send::Destination::Direct &&
      !observer && trip.bytes.size <= maxPacketBytes) {
    trip.facts.truncate = std::min(trip.facts.truncate, send->truncate);
    return transmit(trip);
  }
  trip.carried.swap(send->carried);
  route(trip, *send, trip.copy);
}

//===----------------------------------------------------------------------===//
// Software, and the event loop
//===----------------------------------------------------------------------===//

void Switch::Model::load(const Timing &newTiming, Engine &newEngine,
                         const TrafficSettings &newTraffic) {
  assert(liveTrips == 0 && "a program is changed only on an empty chip");
  timing = newTiming;
  engine = &newEngine;
  entryParser = engine->entryParser();
  traffic = &newTraffic;
  for (Gress gress : {Ingress, Egress})
    pipelines[gress].configure(timing, gress);
  settingsVersion = traffic->queues.version();
  manager.configure(traffic->queues, now);
  arrivals.retime();
}

void Switch::Model::followSettings() {
  if (std::exchange(settingsVersion, traffic->queues.version()) != traffic->queues.version())
    manager.configure(traffic->queues, now);
  recorder = !observer && allowsExpressLane(timing) ? sink.recorder() : nullptr;
  refresh(Ingress);
  refresh(Egress);
}

void Switch::Model::runActions() {
  engine->settle();
  while (actions.due() <= now)
    actions.pop()();
  followSettings();
}

void Switch::Model::holdArrivalsFor(Action action) {
  heldActions.push_back(std::move(action));
  arrivalsOpenAt = never;
  if (liveTrips == 0)
    scheduleHeldActions();
}

void Switch::Model::scheduleHeldActions() {
  schedule(now, [this] {
    for (Action &action : std::exchange(heldActions, {}))
      action();
    arrivalsOpenAt = now;
  });
}

llvm::Error Switch::Model::runUntil(Cycle last) {
  followSettings();
  lastCycle = std::min(last, never - 1);
  Cycle next = 0;
  // The order here is the order of events within a cycle.
  while ((next = nextEventGiven(pipelines[Ingress].feedDue, pipelines[Egress].feedDue)) <=
         lastCycle) {
    assert(pipelines[Ingress].feedDue == ingressDue() && pipelines[Egress].feedDue == egressDue());
    if (actions.due() <= next) [[unlikely]] {
      if (last == never && next > now && !hasPackets())
        break;
      now = next;
      runActions();
    }
    now = next;
    while (departures.due() <= next) {
      Trip &copy = *departures.pop();
      depart(copy, manager.port(copy.facts.egressPort));
    }
    if (pipelines[Egress].endDue <= next)
      endTrip(Egress);
    if (pipelines[Ingress].endDue <= next)
      endTrip(Ingress);
    if (pipelines[Egress].feedDue <= next)
      feedEgress();
    if (pipelines[Ingress].feedDue <= next)
      feedIngress();
  }
  engine->settle();

  if (std::optional<Notice> notice = std::exchange(failure, std::nullopt))
    return errorAt({notice->file, notice->line}, notice->text);
  if (lastCycle != never - 1) {
    now = std::max(now, lastCycle);
    return llvm::Error::success();
  }
  now = std::max(now, lastExpressDrop);
  for (const auto &[number, port] : manager.allPorts())
    now = std::max({now, port.output.freeAt(), port.scheduler.freeAt()});
  return llvm::Error::success();
}

Statistics Switch::Model::statistics() const {
  Statistics result = counts;
  result.cycles = now;
  result.peakCells = manager.peakCells();
  for (const auto &[number, port] : manager.allPorts()) {
    PortStatistics &figures = result.ports.emplace_back(port.statistics);
    for (const Queue &queue : llvm::make_second_range(port.queues))
      figures.queues.push_back(queue.statistics);
    result.bytesIn += figures.bytesIn;
    result.packetsOut += figures.packetsOut;
    result.bytesOut += figures.bytesOut;
  }
  return result;
}

//===----------------------------------------------------------------------===//
// Switch
//===----------------------------------------------------------------------===//

Switch::Switch(const Timing &timing, Engine &engine, const TrafficSettings &traffic,
               PacketSink &sink)
    : model(std::make_unique<Model>(sink)) {
  model->load(timing, engine, traffic);
}

Switch::~Switch() = default;

void Switch::setObserver(Observer *observer) { model->observer = observer; }

void Switch::addSource(uint32_t port, PacketSource &source) {
  model->arrivals.addSource(model->manager.port(port), source, model->now);
  model->refresh(Ingress);
}

void Switch::inject(uint32_t port, llvm::ArrayRef<uint8_t> bytes, Cycle cycle, uint64_t tag) {
  model->arrivals.inject(model->manager.port(port), bytes, std::max(cycle, model->now), tag);
  model->refresh(Ingress);
}

void Switch::schedule(Cycle cycle, Action action) { model->schedule(cycle, std::move(action)); }

void Switch::scheduleWhenEmpty(Cycle cycle, Action action) {
  schedule(cycle,
           [this, held = std::move(action)]() mutable { model->holdArrivalsFor(std::move(held)); });
}

void Switch::load(const Timing &timing, Engine &engine, const TrafficSettings &traffic) {
  model->load(timing, engine, traffic);
}

void Switch::setPortRate(uint32_t number, uint64_t bitsPerSecond) {
  Port &port = model->manager.port(number);
  port.hasOwnRate = true;
  port.byteTime = 8 * periodOf(bitsPerSecond, clock());
  model->arrivals.retime();
  model->refresh(Ingress);
}

llvm::Error Switch::runUntil(Cycle last) { return model->runUntil(last); }
void Switch::stop() { model->lastCycle = model->now; }
Cycle Switch::now() const { return model->now; }
Cycle Switch::nextEvent() const { return model->nextEvent(); }
bool Switch::hasPackets() const { return model->hasPackets(); }
Clock Switch::clock() const { return model->timing.clock; }
Statistics Switch::statistics() const { return model->statistics(); }

} // namespace braid::sim
