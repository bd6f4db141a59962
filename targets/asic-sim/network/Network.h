//===- Network.h - Several switches on one clock --------------------------===//

#pragma once

#include "targets/asic-sim/network/Topology.h"
#include "targets/asic-sim/simulator/Simulator.h"

#include <set>

namespace braid::sim {

/// A packet that would cross more links between switches than this is in a loop.
constexpr unsigned maxHops = 1000;
/// So are the copies of a packet that cross this many between them, which a flood does sooner.
constexpr unsigned maxCrossings = 1 << 18;

class Network {
public:
  /// `node` is a host, or a switch's port that has no link. The packet's `cycleIn` is when it
  /// reached its first switch, and its `cycleOut` when it reached the node, in nanoseconds.
  using Receiver = std::function<void(llvm::StringRef node, const Departure &packet)>;

  /// There is a simulator for each switch of the topology. All must outlive the network.
  Network(const Topology &topology, llvm::ArrayRef<Simulator *> switches, Receiver receiver);
  ~Network();

  /// Sends packets from a host, or into a switch's port such as `s1-p5`.
  llvm::Error addSource(llvm::StringRef node, PacketSource &source);

  /// Runs until no switch has a packet or an action left. Fails on a forwarding loop.
  llvm::Error run();

private:
  class Node;

  /// How many links the copies of the packets that came at one time have crossed.
  struct Crossings {
    uint64_t entry = never;
    uint32_t count = 0;
  };

  void carry(Node &from, const Departure &packet);
  llvm::Error checkForLoop(SwitchPort from, unsigned hops, uint64_t entry, size_t bytes);
  void reschedule(Node &node);

  const Topology &topology;
  Receiver receiver;
  std::vector<std::unique_ptr<Node>> nodes;
  std::vector<std::unique_ptr<PacketSource>> delayedSources;
  /// Each switch's next event and its index.
  std::set<std::pair<uint64_t, uint32_t>> agenda;
  /// A cache, so that memory stays flat. A packet that is pushed out of it still meets `maxHops`.
  std::vector<Crossings> crossings;
};

} // namespace braid::sim
