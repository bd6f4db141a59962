//===- JsonLines.h - What leaves a switch, one JSON object a line ---------===//

#pragma once

#include "targets/asic-sim/simulator/Simulator.h"

#include "llvm/Support/raw_ostream.h"

namespace braid::sim {

/// `{"port": 1, "data": "<hex>", "cycle_in": 0, "cycle_out": 412}` for each packet.
class PacketLog final : public Listener {
public:
  explicit PacketLog(llvm::raw_ostream &out) : out(out) {}

  void sent(const Departure &packet) override { write(packet); }
  /// In a network, a line also names the host or switch port that the packet reached.
  void write(const Departure &packet, llvm::StringRef node = "");

private:
  llvm::raw_ostream &out;
  llvm::SmallString<256> digits;
};

/// A line for each digest, idle entry and message of the program. Values are hex strings, since
/// JSON's numbers are often cut to 53 bits.
class EventLog final : public Listener {
public:
  /// In a network, each line also names its switch.
  explicit EventLog(llvm::raw_ostream &out, std::string switchName = "")
      : out(out), switchName(std::move(switchName)) {}

  Role role() const override { return Role::RecordsNoPackets; }
  void digested(const v1::Digest &digest, llvm::ArrayRef<llvm::APInt> fields, Cycle cycle) override;
  void wentIdle(const MatchTable &table, uint32_t handle, Cycle cycle) override;
  void logged(llvm::StringRef text, Cycle cycle) override;

private:
  void begin(llvm::StringRef event, Cycle cycle);

  llvm::raw_ostream &out;
  std::string switchName;
};

} // namespace braid::sim
