//===- Random.h - Seeded numbers that are the same everywhere -------------===//

#pragma once

#include <cstdint>

namespace braid::placement {

/// SplitMix64. The standard distributions may differ between libraries, so none is used.
class Random {
public:
  explicit Random(uint64_t seed) : state(seed) {}

  uint64_t next() {
    uint64_t bits = state += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  /// From 0 up to, but not including, `limit`.
  unsigned below(uint64_t limit) { return ((next() >> 32) * limit) >> 32; }
  /// Includes both ends.
  unsigned between(unsigned low, unsigned high) { return low + below(high - low + 1); }
  /// From 0 up to, but not including, 1.
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  bool chance(double probability) { return fraction() < probability; }

private:
  uint64_t state;
};

} // namespace braid::placement
