//===- Arrivals.h - Packets on their way in through the ports -------------===//

#pragma once

#include "targets/asic-sim/model/Port.h"
#include "targets/asic-sim/model/Switch.h"

#include <deque>

namespace braid::sim {

/// Merges all sources in the order in which their packets' last bits come in; the lower port wins
/// a tie. Nothing is lost here: while ingress is busy, packets wait.
class Arrivals {
public:
  explicit Arrivals(const Timing &timing) : timing(timing) {}

  void addSource(Port &port, PacketSource &source, Cycle now);
  void inject(Port &port, llvm::ArrayRef<uint8_t> bytes, Cycle cycle, uint64_t tag);
  /// Follows a change of some port's rate.
  void retime();

  /// When the next packet is all there.
  Cycle due() const { return agenda.due(); }

  /// Gives `trip` the next packet, and facts to match.
  [[gnu::always_inline]] void copyNext(Trip &trip) {
    Feed &feed = *agenda.first().item;
    Port &port = *feed.port;
    size_t size = feed.head.bytes.size();

    trip.lookahead = feed.source;
    trip.facts = {};
    trip.facts.tag = feed.head.tag;
    trip.facts.cycleIn = feed.firstBit;
    trip.facts.ingressPort = port.statistics.port;
    // One byte too many is enough to have the packet dropped.
    trip.facts.length = std::min<size_t>(size, maxPacketBytes + 1);
    trip.bytes.assign(feed.head.bytes.take_front(trip.facts.length));
  }

  /// Goes on to the packet after it.
  [[gnu::always_inline]] void pop() {
    Feed &feed = *agenda.first().item;
    Port &port = *feed.port;
    port.input = feed.inputAfter;
    ++port.statistics.packetsIn;
    port.statistics.bytesIn += feed.head.bytes.size();

    if (advance(feed)) [[likely]]
      agenda.postponeFirst(feed.inputAfter.freeAt());
    else
      agenda.pop();
    if (somePortIsShared) [[unlikely]]
      retime();
  }

private:
  struct Injected {
    std::vector<uint8_t> bytes;
    Cycle cycle;
    uint64_t tag;
  };

  /// A source, or if that is null the packets injected on one port.
  struct Feed {
    Port *port;
    PacketSource *source;
    Cycle notBefore;
    std::deque<Injected> injected;

    Arrival head;
    Cycle firstBit = 0;
    /// What the port's input will be once `head` has come in.
    Pacer inputAfter;
  };

  [[gnu::always_inline]] bool advance(Feed &feed) {
    if (!feed.source) [[unlikely]] {
      feed.injected.pop_front();
      return showInjected(feed);
    }
    if (!feed.source->next(feed.head))
      return false;
    // The bound keeps later sums of cycles from wrapping.
    constexpr uint64_t latest = uint64_t{1} << 62;
    feed.notBefore =
        std::max(feed.notBefore, std::min(timing.clock.toCycles(feed.head.nanoseconds), latest));
    time(feed);
    return true;
  }

  static void time(Feed &feed) {
    const Port &port = *feed.port;
    feed.firstBit = std::max(feed.notBefore, port.input.freeAt());
    feed.inputAfter = port.input.afterIdle(feed.firstBit, port.wireTime(feed.head.bytes.size()));
  }

  bool showInjected(Feed &feed);
  Feed &addFeed(Port &port, PacketSource *source, Cycle now);
  void enlist(Feed &feed, uint64_t rank) { agenda.add(feed.inputAfter.freeAt(), rank, &feed); }
  uint64_t nextRank(const Feed &feed) {
    return uint64_t{feed.port->statistics.port} << 32 | enlisted++;
  }

  const Timing &timing;
  std::deque<Feed> feeds;
  std::map<const Port *, Feed *> injectors;
  Agenda<Feed *> agenda;
  uint32_t enlisted = 0;
  bool somePortIsShared = false;
};

} // namespace braid::sim
