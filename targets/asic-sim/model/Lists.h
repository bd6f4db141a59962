//===- Lists.h - The containers of the event model ------------------------===//
//
// Neither allocates once it has reached its working size.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/model/Trip.h"

#include <tuple>
#include <vector>

namespace braid::sim {

/// First in, first out, through `Trip::link`.
class TripList {
public:
  bool empty() const { return !head; }
  Trip &front() const { return *head; }

  void push(Trip &trip) {
    trip.link = nullptr;
    if (head)
      tail->link = &trip;
    else
      head = &trip;
    tail = &trip;
  }

  Trip &pop() { return *std::exchange(head, head->link); }

private:
  Trip *head = nullptr;
  Trip *tail = nullptr;
};

/// Items by the cycle in which they are due, then by rank.
template <typename Item>
class Agenda {
public:
  struct Entry {
    Cycle cycle;
    uint64_t rank;
    Item item;

    bool operator<(const Entry &other) const {
      return std::tie(cycle, rank) < std::tie(other.cycle, other.rank);
    }
  };

  /// `never` if there is no item.
  Cycle due() const { return firstCycle; }
  Entry &first() { return heap.front(); }

  void add(Cycle cycle, uint64_t rank, Item item) {
    heap.push_back({cycle, rank, std::move(item)});
    for (size_t at = heap.size() - 1; at > 0 && heap[at] < heap[(at - 1) / 2]; at = (at - 1) / 2)
      std::swap(heap[at], heap[(at - 1) / 2]);
    firstCycle = heap.front().cycle;
  }

  Item pop() {
    std::swap(heap.front(), heap.back());
    Item item = std::move(heap.back().item);
    heap.pop_back();
    sinkFirst();
    return item;
  }

  void postponeFirst(Cycle cycle) {
    heap.front().cycle = firstCycle = cycle;
    if (heap.begin() + 1 != heap.end())
      sinkFirst();
  }

private:
  void sinkFirst() {
    for (size_t at = 0, child = 1; child < heap.size(); at = child, child = 2 * at + 1) {
      if (child + 1 < heap.size() && heap[child + 1] < heap[child])
        ++child;
      if (!(heap[child] < heap[at]))
        break;
      std::swap(heap[at], heap[child]);
    }
    firstCycle = heap.empty() ? never : heap.front().cycle;
  }

  std::vector<Entry> heap;
  Cycle firstCycle = never;
};

} // namespace braid::sim
