//===- Arrivals.cpp - Packets on their way in through the ports -----------===//

#include "targets/asic-sim/model/Arrivals.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::sim {

Arrivals::Feed &Arrivals::addFeed(Port &port, PacketSource *source, Cycle now) {
  somePortIsShared |= llvm::any_of(feeds, [&](const Feed &feed) { return feed.port == &port; });
  return feeds.emplace_back(Feed{&port, source, now});
}

void Arrivals::addSource(Port &port, PacketSource &source, Cycle now) {
  Feed &feed = addFeed(port, &source, now);
  if (advance(feed))
    enlist(feed, nextRank(feed));
}

void Arrivals::inject(Port &port, llvm::ArrayRef<uint8_t> bytes, Cycle cycle, uint64_t tag) {
  Feed *&feed = injectors[&port];
  if (!feed)
    feed = &addFeed(port, nullptr, cycle);
  feed->injected.push_back({bytes.vec(), cycle, tag});
  if (feed->injected.size() == 1) {
    showInjected(*feed);
    enlist(*feed, nextRank(*feed));
  }
}

bool Arrivals::showInjected(Feed &feed) {
  if (feed.injected.empty())
    return false;
  const Injected &packet = feed.injected.front();
  feed.head.bytes = packet.bytes;
  feed.head.tag = packet.tag;
  feed.notBefore = packet.cycle;
  time(feed);
  return true;
}

void Arrivals::retime() {
  llvm::SmallVector<Agenda<Feed *>::Entry> entries;
  for (; agenda.due() != never; agenda.pop())
    entries.push_back(agenda.first());
  for (const Agenda<Feed *>::Entry &entry : entries) {
    time(*entry.item);
    enlist(*entry.item, entry.rank);
  }
}

} // namespace braid::sim
