//===- PcapWriter.h - A folder of pcap files, one for each port -----------===//

#pragma once

#include "support/Diagnostic.h"
#include "targets/asic-sim/simulator/Simulator.h"

namespace braid::sim {

/// No file appears before `commit`.
class PcapFolder final : public Listener {
public:
  struct Stamps {
    Clock clock;
    /// The timestamp of cycle 0, in nanoseconds since 1970.
    uint64_t origin = 0;
    bool inNanoseconds = true;
  };

  static llvm::Expected<std::unique_ptr<PcapFolder>> create(llvm::StringRef path, Stamps stamps);
  ~PcapFolder() override;

  Role role() const override { return Role::Records; }
  /// Appends to `PORT.pcap`.
  void sent(const Departure &packet) override;
  /// Appends to `NAME.pcap`.
  void write(llvm::StringRef name, const Departure &packet) { append(fileNamed(name), packet); }

  /// Reports the first write that failed, if any did.
  llvm::Error commit();

private:
  struct File;

  PcapFolder(std::string path, Stamps stamps);

  File &fileNamed(llvm::StringRef name);
  void append(File &file, const Departure &packet);
  void appendForPort(const Departure &packet);
  void putRecord(File &file, llvm::ArrayRef<uint8_t> kept, uint32_t size,
                 uint32_t nanoseconds) const;
  uint64_t timeOf(const Departure &packet) const {
    return stamps.origin + stamps.clock.toNanoseconds(packet.cycleOut);
  }

  std::string path;
  Stamps stamps;
  /// That of the last packet, and its first nanosecond.
  uint32_t second = 0;
  uint64_t secondStart = 0;
  bool removesFolder = false;
  llvm::StringMap<std::unique_ptr<File>> files;
  /// The files of these ports are found by index.
  std::array<File *, 4096> lowPorts = {};
  std::optional<Diagnostic> fault;
};

} // namespace braid::sim
