//===- Inputs.h - The pcap files of a run, and its progress through them --===//

#pragma once

#include "targets/asic-sim/files/PcapReader.h"
#include "tools/braid-sim/Options.h"

#include <chrono>

namespace braid::sim {

class Inputs {
public:
  explicit Inputs(const RunOptions &options) : options(options) {}
  ~Inputs() { endProgress(); }

  llvm::Error open();

  /// The earliest of the files' first timestamps.
  uint64_t origin() const { return earliest.value_or(0); }
  bool areAllInMicroseconds() const;

  /// Hands each file to `add`. Its first packets will arrive at `nanoseconds`.
  llvm::Error start(uint64_t nanoseconds,
                    llvm::function_ref<llvm::Error(llvm::StringRef place, PacketSource &)> add);
  /// Fails if a file was damaged.
  llvm::Error finish();

private:
  using Clock = std::chrono::steady_clock;

  void showProgress();
  void endProgress();

  const RunOptions &options;
  std::vector<std::unique_ptr<PcapReader>> readers;
  std::optional<uint64_t> earliest;
  Clock::time_point started;
  Clock::time_point progressDue;
  bool hasOpenLine = false;
};

} // namespace braid::sim
