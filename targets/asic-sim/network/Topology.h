//===- Topology.h - A network, as the P4 tutorials describe one -----------===//

#pragma once

#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Error.h"

#include <optional>
#include <string>
#include <vector>

namespace braid::sim {

constexpr size_t maxSwitches = 4096;

struct SwitchPort {
  uint32_t switchIndex = 0;
  uint32_t port = 0;

  auto operator<=>(const SwitchPort &) const = default;
};

struct Topology {
  /// Paths are as written; one that is empty was not given.
  struct Switch {
    std::string name;
    std::string program;
    std::string runtimeJson;
    std::string commands;
  };

  struct Link {
    SwitchPort near;
    /// If absent, the link leads to `host`.
    std::optional<SwitchPort> far;
    std::string host;
    uint64_t nanoseconds = 0;
    /// 0 for the rate of the chips' ports.
    uint64_t bitsPerSecond = 0;
  };

  /// Such as `s1-p3`.
  std::optional<SwitchPort> findPort(llvm::StringRef name) const;
  std::string nameOf(SwitchPort port) const;

  std::vector<Switch> switches;
  std::vector<Link> links;
  llvm::StringMap<uint32_t> switchIndices;
  /// Each host's link, if it has one.
  llvm::StringMap<std::optional<uint32_t>> hosts;
};

/// Reads the normalized text of a `topology.json`. `name` is for messages.
llvm::Expected<Topology> parseTopology(llvm::StringRef text, llvm::StringRef name);

} // namespace braid::sim
