//===- PacketBits.cpp - Reading and writing packets at any bit position ---===//

#include "targets/asic-sim/step/PacketBits.h"

#include "llvm/Support/Endian.h"

namespace braid::sim {

llvm::APInt readPacket(const Bytes &bytes, uint64_t position, uint32_t bits) {
  // One load holds this many bits, wherever in a byte they start.
  constexpr uint32_t step = 56;
  llvm::APInt value(bits, 0);
  for (uint32_t left = bits; left > 0;) {
    uint32_t count = std::min(left, step);
    uint64_t word = llvm::support::endian::read64be(bytes.data + position / 8) << position % 8;
    left -= count;
    position += count;
    value.insertBits(word >> (64 - count), left, count);
  }
  return value;
}

void BitWriter::append(uint64_t value, uint32_t bits) {
  while (bits > 0) {
    uint32_t used = end % 8;
    uint32_t count = std::min(bits, 8 - used);
    bits -= count;
    uint8_t piece = (value >> bits & ((1U << count) - 1)) << (8 - used - count);
    data[end / 8] = used == 0 ? piece : data[end / 8] | piece;
    end += count;
  }
}

void BitWriter::append(const llvm::APInt &value) {
  for (uint32_t left = value.getBitWidth(); left > 0;) {
    uint32_t count = std::min(left, 64U);
    left -= count;
    append(value.extractBitsAsZExtValue(count, left), count);
  }
}

void BitWriter::appendTail(const Bytes &packet, uint64_t position) {
  if (position >= uint64_t{packet.size} * 8)
    return;
  if (position % 8 != 0)
    append(packet.data[position / 8], 8 - position % 8);
  llvm::ArrayRef<uint8_t> rest = packet.view().drop_front((position + 7) / 8);
  if (end % 8 == 0) {
    std::copy(rest.begin(), rest.end(), data + end / 8);
    end += 8 * rest.size();
    return;
  }
  for (uint8_t byte : rest)
    append(byte, 8);
}

} // namespace braid::sim
