//===- Runtime.cpp - The functions that generated code calls --------------===//

#include "targets/asic-sim/jit/Runtime.h"

#include "targets/asic-sim/loader/Operands.h"
#include "targets/asic-sim/state/Cells.h"
#include "targets/asic-sim/state/MatchTable.h"
#include "targets/asic-sim/step/PacketBits.h"

namespace braid::sim::jit {

void runCallout(const Callout *callout, Trip *trip, uint64_t *scratch) {
  auto read = [&](const v1::Operand &operand) {
    BitField field = {callout->operandWords.lookup(&operand), 0,
                      static_cast<uint32_t>(bitsOf(operand))};
    return field.read(scratch);
  };
  llvm::APInt result = execute(callout->instruction, read, callout->machine, *trip);
  std::copy_n(result.getRawData(), wordsFor(result.getBitWidth()), scratch);
}

const Record *previewLookup(MatchTable *table, const uint64_t *key) { return table->preview(key); }

uint64_t markMeter(Meter *meter, uint64_t index, uint64_t colour, uint64_t bytes,
                   uint64_t nanoseconds) {
  return meter->mark(index, colour, bytes, nanoseconds);
}

uint64_t drawRandom(RandomStream *stream, uint64_t low, uint64_t high) {
  return stream->between(low, high);
}

uint64_t isInValueSet(const ValueSet *set, const uint64_t *key) { return set->matches(key); }

uint64_t hashWithPayload(HashFunction hash, const uint8_t *bytes, uint64_t size, const Trip *trip) {
  llvm::SmallVector<uint8_t, 2048> input;
  input.resize_for_overwrite(size + trip->bytes.size + 1);
  std::copy_n(bytes, size, input.data());
  BitWriter writer(input.data(), 8 * size);
  writer.appendTail(trip->bytes, trip->position);
  return hash(input.data(), writer.bytes());
}

uint64_t appendBits(uint8_t *out, uint64_t end, const uint8_t *source, uint64_t from, uint64_t to) {
  if ((end | from | to) % 8 == 0) {
    std::memcpy(out + end / 8, source + from / 8, (to - from) / 8);
    return end + to - from;
  }
  BitWriter writer(out, end);
  while (from < to) {
    uint64_t count = std::min(8 - from % 8, to - from);
    writer.append(source[from / 8] >> (8 - from % 8 - count), count);
    from += count;
  }
  return writer.bits();
}

Send *addSend(Trip *trip) { return &trip->addSend(); }

void growBytes(Bytes *bytes, uint64_t size) { bytes->reset(size); }

void appendTail(Trip *trip, uint64_t headerBits) {
  BitWriter writer(trip->deparsed.data, headerBits);
  writer.appendTail(trip->bytes, trip->position);
  trip->deparsed.size = writer.bytes();
}

} // namespace braid::sim::jit
