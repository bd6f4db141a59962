//===- TrafficManager.cpp - The shared buffer, queues and schedulers ------===//

#include "targets/asic-sim/model/TrafficManager.h"

#include "targets/asic-sim/state/TrafficSettings.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::sim {
namespace {

/// The bytes that a queue of weight 1 may send in one round.
constexpr uint64_t quantumBytes = 256;

FineCycles byteTimeOf(const Timing &timing) {
  return 8 * periodOf(timing.portGigabits * uint64_t{1'000'000'000}, timing.clock);
}

} // namespace

Port &TrafficManager::findPort(uint32_t number) {
  auto [found, isNew] = ports.try_emplace(number);
  Port &port = found->second;
  if (isNew) {
    port.statistics.port = number;
    port.byteTime = byteTimeOf(timing);
    if (number < lowPorts.size())
      lowPorts[number] = &port;
  }
  return port;
}

Queue &TrafficManager::findQueue(Port &port, uint32_t number) {
  auto [found, isNew] = port.queues.try_emplace(number);
  Queue &queue = found->second;
  if (isNew) {
    queue.statistics.queue = number;
    configure(port, queue);
  }
  port.lastUsed = &queue;
  return queue;
}

void TrafficManager::configure(const QueueTable &newSettings, Cycle now) {
  settings = &newSettings;
  for (auto &[number, port] : ports) {
    if (!port.hasOwnRate)
      port.byteTime = byteTimeOf(timing);
    for (Queue &queue : llvm::make_second_range(port.queues))
      configure(port, queue);
    schedule(port, now);
  }
  dropStaleEntries();
}

void TrafficManager::configure(Port &port, Queue &queue) {
  QueueSettings wanted = settings->get(port.statistics.port, queue.statistics.queue);
  queue.maxPackets = wanted.maxPackets ? wanted.maxPackets : ~uint64_t{0};
  queue.maxCells = wanted.maxCells ? wanted.maxCells : timing.queueCells;
  queue.priority = wanted.priority.value_or(queue.statistics.queue);
  queue.weight = std::max(wanted.weight, 1U);
  FineCycles packetTime = periodOf(wanted.packetsPerSecond, timing.clock);
  FineCycles byteTime = 8 * periodOf(wanted.bitsPerSecond, timing.clock);
  // A wait that the old rate imposed ends with it.
  if (packetTime != queue.packetTime || byteTime != queue.byteTime)
    queue.shaper = {};
  queue.packetTime = packetTime;
  queue.byteTime = byteTime;
  queue.isShaped = packetTime != 0 || byteTime != 0;
  queue.plainLengths = 0;
}

bool TrafficManager::reserve(const Trip &copy) {
  if (cellsInUse + cellsOf(copy) > timing.cells)
    return false;
  cellsInUse += cellsOf(copy);
  mostCells = std::max(mostCells, cellsInUse);
  return true;
}

void TrafficManager::hold(Port &port, Queue &queue, Trip &copy, Cycle now) {
  cellsInUse += cellsOf(copy);
  queue.cells += cellsOf(copy);
  queue.waiting.push(copy);
  if (queue.packets++ == 0) {
    port.backlog.push_back(&queue);
    schedule(port, now);
  }
}

void TrafficManager::schedule(Port &port, Cycle now) {
  Cycle ready = never;
  for (const Queue *queue : port.backlog)
    ready = std::min(ready, queue->shaper.freeAt());
  ready = std::max({ready, port.scheduler.freeAt(), now});
  if (ready < port.scheduledAt) {
    port.scheduledAt = ready;
    readyPorts.add(ready, port.statistics.port, &port);
  }
}

void TrafficManager::dropStaleEntries() {
  while (due() != never && readyPorts.first().item->scheduledAt != due())
    readyPorts.pop();
}

/// Strict priority, then deficit round robin, among the queues that their shapers let go.
Queue *TrafficManager::pick(Port &port, Cycle now) {
  Queue *best = nullptr;
  bool isTied = false;
  for (Queue *queue : port.backlog) {
    if (queue->shaper.freeAt() > now || (best && queue->priority < best->priority))
      continue;
    isTied = best && queue->priority == best->priority;
    best = queue;
  }
  if (!isTied)
    return best;

  while (true) {
    auto *turn = llvm::find_if(port.backlog, [&](const Queue *queue) {
      return queue->priority == best->priority && queue->shaper.freeAt() <= now;
    });
    Queue *queue = *turn;
    uint32_t length = std::max(lengthOf(queue->waiting.front()), 1U);
    if (queue->deficit >= length) {
      queue->deficit -= length;
      return queue;
    }
    queue->deficit += quantumBytes * queue->weight;
    std::rotate(turn, turn + 1, port.backlog.end());
  }
}

Trip *TrafficManager::dequeue(Cycle now) {
  Trip *copy = nullptr;
  while (!copy && due() <= now) {
    Port &port = *readyPorts.pop();
    port.scheduledAt = never;
    if (Queue *queue = port.scheduler.freeAt() <= now ? pick(port, now) : nullptr) {
      copy = &queue->waiting.pop();
      release(*copy);
      queue->cells -= cellsOf(*copy);
      if (--queue->packets == 0) {
        queue->deficit = 0;
        port.backlog.erase(llvm::find(port.backlog, queue));
      }
      charge(port, *queue, *copy, now);
    }
    // A port that is ready again at once goes behind those that are waiting.
    schedule(port, now + 1);
    dropStaleEntries();
  }
  return copy;
}

} // namespace braid::sim
