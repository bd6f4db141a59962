//===- TrafficSettings.cpp - What software tells the traffic manager ------===//

#include "targets/asic-sim/state/TrafficSettings.h"

#include "targets/asic-sim/state/Failure.h"
#include "targets/asic-sim/state/Handles.h"

#include "llvm/ADT/STLExtras.h"

using llvm::Error;
using llvm::Twine;

namespace braid::sim {

static std::vector<uint32_t> asSet(std::vector<uint32_t> numbers) {
  llvm::sort(numbers);
  numbers.erase(llvm::unique(numbers), numbers.end());
  return numbers;
}

Error MulticastGroups::checkGroup(uint32_t group) const {
  if (!groupsById.contains(group))
    return failure("there is no multicast group " + Twine(group));
  return Error::success();
}

Error MulticastGroups::checkNode(uint32_t node) const {
  if (node >= nodes.size() || !nodes[node])
    return failure("there is no multicast node " + Twine(node));
  return Error::success();
}

void MulticastGroups::rebuild(Group &group) {
  // bmv2 picks a link by this constant, not by a hash of the packet.
  constexpr size_t lagHash = 0xff;
  group.replicas.clear();
  for (uint32_t handle : group.nodes) {
    const Node &member = *nodes[handle];
    for (uint32_t port : member.ports)
      group.replicas.push_back({port, member.instance});
    for (uint32_t lag : member.lags)
      if (auto links = lagPorts.find(lag); links != lagPorts.end() && !links->second.empty())
        group.replicas.push_back({links->second[lagHash % links->second.size()], member.instance});
  }
}

Error MulticastGroups::createGroup(uint32_t group) {
  if (!groupsById.try_emplace(group).second)
    return failure("multicast group " + Twine(group) + " exists");
  return Error::success();
}

Error MulticastGroups::createGroup(uint32_t group, llvm::ArrayRef<Replica> copies) {
  if (Error error = createGroup(group))
    return error;
  Group &created = groupsById[group];
  for (const Replica &copy : copies) {
    created.nodes.push_back(createNode(copy.instance, {copy.port}, {}));
    nodes[created.nodes.back()]->group = group;
  }
  rebuild(created);
  return Error::success();
}

Error MulticastGroups::destroyGroup(uint32_t group) {
  if (Error error = checkGroup(group))
    return error;
  for (uint32_t handle : groupsById[group].nodes)
    nodes[handle]->group.reset();
  groupsById.erase(group);
  return Error::success();
}

uint32_t MulticastGroups::createNode(uint32_t instance, std::vector<uint32_t> ports,
                                     std::vector<uint32_t> lags) {
  uint32_t handle = takeSlot(nodes, freeNodes);
  nodes[handle] = Node{instance, asSet(std::move(ports)), asSet(std::move(lags))};
  return handle;
}

Error MulticastGroups::updateNode(uint32_t node, std::vector<uint32_t> ports,
                                  std::vector<uint32_t> lags) {
  if (Error error = checkNode(node))
    return error;
  nodes[node]->ports = asSet(std::move(ports));
  nodes[node]->lags = asSet(std::move(lags));
  if (nodes[node]->group)
    rebuild(groupsById[*nodes[node]->group]);
  return Error::success();
}

Error MulticastGroups::destroyNode(uint32_t node) {
  if (Error error = checkNode(node))
    return error;
  if (nodes[node]->group)
    llvm::cantFail(dissociate(*nodes[node]->group, node));
  nodes[node].reset();
  ++freeNodes;
  return Error::success();
}

Error MulticastGroups::associate(uint32_t group, uint32_t node) {
  if (Error error = checkGroup(group))
    return error;
  if (Error error = checkNode(node))
    return error;
  if (nodes[node]->group)
    return failure("multicast node " + Twine(node) + " is already in group " +
                   Twine(*nodes[node]->group));
  nodes[node]->group = group;
  groupsById[group].nodes.push_back(node);
  rebuild(groupsById[group]);
  return Error::success();
}

Error MulticastGroups::dissociate(uint32_t group, uint32_t node) {
  if (Error error = checkNode(node))
    return error;
  if (nodes[node]->group != group)
    return failure("multicast node " + Twine(node) + " is not in group " + Twine(group));
  nodes[node]->group.reset();
  llvm::erase(groupsById[group].nodes, node);
  rebuild(groupsById[group]);
  return Error::success();
}

void MulticastGroups::setLag(uint32_t lag, std::vector<uint32_t> ports) {
  lagPorts[lag] = asSet(std::move(ports));
  for (Group &group : llvm::make_second_range(groupsById))
    rebuild(group);
}

void QueueTable::set(Scope scope, Setting setting, uint64_t value) {
  llvm::erase_if(writes, [&](const Write &old) {
    return old.setting == setting && old.scope.port == scope.port && old.scope.queue == scope.queue;
  });
  writes.push_back({scope, setting, value});
  ++writeCount;
}

QueueSettings QueueTable::get(uint32_t port, uint32_t queue) const {
  QueueSettings settings;
  for (const Write &write : writes) {
    if (write.scope.port.value_or(port) != port || write.scope.queue.value_or(queue) != queue)
      continue;
    switch (write.setting) {
    case Setting::MaxPackets:
      settings.maxPackets = write.value;
      break;
    case Setting::MaxCells:
      settings.maxCells = write.value;
      break;
    case Setting::PacketsPerSecond:
      settings.packetsPerSecond = write.value;
      break;
    case Setting::BitsPerSecond:
      settings.bitsPerSecond = write.value;
      break;
    case Setting::Priority:
      settings.priority = write.value;
      break;
    case Setting::Weight:
      settings.weight = write.value;
      break;
    }
  }
  return settings;
}

} // namespace braid::sim
