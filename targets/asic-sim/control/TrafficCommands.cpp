//===- TrafficCommands.cpp - Multicast, mirroring, queues and ports -------===//

#include "targets/asic-sim/control/Console.h"
#include "targets/asic-sim/state/Failure.h"

using llvm::Error;
using llvm::Twine;

namespace braid::sim {
namespace {

MulticastGroups &multicast(Command &command) { return command.simulator.traffic().multicast; }

/// Up to the end, or a `|`.
std::vector<uint32_t> readList(Command &command, const Twine &what) {
  std::vector<uint32_t> numbers;
  while (command.more() && !command.accept("|"))
    numbers.push_back(command.number(what));
  return numbers;
}

void printList(llvm::ArrayRef<uint32_t> numbers, llvm::raw_ostream &out) {
  out << '[';
  llvm::interleaveComma(numbers, out);
  out << ']';
}

template <Error (MulticastGroups::*Change)(uint32_t)>
Error changeByNumber(Command &command) {
  uint32_t number = command.number("a number");
  if (Error error = command.end())
    return error;
  return (multicast(command).*Change)(number);
}

template <Error (MulticastGroups::*Change)(uint32_t, uint32_t)>
Error changeMembership(Command &command) {
  uint32_t group = command.number("a group");
  uint32_t node = command.number("a node's handle");
  if (Error error = command.end())
    return error;
  return (multicast(command).*Change)(group, node);
}

Error createNode(Command &command) {
  uint32_t instance = command.number("a replica number");
  std::vector<uint32_t> ports = readList(command, "a port");
  std::vector<uint32_t> lags = readList(command, "a link aggregation group");
  if (Error error = command.end())
    return error;
  uint32_t handle = multicast(command).createNode(instance, std::move(ports), std::move(lags));
  if (command.console.isVerbose)
    command.out << "Node has been created with handle " << handle << '\n';
  return Error::success();
}

Error updateNode(Command &command) {
  uint32_t node = command.number("a node's handle");
  std::vector<uint32_t> ports = readList(command, "a port");
  std::vector<uint32_t> lags = readList(command, "a link aggregation group");
  if (Error error = command.end())
    return error;
  return multicast(command).updateNode(node, std::move(ports), std::move(lags));
}

Error setLag(Command &command) {
  uint32_t lag = command.number("a link aggregation group");
  std::vector<uint32_t> ports = readList(command, "a port");
  if (Error error = command.end())
    return error;
  multicast(command).setLag(lag, std::move(ports));
  return Error::success();
}

Error dumpMulticast(Command &command) {
  if (Error error = command.end())
    return error;
  llvm::raw_ostream &out = command.out;
  for (const auto &[number, group] : multicast(command).groups()) {
    out << "group " << number << '\n';
    for (uint32_t handle : group.nodes) {
      const MulticastGroups::Node &node = multicast(command).node(handle);
      out << "  node " << handle << ": replica " << node.instance << ", ports ";
      printList(node.ports, out);
      out << ", lags ";
      printList(node.lags, out);
      out << '\n';
    }
  }
  for (const auto &[number, ports] : multicast(command).lags()) {
    out << "lag " << number << ": ports ";
    printList(ports, out);
    out << '\n';
  }
  return Error::success();
}

template <std::optional<uint32_t> MirrorSession::*Target>
Error addSession(Command &command) {
  uint32_t id = command.number("a session");
  MirrorSession session;
  session.*Target = command.number(Target == &MirrorSession::port ? "a port" : "a group");
  while (command.more()) {
    if (command.accept("truncate"))
      session.truncateBytes = command.number("a number of bytes");
    else if (command.accept("queue"))
      session.queue = command.number("a queue");
    else
      break;
  }
  if (Error error = command.end())
    return error;
  command.simulator.traffic().sessions[id] = std::move(session);
  return Error::success();
}

Error deleteSession(Command &command) {
  uint32_t id = command.number("a session");
  if (Error error = command.end())
    return error;
  if (command.simulator.traffic().sessions.erase(id) == 0)
    return failure("there is no mirror session " + Twine(id));
  return Error::success();
}

Error printSession(Command &command) {
  uint32_t id = command.number("a session");
  if (Error error = command.end())
    return error;
  const MirrorSession *session = command.simulator.traffic().session(id);
  llvm::raw_ostream &out = command.out << "session " << id << ':';
  if (!session) {
    out << " not set up\n";
    return Error::success();
  }
  if (session->port)
    out << " port " << *session->port;
  if (session->group)
    out << " group " << *session->group;
  for (Replica replica : session->replicas)
    out << " port " << replica.port << " replica " << replica.instance;
  out << " queue " << session->queue;
  if (session->truncateBytes != 0)
    out << " truncate " << session->truncateBytes;
  out << '\n';
  return Error::success();
}

using Setting = QueueTable::Setting;

Console::Handler setQueues(Setting setting, uint64_t least, uint64_t most) {
  return [=](Command &command) -> Error {
    uint64_t value = command.bigNumber("a number");
    if (value < least || value > most)
      command.fail("expected a number from " + Twine(least) + " to " + Twine(most));
    QueueTable::Scope scope;
    if (command.more() && !command.accept("*"))
      scope.port = command.number("a port");
    if (command.more())
      scope.queue = command.number("a queue");
    if (Error error = command.end())
      return error;
    command.simulator.traffic().queues.set(scope, setting, value);
    return Error::success();
  };
}

Error printQueue(Command &command) {
  uint32_t port = command.number("a port");
  uint32_t queue = command.more() ? command.number("a queue") : 0;
  if (Error error = command.end())
    return error;
  QueueSettings settings = command.simulator.traffic().queues.get(port, queue);
  command.out << "port " << port << " queue " << queue << ": depth " << settings.maxPackets
              << " cells " << settings.maxCells << " rate " << settings.packetsPerSecond
              << " bit_rate " << settings.bitsPerSecond << " priority "
              << settings.priority.value_or(queue) << " weight " << settings.weight << '\n';
  return Error::success();
}

Error setPortRate(Command &command) {
  uint64_t bitsPerSecond = command.bigNumber("a number of bits a second");
  uint32_t port = command.number("a port");
  if (Error error = command.end())
    return error;
  command.simulator.chip().setPortRate(port, bitsPerSecond);
  return Error::success();
}

} // namespace

void addTrafficCommands(Console &console) {
  console.define("mc_mgrp_create GROUP", "Create a multicast group",
                 changeByNumber<&MulticastGroups::createGroup>);
  console.define("mc_mgrp_destroy GROUP", "Delete a multicast group",
                 changeByNumber<&MulticastGroups::destroyGroup>);
  console.define("mc_node_create REPLICA PORT... [| LAG...]", "Create a multicast node",
                 createNode);
  console.define("mc_node_update NODE PORT... [| LAG...]", "Change a node's ports", updateNode);
  console.define("mc_node_destroy NODE", "Delete a node",
                 changeByNumber<&MulticastGroups::destroyNode>);
  console.define("mc_node_associate GROUP NODE", "Put a node in a group",
                 changeMembership<&MulticastGroups::associate>);
  console.define("mc_node_dissociate GROUP NODE", "Take a node out of a group",
                 changeMembership<&MulticastGroups::dissociate>);
  console.define("mc_set_lag_membership LAG PORT...", "Set a link aggregation group's ports",
                 setLag);
  console.define("mc_dump", "Print the multicast groups", dumpMulticast);

  console.define("mirroring_add SESSION PORT [truncate BYTES] [queue QUEUE]", "Mirror to a port",
                 addSession<&MirrorSession::port>);
  console.define("mirroring_add_mc SESSION GROUP [truncate BYTES] [queue QUEUE]",
                 "Mirror to a multicast group", addSession<&MirrorSession::group>);
  console.define("mirroring_delete SESSION", "Delete a mirror session", deleteSession);
  console.define("mirroring_get SESSION", "Print a mirror session", printSession);

  console.define("set_queue_depth PACKETS [PORT [QUEUE]]", "Drop past this many packets",
                 setQueues(Setting::MaxPackets, 0, UINT64_MAX));
  console.define("set_queue_cells CELLS [PORT [QUEUE]]", "Drop past this many cells of the buffer",
                 setQueues(Setting::MaxCells, 0, UINT64_MAX));
  console.define("set_queue_rate PACKETS [PORT [QUEUE]]", "Shape to this many packets a second",
                 setQueues(Setting::PacketsPerSecond, 0, UINT64_MAX));
  console.define("set_queue_bit_rate BITS [PORT [QUEUE]]", "Shape to this many bits a second",
                 setQueues(Setting::BitsPerSecond, 0, UINT64_MAX));
  console.define("set_queue_priority PRIORITY [PORT [QUEUE]]", "The higher goes strictly first",
                 setQueues(Setting::Priority, 0, UINT32_MAX));
  console.define("set_queue_weight WEIGHT [PORT [QUEUE]]", "The share among equal priorities",
                 setQueues(Setting::Weight, 1, UINT16_MAX));
  console.define("get_queue PORT [QUEUE]", "Print a queue's settings", printQueue);
  console.define("set_port_rate BITS PORT", "Run a port at this many bits a second", setPortRate);
}

} // namespace braid::sim
