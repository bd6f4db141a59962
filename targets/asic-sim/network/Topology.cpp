//===- Topology.cpp - A network, as the P4 tutorials describe one ---------===//

#include "targets/asic-sim/network/Topology.h"

#include "support/Json.h"
#include "targets/asic-sim/control/Values.h"

#include <cmath>
#include <set>

using llvm::StringRef;

namespace braid::sim {
namespace {

class TopologyReader {
public:
  TopologyReader(StringRef text, StringRef name) : json(text, name) {}

  llvm::Expected<Topology> run() {
    JsonValue hosts, switches, links;
    json.read(json.root(), {{"hosts", &hosts}, {"switches", &switches, true}, {"links", &links}},
              JsonFile::Others::Ignore);
    json.forEachMember(switches, [&](JsonValue name, JsonValue value) { addSwitch(name, value); });
    if (topology.switches.empty())
      json.fail(switches, "the network has no switch");
    // A host's addresses and commands are for Mininet. Older files list only names.
    if (hosts.isArray())
      json.forEach(hosts, [&](JsonValue name) { topology.hosts[readName(name)]; });
    else
      json.forEachMember(hosts, [&](JsonValue name, JsonValue) { topology.hosts[readName(name)]; });
    json.forEach(links, [&](JsonValue link) { addLink(link); });
    if (llvm::Error error = json.takeError())
      return error;
    return std::move(topology);
  }

private:
  /// Names become names of files.
  StringRef readName(JsonValue value) {
    StringRef name = json.scalar(value);
    auto isPlain = [](char letter) {
      return llvm::isAlnum(letter) || letter == '_' || letter == '-';
    };
    if (name.empty() || !llvm::all_of(name, isPlain))
      json.fail(value, "a name may have only letters, digits, `_` and `-`");
    else if (topology.switchIndices.contains(name) || topology.hosts.contains(name) ||
             topology.findPort(name))
      json.fail(value, quote(name) + " already names something else");
    return name;
  }

  std::string readPath(JsonValue value) { return value ? json.scalar(value).str() : ""; }

  void addSwitch(JsonValue nameValue, JsonValue object) {
    StringRef name = readName(nameValue);
    if (topology.switches.size() == maxSwitches)
      json.fail(nameValue, "a network may have " + llvm::Twine(maxSwitches) + " switches at most");
    JsonValue program, runtimeJson, commands;
    json.read(object,
              {{"program", &program}, {"runtime_json", &runtimeJson}, {"cli_input", &commands}},
              JsonFile::Others::Ignore);
    topology.switchIndices[name] = topology.switches.size();
    topology.switches.push_back(
        {name.str(), readPath(program), readPath(runtimeJson), readPath(commands)});
  }

  SwitchPort readPort(JsonValue value) {
    StringRef name = json.scalar(value);
    std::optional<SwitchPort> port = topology.findPort(name);
    if (!port)
      json.fail(value, quote(name) + " is not a host, nor a switch's port such as `s1-p1`");
    else if (!linkedPorts.insert(*port).second)
      json.fail(value, "port " + quote(name) + " already has a link");
    return port.value_or(SwitchPort());
  }

  /// Milliseconds, unless it has a unit.
  uint64_t readDelay(JsonValue value) {
    StringRef text = json.scalar(value);
    bool hasUnit = text.ends_with_insensitive("s");
    return json.check(value, parseDuration(hasUnit ? text.str() : text.str() + "ms"));
  }

  uint64_t readRate(JsonValue value) {
    double megabits = 0;
    if (json.scalar(value).getAsDouble(megabits) || !(megabits >= 1e-6 && megabits <= 1e9)) {
      json.fail(value, "expected a rate in megabits a second, from 0.000001 to 1000000000");
      return 0;
    }
    return std::llround(megabits * 1e6);
  }

  void addLink(JsonValue value) {
    llvm::SmallVector<JsonValue, 4> parts = json.elements(value);
    if (parts.size() < 2 || parts.size() > 4)
      return json.fail(value, "a link is two ends, then perhaps a delay and a rate");
    if (topology.hosts.contains(json.scalar(parts[0])))
      std::swap(parts[0], parts[1]);
    if (topology.hosts.contains(json.scalar(parts[0])))
      return json.fail(value, "a host must be linked to a switch");
    Topology::Link link{.near = readPort(parts[0])};
    if (auto host = topology.hosts.find(json.scalar(parts[1])); host == topology.hosts.end()) {
      link.far = readPort(parts[1]);
    } else {
      link.host = host->first();
      if (std::exchange(host->second, topology.links.size()))
        json.fail(parts[1], "host " + quote(link.host) + " already has a link");
    }
    if (parts.size() > 2 && parts[2])
      link.nanoseconds = readDelay(parts[2]);
    if (parts.size() > 3 && parts[3])
      link.bitsPerSecond = readRate(parts[3]);
    topology.links.push_back(std::move(link));
  }

  JsonFile json;
  Topology topology;
  std::set<SwitchPort> linkedPorts;
};

} // namespace

std::optional<SwitchPort> Topology::findPort(StringRef name) const {
  auto [switchName, number] = name.rsplit("-p");
  auto found = switchIndices.find(switchName);
  uint32_t port = 0;
  if (found == switchIndices.end() || number.getAsInteger(10, port))
    return std::nullopt;
  return SwitchPort{found->second, port};
}

std::string Topology::nameOf(SwitchPort port) const {
  return switches[port.switchIndex].name + "-p" + std::to_string(port.port);
}

llvm::Expected<Topology> parseTopology(StringRef text, StringRef name) {
  return TopologyReader(text, name).run();
}

} // namespace braid::sim
