//===- PacketBits.h - Reading and writing packets at any bit position -----===//

#pragma once

#include "targets/asic-sim/model/Trip.h"

namespace braid::sim {

inline uint64_t bitsLeft(const Trip &trip) {
  uint64_t bits = uint64_t{trip.bytes.size} * 8;
  return bits - std::min<uint64_t>(bits, trip.position);
}

/// The bits must lie within the packet.
llvm::APInt readPacket(const Bytes &bytes, uint64_t position, uint32_t bits);

/// Appends bits to memory that has room for them. The last byte is padded with zero bits.
class BitWriter {
public:
  /// The first `position` bits are kept.
  explicit BitWriter(uint8_t *data, uint64_t position = 0) : data(data), end(position) {}

  /// The low `bits` bits of `value`; at most 64.
  void append(uint64_t value, uint32_t bits);
  void append(const llvm::APInt &value);
  /// All of `packet` from bit `position` on.
  void appendTail(const Bytes &packet, uint64_t position);

  uint64_t bits() const { return end; }
  uint64_t bytes() const { return (end + 7) / 8; }

private:
  uint8_t *data;
  uint64_t end;
};

} // namespace braid::sim
