//===- TrafficManager.h - The shared buffer, queues and schedulers --------===//

#pragma once

#include "targets/asic-sim/model/Port.h"

#include <optional>

namespace braid::sim {

class QueueTable;

class TrafficManager {
public:
  explicit TrafficManager(const Timing &timing) : timing(timing) {}

  /// A port exists from its first use, and never moves.
  Port &port(uint32_t number) {
    if (number < lowPorts.size() && lowPorts[number]) [[likely]]
      return *lowPorts[number];
    return findPort(number);
  }
  const std::map<uint32_t, Port> &allPorts() const { return ports; }

  /// Follows a change of the timing, or new settings.
  void configure(const QueueTable &settings, Cycle now);

  enum class Admission { Queued, Passed, QueueFull, BufferFull };
  /// Puts `copy` in the queue that its facts name. If nothing need go first and `egressIsFree`, it
  /// leaves again at once.
  Admission offer(Trip &copy, Cycle now, bool egressIsFree);

  /// `offer` at its simplest: for an empty buffer, a free egress and a packet that need not wait.
  /// For any other packet it does nothing, and is false.
  bool letThrough(uint32_t portNumber, uint32_t queueNumber, uint32_t length, Cycle now);
  bool isEmpty() const { return cellsInUse == 0; }

  /// No port can send before this cycle.
  Cycle due() const { return readyPorts.due(); }
  /// The next packet of the port that has been ready longest; null if none is ready after all.
  Trip *dequeue(Cycle now);

  /// For a packet that waits for a pipeline outside the queues. False if the buffer is full.
  bool reserve(const Trip &copy);
  void release(const Trip &copy) { cellsInUse -= cellsOf(copy); }

  uint64_t peakCells() const { return mostCells; }

private:
  /// What the packet's length will be, as far as is known before egress.
  static uint32_t lengthOf(const Trip &copy) {
    return std::min(copy.facts.length, copy.facts.truncate);
  }
  uint32_t cellsOf(const Trip &copy) const {
    uint32_t length = lengthOf(copy);
    return length <= timing.cellBytes ? 1 : (length - 1) / timing.cellBytes + 1;
  }

  Port &findPort(uint32_t number);
  Queue &queueOf(Port &port, uint32_t number) {
    if (port.lastUsed && port.lastUsed->statistics.queue == number) [[likely]]
      return *port.lastUsed;
    return findQueue(port, number);
  }
  Queue &findQueue(Port &port, uint32_t number);
  void configure(Port &port, Queue &queue);
  void schedule(Port &port, Cycle now);
  void dropStaleEntries();
  Queue *pick(Port &port, Cycle now);
  void charge(Port &port, Queue &queue, Trip &copy, Cycle now);
  static void pace(Pacer &pacer, FineCycles time, Cycle joined, Cycle now);
  void hold(Port &port, Queue &queue, Trip &copy, Cycle now);

  const Timing &timing;
  const QueueTable *settings = nullptr;
  std::map<uint32_t, Port> ports;
  Agenda<Port *> readyPorts;
  uint64_t cellsInUse = 0;
  uint64_t mostCells = 0;
  /// These are found by index.
  std::array<Port *, 1024> lowPorts = {};
};

/// A packet that had to wait for something else is charged from when it could have left, by up to
/// its own time. Otherwise every lost arbitration would lower the rate.
inline void TrafficManager::pace(Pacer &pacer, FineCycles time, Cycle joined, Cycle now) {
  pacer.occupy(now - std::min<Cycle>(now - joined, time >> 64), time);
}

[[gnu::always_inline]] inline void TrafficManager::charge(Port &port, Queue &queue, Trip &copy,
                                                          Cycle now) {
  uint32_t length = lengthOf(copy);
  pace(port.scheduler, port.wireTime(length), copy.facts.enqueueCycle, now);
  if (queue.isShaped) [[unlikely]]
    pace(queue.shaper, std::max(queue.packetTime, queue.byteTime * length), copy.facts.enqueueCycle,
         now);
  ++queue.statistics.packets;
  copy.facts.dequeueCycle = now;
  copy.facts.dequeueDepth = queue.packets;
}

[[gnu::always_inline]] inline TrafficManager::Admission TrafficManager::offer(Trip &copy, Cycle now,
                                                                              bool egressIsFree) {
  TripFacts &facts = copy.facts;
  if (facts.queue >= timing.queuesPerPort) [[unlikely]]
    facts.queue = 0;
  Port &port = this->port(facts.egressPort);
  Queue &queue = queueOf(port, facts.queue);

  uint32_t cells = cellsOf(copy);
  bool queueIsFull = queue.packets >= queue.maxPackets || queue.cells + cells > queue.maxCells;
  if (queueIsFull || cellsInUse + cells > timing.cells) [[unlikely]] {
    ++queue.statistics.drops;
    return queueIsFull ? Admission::QueueFull : Admission::BufferFull;
  }
  facts.enqueueCycle = now;
  facts.enqueueDepth = queue.packets;
  mostCells = std::max(mostCells, cellsInUse + cells);
  queue.statistics.peakPackets = std::max(queue.statistics.peakPackets, queue.packets + 1);
  queue.statistics.peakCells = std::max(queue.statistics.peakCells, queue.cells + cells);

  if (egressIsFree && port.backlog.empty() && due() > now && port.scheduler.freeAt() <= now &&
      queue.shaper.freeAt() <= now) {
    if (!queue.isShaped)
      queue.plainLengths = std::max(queue.plainLengths, lengthOf(copy) + 1);
    charge(port, queue, copy, now);
    return Admission::Passed;
  }

  hold(port, queue, copy, now);
  return Admission::Queued;
}

[[gnu::always_inline]] inline bool
TrafficManager::letThrough(uint32_t portNumber, uint32_t queueNumber, uint32_t length, Cycle now) {
  if (queueNumber >= timing.queuesPerPort) [[unlikely]]
    return false;
  Port &port = this->port(portNumber);
  Queue &queue = queueOf(port, queueNumber);
  if (length >= queue.plainLengths || port.scheduler.freeAt() > now) [[unlikely]]
    return false;
  port.scheduler = port.scheduler.afterIdle(now, port.wireTime(length));
  ++queue.statistics.packets;
  return true;
}

} // namespace braid::sim
