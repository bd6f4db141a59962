//===- Network.cpp - Several switches on one clock ------------------------===//
//
// The switch with the earliest event runs that one cycle, so no switch is ever
// past the time at which a packet reaches it. Chips may have different clock
// rates, so the network counts in nanoseconds.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/network/Network.h"

#include "support/Suggest.h"
#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

using llvm::Error;
using llvm::StringRef;
using llvm::Twine;

namespace braid::sim {
namespace {

/// A packet's tag holds the links that it has crossed and, above that, when it came in.
constexpr unsigned hopBits = 10;
static_assert(maxHops < 1 << hopBits);
constexpr uint64_t latestEntry = never >> hopBits;
constexpr size_t crossingSlots = 4093;

class DelayedSource final : public PacketSource {
public:
  DelayedSource(PacketSource &source, uint64_t nanoseconds)
      : source(source), nanoseconds(nanoseconds) {}

  bool next(Arrival &arrival) override {
    if (!source.next(arrival))
      return false;
    arrival.nanoseconds += nanoseconds;
    arrival.tag = 0;
    return true;
  }

private:
  PacketSource &source;
  uint64_t nanoseconds;
};

} // namespace

class Network::Node final : public Listener {
public:
  Node(Network &network, Simulator &simulator, uint32_t index)
      : network(network), simulator(simulator), index(index) {
    simulator.addListener(*this);
  }
  ~Node() override { simulator.removeListener(*this); }

  void sent(const Departure &packet) override { network.carry(*this, packet); }

  /// Where a port leads: to another port, or out of the network.
  struct Wire {
    std::optional<SwitchPort> far;
    std::string nodeName;
    uint64_t delay = 0;
  };

  Network &network;
  Simulator &simulator;
  uint32_t index;
  std::map<uint32_t, Wire> wires;
  uint64_t due = never;
};

Network::Network(const Topology &topology, llvm::ArrayRef<Simulator *> switches, Receiver receiver)
    : topology(topology), receiver(std::move(receiver)), crossings(crossingSlots) {
  for (auto [index, simulator] : llvm::enumerate(switches))
    nodes.push_back(std::make_unique<Node>(*this, *simulator, index));
  for (const Topology::Link &link : topology.links) {
    auto connect = [&](SwitchPort from, std::optional<SwitchPort> to) {
      Node &node = *nodes[from.switchIndex];
      node.wires[from.port] = {to, link.host, link.nanoseconds};
      if (link.bitsPerSecond != 0)
        node.simulator.chip().setPortRate(from.port, link.bitsPerSecond);
    };
    connect(link.near, link.far);
    if (link.far)
      connect(*link.far, link.near);
  }
}

Network::~Network() = default;

Error Network::addSource(StringRef name, PacketSource &source) {
  std::optional<SwitchPort> port = topology.findPort(name);
  uint64_t delay = 0;
  if (auto host = topology.hosts.find(name); host != topology.hosts.end()) {
    if (!host->second)
      return failure("host " + quote(name) + " has no link");
    port = topology.links[*host->second].near;
    delay = topology.links[*host->second].nanoseconds;
  }
  if (!port)
    return failure("the network has no host or port " + quote(name) +
                   didYouMean(name, topology.hosts.keys()));
  delayedSources.push_back(std::make_unique<DelayedSource>(source, delay));
  nodes[port->switchIndex]->simulator.addSource(port->port, *delayedSources.back());
  return Error::success();
}

Error Network::checkForLoop(SwitchPort from, unsigned hops, uint64_t entry, size_t bytes) {
  Crossings &seen = crossings[entry % crossingSlots];
  seen = {entry, (seen.entry == entry ? seen.count : 0) + costOfCopy(bytes)};
  if (hops <= maxHops && seen.count <= maxCrossings)
    return Error::success();
  bool isFlood = hops <= maxHops;
  return failure(Twine("forwarding loop through `") + topology.nameOf(from) +
                 "`: " + (isFlood ? "the copies of " : "") + "the packet that came at " +
                 Twine(entry) + " ns reached the limit of " +
                 Twine(isFlood ? maxCrossings : maxHops) + " links crossed");
}

void Network::carry(Node &from, const Departure &packet) {
  auto [found, isNew] = from.wires.try_emplace(packet.port);
  Node::Wire &wire = found->second;
  if (isNew)
    wire.nodeName = topology.nameOf({from.index, packet.port});
  auto hops = static_cast<unsigned>(packet.tag & lowBits(hopBits));
  Clock clock = from.simulator.clock();
  uint64_t entry = hops == 0 ? clock.toNanoseconds(packet.cycleIn) : packet.tag >> hopBits;
  uint64_t arrival = clock.toNanoseconds(packet.cycleOut) + wire.delay;
  if (!wire.far)
    return receiver(wire.nodeName, {packet.port, packet.bytes, entry, arrival});
  if (arrival > latestEntry)
    return from.simulator.fail(
        failure("the run is past a network's limit of " + Twine(latestEntry) + " ns"));
  if (Error error = checkForLoop({from.index, packet.port}, ++hops, entry, packet.bytes.size()))
    return from.simulator.fail(std::move(error));
  Node &to = *nodes[wire.far->switchIndex];
  to.simulator.inject(wire.far->port, packet.bytes, to.simulator.clock().toCycles(arrival),
                      entry << hopBits | hops);
  reschedule(to);
}

void Network::reschedule(Node &node) {
  Cycle next = node.simulator.chip().nextEvent();
  uint64_t due = next == never ? never : node.simulator.clock().toNanoseconds(next);
  if (due == node.due)
    return;
  auto item = agenda.extract({node.due, node.index});
  item.value().first = node.due = due;
  agenda.insert(std::move(item));
}

Error Network::run() {
  for (const std::unique_ptr<Node> &node : nodes) {
    agenda.emplace(node->due, node->index);
    reschedule(*node);
  }
  auto hasWork = [](const std::unique_ptr<Node> &node) { return node->simulator.hasWork(); };
  uint64_t now = 0;
  // Idle timers alone do not keep a run going.
  while (hasWork(nodes[agenda.begin()->second]) || llvm::any_of(nodes, hasWork)) {
    Node &node = *nodes[agenda.begin()->second];
    now = std::max(now, node.due);
    if (Error error = node.simulator.runUntil(node.simulator.chip().nextEvent()))
      return error;
    reschedule(node);
  }
  for (const std::unique_ptr<Node> &node : nodes) {
    if (Error error = node->simulator.runUntil(node->simulator.clock().toCycles(now)))
      return error;
    if (Error error = node->simulator.drain())
      return error;
  }
  return Error::success();
}

} // namespace braid::sim
