//===- PcapFormat.h - The layout of a pcap file ---------------------------===//
//
// Numbers are in the byte order of the writer, which the magic number shows.
//
//===----------------------------------------------------------------------===//

#pragma once

#include <cstdint>

namespace braid::sim::pcap {

constexpr uint32_t microsecondMagic = 0xa1b2c3d4;
constexpr uint32_t nanosecondMagic = 0xa1b23c4d;
constexpr uint32_t ethernet = 1;
constexpr uint64_t nanosecondsPerSecond = 1'000'000'000;

struct FileHeader {
  uint32_t magic;
  uint16_t majorVersion = 2;
  uint16_t minorVersion = 4;
  uint32_t reserved[2] = {};
  uint32_t snapLength = 0;
  uint32_t linkType = ethernet;
};

struct RecordHeader {
  uint32_t seconds;
  /// In microseconds or nanoseconds, as the magic number says.
  uint32_t fraction;
  uint32_t capturedBytes;
  uint32_t originalBytes;
};

} // namespace braid::sim::pcap
