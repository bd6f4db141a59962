//===- Outputs.h - All that a run writes ----------------------------------===//

#pragma once

#include "support/AtomicFile.h"
#include "targets/asic-sim/files/JsonLines.h"
#include "targets/asic-sim/files/PcapWriter.h"
#include "targets/asic-sim/observers/Explainer.h"
#include "targets/asic-sim/observers/Tracer.h"
#include "tools/braid-sim/Options.h"

namespace braid::sim {

/// No file appears before `commit`.
class Outputs {
public:
  explicit Outputs(const RunOptions &options) : options(options) {}
  ~Outputs();

  llvm::Error open(PcapFolder::Stamps stamps);

  /// `name` is empty for a lone switch, whose packets are then written too.
  void watch(Simulator &simulator, const std::string &name);
  /// Writes a packet that has left a network.
  void deliver(llvm::StringRef node, const Departure &packet);

  llvm::Error commit();
  /// One line for each switch.
  void printSummary(llvm::raw_ostream &out) const;

private:
  struct Watched {
    Simulator &simulator;
    std::string name;
    EventLog events;
    std::optional<Explainer> explainer;
    std::optional<Tracer> tracer;
  };

  void writeStatsFile();
  void endTrace();

  const RunOptions &options;
  std::unique_ptr<PcapFolder> captures;
  std::unique_ptr<AtomicFile> packetsFile, eventsFile, traceFile, statsFile;
  std::optional<PacketLog> packets;
  std::optional<llvm::json::OStream> trace;
  std::deque<Watched> switches;
};

} // namespace braid::sim
