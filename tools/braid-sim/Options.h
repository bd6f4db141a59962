//===- Options.h - What braid-sim's command line asks for -----------------===//

#pragma once

#include "targets/asic-sim/engines/Engines.h"

#include <optional>
#include <string>
#include <vector>

namespace braid::sim {

/// An empty path is a flag that was not given.
struct RunOptions {
  std::string image;
  std::string topology;
  EngineKind engine = EngineKind::Auto;

  struct Setup {
    std::string path;
    bool isJson = false;
  };
  /// In the order of the command line.
  std::vector<Setup> setups;
  bool keepsGoing = false;
  std::string stf;
  bool checkAllPorts = false;
  bool isInteractive = false;

  struct Capture {
    /// A port's number or, in a network, the name of a host or port.
    std::string place;
    std::string path;
  };
  std::vector<Capture> captures;

  std::string outDir;
  bool writesNanoseconds = false;
  std::string packetsOut;
  std::string eventsOut;
  std::string trace;
  std::string stats;
  bool explains = false;
  std::optional<uint64_t> explainedPacket;
  bool isQuiet = false;
};

} // namespace braid::sim
