//===- Cells.h - Counters, meters, registers and other small state --------===//
//
// Cells never move, so generated code may hold their addresses.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/control_plane.pb.h"
#include "targets/asic-sim/state/BitLayout.h"

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace braid::sim {

/// Zeroed memory. The pages of a large block cost nothing until they are touched.
class ZeroedMemory {
public:
  static llvm::Expected<ZeroedMemory> allocate(uint64_t bytes);

  ZeroedMemory(ZeroedMemory &&other) noexcept
      : start(std::exchange(other.start, nullptr)), bytes(std::exchange(other.bytes, 0)) {}
  ZeroedMemory &operator=(ZeroedMemory &&other) noexcept {
    std::swap(start, other.start);
    std::swap(bytes, other.bytes);
    return *this;
  }
  ~ZeroedMemory();

  template <typename T>
  T *as() const {
    return static_cast<T *>(start);
  }

  void clear();

private:
  ZeroedMemory(void *start, uint64_t bytes) : start(start), bytes(bytes) {}

  void *start;
  uint64_t bytes;
};

struct CounterCell {
  uint64_t packets;
  uint64_t bytes;
};

/// Every cell counts both packets and bytes, whichever the program declared.
class Counter {
public:
  Counter(const v1::Counter &info, ZeroedMemory memory) : info(info), memory(std::move(memory)) {}

  CounterCell *cells() const { return memory.as<CounterCell>(); }

  /// Does nothing past the size.
  void count(uint64_t index, uint64_t bytes) {
    if (index < info.size()) {
      ++cells()[index].packets;
      cells()[index].bytes += bytes;
    }
  }

  void reset() { memory.clear(); }

  const v1::Counter &info;

private:
  ZeroedMemory memory;
};

class Register {
public:
  Register(const v1::Register &info, ZeroedMemory memory);

  /// Cell `i` starts at word `i * wordsPerCell()`, least significant word first. Bits above the
  /// register's width are zero.
  uint64_t *cells() const { return memory.as<uint64_t>(); }
  uint32_t wordsPerCell() const { return wordsFor(info.bits()); }

  /// Past the size, a read gives 0 and a write does nothing.
  llvm::APInt read(uint64_t index) const;
  void write(uint64_t index, const llvm::APInt &value);

  /// Back to the initial value.
  void reset();
  void reset(uint64_t index);

  const v1::Register &info;

private:
  void fill();

  ZeroedMemory memory;
};

enum Colour : uint32_t { Green = 0, Yellow = 1, Red = 2 };

/// In packets or bytes, as the meter measures.
struct MeterRates {
  double committedPerSecond = 0;
  uint64_t committedBurst = 0;
  double peakPerSecond = 0;
  uint64_t peakBurst = 0;
};

/// The two-rate three-colour marker of RFC 2698. Buckets are full when their rates are set.
class Meter {
public:
  explicit Meter(const v1::Meter &info) : info(info) {}

  /// Pass `Green` for colour-blind marking. Past the size the result is 0.
  uint32_t mark(uint64_t index, uint32_t colour, uint64_t bytes, uint64_t nanoseconds);

  /// With no rates, a cell keeps the colour that it is given.
  void setRates(uint64_t index, std::optional<MeterRates> rates);
  void setAllRates(std::optional<MeterRates> rates);
  std::optional<MeterRates> rates(uint64_t index) const;

  const v1::Meter &info;

private:
  struct Cell {
    std::optional<MeterRates> rates;
    /// In billionths of a token, so that whole rates fill by whole amounts each nanosecond.
    double committed = 0;
    double peak = 0;
    uint64_t filledAt = 0;
  };

  static Cell fullCell(std::optional<MeterRates> rates);

  /// What a cell is until it is first set or used.
  std::optional<MeterRates> commonRates;
  llvm::DenseMap<uint64_t, Cell> cells;
};

/// Parser rows that software fills.
class ValueSet {
public:
  struct Row {
    llvm::APInt value;
    llvm::APInt mask;
  };

  explicit ValueSet(const v1::ValueSet &info) : info(info) {}

  /// `key` is `wordsFor(info.bits())` words, least significant first.
  bool matches(const uint64_t *key) const;

  llvm::Error add(Row row);
  llvm::Error remove(const Row &row);
  void clear() { members.clear(); }
  llvm::ArrayRef<Row> rows() const { return members; }

  const v1::ValueSet &info;

private:
  std::vector<Row> members;
};

/// SplitMix64: the same numbers for the same seed on every engine and machine.
class RandomStream {
public:
  explicit RandomStream(uint64_t seed) : state(seed) {}

  uint64_t next();
  /// Uniform over `low` to `high`, both included; `low` if `high` is less.
  uint64_t between(uint64_t low, uint64_t high);
  /// The same at any width. Up to 64 bits it draws what the other form draws.
  llvm::APInt between(const llvm::APInt &low, const llvm::APInt &high);

private:
  uint64_t state;
};

} // namespace braid::sim
