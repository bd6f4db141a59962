//===- TrafficSettings.h - What software tells the traffic manager --------===//

#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace braid::sim {

struct Replica {
  uint32_t port = 0;
  uint32_t instance = 0;
};

/// Groups are built from nodes, each a replica number and a set of ports.
class MulticastGroups {
public:
  struct Node {
    uint32_t instance = 0;
    std::vector<uint32_t> ports;
    /// Link aggregation groups; each adds one of its ports.
    std::vector<uint32_t> lags;
    std::optional<uint32_t> group;
  };

  struct Group {
    std::vector<uint32_t> nodes;
    std::vector<Replica> replicas;
  };

  /// In the order in which copies are made. Empty if software has not set the group up.
  llvm::ArrayRef<Replica> replicas(uint32_t group) const {
    auto found = groupsById.find(group);
    if (found == groupsById.end())
      return {};
    return found->second.replicas;
  }

  llvm::Error createGroup(uint32_t group);
  llvm::Error destroyGroup(uint32_t group);
  /// Returns the node's handle: the lowest that is free.
  uint32_t createNode(uint32_t instance, std::vector<uint32_t> ports, std::vector<uint32_t> lags);
  llvm::Error updateNode(uint32_t node, std::vector<uint32_t> ports, std::vector<uint32_t> lags);
  llvm::Error destroyNode(uint32_t node);
  llvm::Error associate(uint32_t group, uint32_t node);
  llvm::Error dissociate(uint32_t group, uint32_t node);
  void setLag(uint32_t lag, std::vector<uint32_t> ports);

  /// Creates a group with exactly these copies, in this order.
  llvm::Error createGroup(uint32_t group, llvm::ArrayRef<Replica> copies);

  const std::map<uint32_t, Group> &groups() const { return groupsById; }
  const Node &node(uint32_t handle) const { return *nodes[handle]; }
  const std::map<uint32_t, std::vector<uint32_t>> &lags() const { return lagPorts; }

private:
  llvm::Error checkGroup(uint32_t group) const;
  llvm::Error checkNode(uint32_t node) const;
  void rebuild(Group &group);

  std::map<uint32_t, Group> groupsById;
  std::vector<std::optional<Node>> nodes;
  size_t freeNodes = 0;
  std::map<uint32_t, std::vector<uint32_t>> lagPorts;
};

/// A session makes a copy for its port, one for each replica of its group, and one for each of
/// `replicas`, in that order.
struct MirrorSession {
  std::optional<uint32_t> port;
  std::optional<uint32_t> group;
  std::vector<Replica> replicas;
  uint32_t queue = 0;
  /// 0 for the whole packet.
  uint32_t truncateBytes = 0;
};

struct QueueSettings {
  /// Tail drop past this many packets; 0 for no such limit.
  uint64_t maxPackets = 0;
  /// Tail drop past this many cells; 0 for the chip's `queue_cells`.
  uint64_t maxCells = 0;
  /// Shapers; 0 for none.
  uint64_t packetsPerSecond = 0;
  uint64_t bitsPerSecond = 0;
  /// The higher goes strictly first. If absent, the queue's own number.
  std::optional<uint32_t> priority;
  /// Queues of one priority share the port by deficit round robin, in proportion to this.
  uint32_t weight = 1;
};

/// Settings for all ports or one, and for all queues of a port or one. The latest write wins.
class QueueTable {
public:
  struct Scope {
    std::optional<uint32_t> port;
    std::optional<uint32_t> queue;
  };

  enum class Setting { MaxPackets, MaxCells, PacketsPerSecond, BitsPerSecond, Priority, Weight };

  void set(Scope scope, Setting setting, uint64_t value);

  void clear() {
    writes.clear();
    ++writeCount;
  }

  /// Slow. Keep the answer until `version` changes.
  QueueSettings get(uint32_t port, uint32_t queue) const;
  uint64_t version() const { return writeCount; }

private:
  struct Write {
    Scope scope;
    Setting setting;
    uint64_t value;
  };

  std::vector<Write> writes;
  uint64_t writeCount = 0;
};

struct TrafficSettings {
  MulticastGroups multicast;
  std::map<uint32_t, MirrorSession> sessions;
  QueueTable queues;

  /// Null if software has not set the session up; a send to it makes no copy.
  const MirrorSession *session(uint32_t id) const {
    auto found = sessions.find(id);
    return found == sessions.end() ? nullptr : &found->second;
  }
};

} // namespace braid::sim
