//===- Generator.h - What the parts of a pipeline's generator share -------===//

#pragma once

#include "targets/asic-sim/jit/GeneratePipeline.h"
#include "targets/asic-sim/jit/Values.h"
#include "targets/asic-sim/loader/Operands.h"

namespace braid::sim::jit {

class Generator : public CodeRequest {
public:
  Generator(llvm::Function &function, const CodeRequest &request, RuntimeData &data);

  /// Memory that keeps its contents only until the next use.
  Value *scratch(uint64_t bytes);
  /// As an `i64`.
  Value *fact(Fact fact);

  bool isPreview() const { return lastPreviewedStage.has_value(); }

  const v1::Pipeline &pipeline;
  RuntimeData &data;

  Builder builder;
  Containers containers;
  Values values;
  Value *trip;

private:
  Value *nanoseconds(Value *cycles);

  Value *scratchMemory;
};

/// Whether the packet position is always at the start of a byte.
bool staysOnBytes(const Program &program);

// The parts of a trip, in their order.

/// Returns from the function if the parser does not stop.
void generateParser(Generator &generator);
void generateStages(Generator &generator);
void generateDeparser(Generator &generator);

// Instructions. A result is as wide as the destination.

void generateWord(Generator &generator, const v1::Word &word);
Bits generateInstruction(Generator &generator, const v1::Instruction &instruction);
Bits generateAlu(Generator &generator, const v1::Instruction &instruction);
/// Has the step engine's `execute` run it.
Bits generateCallout(Generator &generator, const v1::Instruction &instruction);

/// These yield an `i1`.
Value *generateComparison(Generator &generator, v1::Opcode opcode, Bits left, Bits right);
Value *generateCondition(Generator &generator, const v1::Condition &condition);

/// Appends the low `count` bits of `bits`, or all if that is null, to the `end` bits at `out`, and
/// yields their new end. Takes `stagingBytes(bits.size())` of the scratch memory.
Value *generateAppend(Generator &generator, Value *out, Value *end, const Bits &bits, Value *count);
constexpr uint64_t stagingBytes(uint32_t bits) { return 8 * uint64_t{wordsFor(bits)}; }

} // namespace braid::sim::jit
