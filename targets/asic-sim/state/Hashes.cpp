//===- Hashes.cpp - The algorithms of the hash units ----------------------===//

#include "targets/asic-sim/state/Hashes.h"

#include "targets/asic-sim/state/BitLayout.h"

#include "llvm/Support/Endian.h"
#include "llvm/Support/xxhash.h"

#include <algorithm>
#include <array>

namespace braid::sim {
namespace {

/// `tables[n][b]` is the remainder of the byte `b` followed by `n` zero bytes, so that eight bytes
/// can be taken at once.
template <typename Word>
using CrcTables = std::array<std::array<Word, 256>, 8>;

template <typename Word>
constexpr CrcTables<Word> reflectedTables(Word polynomial) {
  CrcTables<Word> tables{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    Word remainder = byte;
    for (std::array<Word, 256> &table : tables) {
      for (unsigned bit = 0; bit < 8; ++bit)
        remainder = remainder >> 1 ^ (remainder & 1 ? polynomial : 0);
      table[byte] = remainder;
    }
  }
  return tables;
}

template <typename Word>
Word reflectedCrc(const CrcTables<Word> &tables, Word crc, const uint8_t *bytes, size_t size) {
  for (; size >= 8; bytes += 8, size -= 8) {
    uint64_t block = llvm::support::endian::read64le(bytes) ^ crc;
    crc = 0;
#pragma unroll
    for (unsigned i = 0; i < 8; ++i)
      crc ^= tables[7 - i][block >> i * 8 & 0xff];
  }
  if (size >= 4) {
    uint32_t block = llvm::support::endian::read32le(bytes) ^ crc;
    crc = tables[3][block & 0xff] ^ tables[2][block >> 8 & 0xff] ^ tables[1][block >> 16 & 0xff] ^
          tables[0][block >> 24];
    bytes += 4;
    size -= 4;
  }
  for (size_t i = 0; i < size; ++i)
    crc = crc >> 8 ^ tables[0][(crc ^ bytes[i]) & 0xff];
  return crc;
}

uint64_t crc16(const uint8_t *bytes, size_t size) {
  static constexpr auto tables = reflectedTables<uint16_t>(0xa001);
  return reflectedCrc<uint16_t>(tables, 0, bytes, size);
}

uint64_t crc32(const uint8_t *bytes, size_t size) {
  static constexpr auto tables = reflectedTables<uint32_t>(0xedb88320);
  return ~reflectedCrc<uint32_t>(tables, ~uint32_t{0}, bytes, size);
}

uint64_t crc16Ccitt(const uint8_t *bytes, size_t size) {
  static constexpr auto table = [] {
    std::array<uint16_t, 256> remainders{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      uint16_t remainder = byte << 8;
      for (unsigned bit = 0; bit < 8; ++bit)
        remainder = remainder << 1 ^ (remainder & 0x8000 ? 0x1021 : 0);
      remainders[byte] = remainder;
    }
    return remainders;
  }();
  uint16_t crc = 0xffff;
  for (size_t i = 0; i < size; ++i)
    crc = crc << 8 ^ table[crc >> 8 ^ bytes[i]];
  return crc;
}

uint64_t identity(const uint8_t *bytes, size_t size) {
  uint64_t value = 0;
  for (size_t i = 0; i < std::min<size_t>(size, 8); ++i)
    value = value << 8 | bytes[i];
  return value;
}

uint64_t checksum16(const uint8_t *bytes, size_t size) {
  uint64_t sum = 0;
  size_t i = 0;
  for (; i + 4 <= size; i += 4)
    sum += llvm::support::endian::read32be(bytes + i);
  for (; i < size; ++i)
    sum += uint64_t{bytes[i]} << (i % 2 == 0 ? 8 : 0);
  while (sum > 0xffff)
    sum = (sum & 0xffff) + (sum >> 16);
  return sum ^ 0xffff;
}

uint64_t xor16(const uint8_t *bytes, size_t size) {
  uint64_t value = 0;
  for (size_t i = 0; i < size; ++i)
    value ^= uint64_t{bytes[i]} << (i % 2 == 0 ? 8 : 0);
  return value;
}

uint64_t xxh64(const uint8_t *bytes, size_t size) {
  return llvm::xxHash64(llvm::ArrayRef(bytes, size));
}

} // namespace

HashFunction hashFunction(v1::HashAlgorithm algorithm) {
  switch (algorithm) {
  case v1::HASH_IDENTITY:
    return identity;
  case v1::HASH_CRC16:
    return crc16;
  case v1::HASH_CRC16_CCITT:
    return crc16Ccitt;
  case v1::HASH_CRC32:
    return crc32;
  case v1::HASH_CSUM16:
    return checksum16;
  case v1::HASH_XOR16:
    return xor16;
  case v1::HASH_XXH64:
    return xxh64;
  default:
    return nullptr;
  }
}

void HashInput::append(uint64_t value, uint32_t bits) {
  while (bits != 0) {
    if (freeBits == 0) {
      buffer.push_back(0);
      freeBits = 8;
    }
    uint32_t taken = std::min(bits, freeBits);
    bits -= taken;
    freeBits -= taken;
    buffer.back() |= (value >> bits & lowBits(taken)) << freeBits;
  }
}

void HashInput::append(const llvm::APInt &value) {
  for (uint32_t word = wordsFor(value.getBitWidth()); word-- > 0;)
    append(value.getRawData()[word], std::min(64U, value.getBitWidth() - word * 64));
}

void HashInput::appendBytes(llvm::ArrayRef<uint8_t> more) {
  freeBits = 0;
  buffer.append(more.begin(), more.end());
}

} // namespace braid::sim
