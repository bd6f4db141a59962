//===- Cells.cpp - Counters, meters, registers and other small state ------===//

#include "targets/asic-sim/state/Cells.h"

#include "targets/asic-sim/state/Failure.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <sys/mman.h>

using llvm::APInt;
using llvm::Error;

namespace braid::sim {

/// Smaller blocks are not worth a mapping of their own.
static constexpr uint64_t leastMappedBytes = 16 << 10;

static void *mapZeros(void *address, uint64_t bytes) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (address ? MAP_FIXED : 0);
  void *start = mmap(address, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
  return start == MAP_FAILED ? nullptr : start;
}

llvm::Expected<ZeroedMemory> ZeroedMemory::allocate(uint64_t bytes) {
  // Never empty, so that code may load a first cell before it checks an index.
  bytes = std::max<uint64_t>(bytes, sizeof(CounterCell));
  void *start = bytes < leastMappedBytes ? std::calloc(bytes, 1) : mapZeros(nullptr, bytes);
  if (!start)
    return failure("cannot reserve " + llvm::Twine(bytes) + " bytes of memory");
  return ZeroedMemory(start, bytes);
}

ZeroedMemory::~ZeroedMemory() {
  if (bytes < leastMappedBytes)
    std::free(start);
  else
    munmap(start, bytes);
}

void ZeroedMemory::clear() {
  if (bytes < leastMappedBytes || !mapZeros(start, bytes))
    std::memset(start, 0, bytes);
}

Register::Register(const v1::Register &info, ZeroedMemory memory)
    : info(info), memory(std::move(memory)) {
  fill();
}

APInt Register::read(uint64_t index) const {
  if (index >= info.size())
    return APInt::getZero(info.bits());
  return BitField{.bits = info.bits()}.read(cells() + index * wordsPerCell());
}

void Register::write(uint64_t index, const APInt &value) {
  if (index < info.size())
    BitField{.bits = info.bits()}.write(cells() + index * wordsPerCell(), value);
}

void Register::fill() {
  APInt initial = fromBigEndian(info.initial_value(), info.bits());
  if (!initial.isZero())
    for (uint64_t index = 0; index < info.size(); ++index)
      write(index, initial);
}

void Register::reset() {
  memory.clear();
  fill();
}

void Register::reset(uint64_t index) {
  write(index, fromBigEndian(info.initial_value(), info.bits()));
}

static constexpr double billion = 1e9;

Meter::Cell Meter::fullCell(std::optional<MeterRates> rates) {
  if (!rates)
    return {};
  return {rates, static_cast<double>(rates->committedBurst) * billion,
          static_cast<double>(rates->peakBurst) * billion};
}

uint32_t Meter::mark(uint64_t index, uint32_t colour, uint64_t bytes, uint64_t nanoseconds) {
  if (index >= info.size())
    return Green;
  auto found = cells.find(index);
  if (found == cells.end()) {
    if (!commonRates)
      return colour;
    found = cells.try_emplace(index, fullCell(commonRates)).first;
  }
  Cell &cell = found->second;
  if (!cell.rates)
    return colour;

  if (nanoseconds > cell.filledAt) {
    auto elapsed = static_cast<double>(nanoseconds - std::exchange(cell.filledAt, nanoseconds));
    Cell full = fullCell(cell.rates);
    cell.committed =
        std::min(full.committed, cell.committed + elapsed * cell.rates->committedPerSecond);
    cell.peak = std::min(full.peak, cell.peak + elapsed * cell.rates->peakPerSecond);
  }

  double cost = info.measures_bytes() ? static_cast<double>(bytes) * billion : billion;
  if (colour >= Red || cell.peak < cost)
    return Red;
  cell.peak -= cost;
  if (colour == Yellow || cell.committed < cost)
    return Yellow;
  cell.committed -= cost;
  return Green;
}

void Meter::setRates(uint64_t index, std::optional<MeterRates> rates) {
  if (index >= info.size())
    return;
  if (rates || commonRates)
    cells[index] = fullCell(rates);
  else
    cells.erase(index);
}

void Meter::setAllRates(std::optional<MeterRates> rates) {
  cells.clear();
  commonRates = rates;
}

std::optional<MeterRates> Meter::rates(uint64_t index) const {
  if (index >= info.size())
    return std::nullopt;
  auto found = cells.find(index);
  return found == cells.end() ? commonRates : found->second.rates;
}

bool ValueSet::matches(const uint64_t *key) const {
  uint32_t words = wordsFor(info.bits());
  return llvm::any_of(members, [&](const Row &row) {
    for (uint32_t i = 0; i < words; ++i)
      if ((key[i] ^ row.value.getRawData()[i]) & row.mask.getRawData()[i])
        return false;
    return true;
  });
}

static bool sameRow(const ValueSet::Row &a, const ValueSet::Row &b) {
  return a.mask == b.mask && (a.value & a.mask) == (b.value & b.mask);
}

static Error checkWidth(const v1::ValueSet &info, const ValueSet::Row &row) {
  if (row.value.getBitWidth() != info.bits() || row.mask.getBitWidth() != info.bits())
    return failure("the value is not as wide as value set `" + info.name() + "`");
  return Error::success();
}

Error ValueSet::add(Row row) {
  if (Error error = checkWidth(info, row))
    return error;
  if (llvm::any_of(members, [&](const Row &member) { return sameRow(member, row); }))
    return Error::success();
  if (members.size() >= info.size())
    return failure("value set `" + info.name() + "` is full: it holds " + llvm::Twine(info.size()) +
                   " values");
  members.push_back(std::move(row));
  return Error::success();
}

Error ValueSet::remove(const Row &row) {
  if (Error error = checkWidth(info, row))
    return error;
  llvm::erase_if(members, [&](const Row &member) { return sameRow(member, row); });
  return Error::success();
}

uint64_t RandomStream::next() {
  uint64_t mixed = state += 0x9e3779b97f4a7c15;
  mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
  mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
  return mixed ^ mixed >> 31;
}

uint64_t RandomStream::between(uint64_t low, uint64_t high) {
  if (high <= low)
    return low;
  uint64_t span = high - low;
  uint64_t mask = lowBits(std::bit_width(span));
  uint64_t offset = next() & mask;
  while (offset > span)
    offset = next() & mask;
  return low + offset;
}

APInt RandomStream::between(const APInt &low, const APInt &high) {
  if (high.ule(low))
    return low;
  APInt span = high - low;
  uint32_t bits = span.getActiveBits();
  llvm::SmallVector<uint64_t, 4> words(wordsFor(bits));
  while (true) {
    for (uint64_t &word : words)
      word = next();
    APInt offset = APInt(bits, words).zext(low.getBitWidth());
    if (offset.ule(span))
      return low + offset;
  }
}

} // namespace braid::sim
