//===- PcapReader.h - Packets from a pcap or pcapng file ------------------===//

#pragma once

#include "targets/asic-sim/model/Switch.h"

#include <functional>

namespace braid::sim {

/// Streams through one small buffer, so a file or a pipe may have any length.
class PcapReader final : public PacketSource {
public:
  /// Reads as far as the first packet. `-` is standard input.
  static llvm::Expected<std::unique_ptr<PcapReader>> open(llvm::StringRef path);
  ~PcapReader() override;

  /// In nanoseconds since 1970. Absent if the file has no packet.
  std::optional<uint64_t> firstTimestamp() const { return firstTime; }
  /// A packet stamped `origin` arrives at `start` on the switch's clock, and none arrives earlier.
  void setOrigin(uint64_t origin, uint64_t start);
  bool isFinerThanMicroseconds() const { return isFine; }

  /// Also false at a fault, which `takeError` then gives.
  bool next(Arrival &arrival) override;
  llvm::Error takeError();
  llvm::ArrayRef<uint8_t> peek(unsigned distance) override;

  /// The packets of which the capture kept only the start.
  uint64_t cutPackets() const { return cutCount; }
  uint64_t packetsRead() const { return packetCount; }
  uint64_t bytesRead() const { return readCount; }
  /// 0 for a pipe.
  uint64_t fileBytes() const { return fileSize; }
  /// Called each time that the buffer is filled.
  std::function<void()> onRead;

  const std::string path;

private:
  /// Where a pcapng file says that its packets were captured.
  struct Interface {
    uint64_t ticksPerSecond = 1'000'000;
    int64_t offsetSeconds = 0;
    uint32_t snapLength = 0;
  };

  PcapReader(std::string path, int descriptor);

  /// Makes `count` bytes ready at `cursor`; false if the file ends first.
  bool fill(size_t count) { return size_t(end - cursor) >= count || refill(count); }
  bool refill(size_t count);
  template <typename T>
  T load(size_t offset) const;
  bool fail(const llvm::Twine &cause);
  bool endsEarly();

  uint64_t timeOf(uint32_t seconds, uint32_t fraction) const;
  uint64_t onSwitchClock(uint64_t time) const {
    return std::max(time, originTime) - originTime + startTime;
  }

  bool nextOfAnyKind(Arrival &arrival);
  bool readFileHeader();
  bool checkLinkType(uint32_t type);
  bool readRecord(Arrival &arrival);
  bool readBlocks(Arrival &arrival);
  bool readSectionOrder();
  bool readInterface(uint32_t blockBytes);
  bool readPacketBlock(uint32_t type, uint32_t blockBytes, Arrival &arrival);
  bool read(Arrival &arrival) { return hasBlocks ? readBlocks(arrival) : readRecord(arrival); }

  int descriptor;
  std::vector<uint8_t> buffer;
  const uint8_t *cursor = nullptr;
  const uint8_t *end = nullptr;
  /// The record after packet `peekedCount`, if that is beyond the cursor.
  const uint8_t *peekCursor = nullptr;
  uint64_t peekedCount = 0;
  uint64_t readCount = 0;
  uint64_t fileSize = 0;

  bool hasBlocks = false;
  bool isSwapped = false;
  bool isFine = false;
  /// Neither of the first two, and past the packet that was read ahead.
  bool isPlain = false;
  std::vector<Interface> interfaces;
  uint64_t lastBlockTime = 0;

  std::optional<Arrival> readAhead;
  std::optional<uint64_t> firstTime;
  uint64_t originTime = 0;
  uint64_t startTime = 0;
  uint64_t packetCount = 0;
  uint64_t cutCount = 0;
  std::string fault;
};

} // namespace braid::sim
