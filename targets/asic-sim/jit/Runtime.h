//===- Runtime.h - The functions that generated code calls ----------------===//

#pragma once

#include "targets/asic-sim/state/Hashes.h"
#include "targets/asic-sim/step/Execute.h"

#include "llvm/ADT/DenseMap.h"

#include <deque>

namespace braid::sim {
class MatchTable;
class Meter;
struct Record;
class RandomStream;
class ValueSet;
} // namespace braid::sim

namespace braid::sim::jit {

/// An instruction that is too rare or too wide to be worth code of its own.
struct Callout {
  Callout(Machine machine, const v1::Instruction &instruction)
      : machine(machine), instruction(instruction) {}

  Machine machine;
  const v1::Instruction &instruction;
  /// The word of the scratch memory at which each operand starts.
  llvm::DenseMap<const v1::Operand *, uint32_t> operandWords;
};

/// What a pipeline's code points at, and so needs for as long as it can run.
struct RuntimeData {
  std::deque<Callout> callouts;
  uint64_t scratchBytes = 0;
};

/// One whole trip. `scratch` has `RuntimeData::scratchBytes`.
using PipelineFunction = void (*)(Trip *trip, void *scratch);

/// The result replaces the operands, from word 0 on.
void runCallout(const Callout *callout, Trip *trip, uint64_t *scratch);

const Record *previewLookup(MatchTable *table, const uint64_t *key);
uint64_t markMeter(Meter *meter, uint64_t index, uint64_t colour, uint64_t bytes,
                   uint64_t nanoseconds);
uint64_t drawRandom(RandomStream *stream, uint64_t low, uint64_t high);
uint64_t isInValueSet(const ValueSet *set, const uint64_t *key);
uint64_t hashWithPayload(HashFunction hash, const uint8_t *bytes, uint64_t size, const Trip *trip);

/// Appends bits `from` to `to` of `source` to the `end` bits at `out`, and returns their new end.
uint64_t appendBits(uint8_t *out, uint64_t end, const uint8_t *source, uint64_t from, uint64_t to);

Send *addSend(Trip *trip);
void growBytes(Bytes *bytes, uint64_t size);
/// Ends `deparsed`, which holds that many bits of headers.
void appendTail(Trip *trip, uint64_t headerBits);

} // namespace braid::sim::jit
