//===- GenerateUnits.cpp - Code for the units beside the ALUs -------------===//

#include "proto/ChipGeometry.h"
#include "targets/asic-sim/jit/Generator.h"
#include "targets/asic-sim/state/SwitchState.h"

namespace braid::sim::jit {
namespace {

//===----------------------------------------------------------------------===//
// Hashes
//===----------------------------------------------------------------------===//

/// Up to this size, the sum of a checksum's parts stays within 64 bits.
constexpr uint32_t maxInlineChecksumBits = 1 << 16;

Value *checksum(Generator &generator, Bits input) {
  Builder &builder = generator.builder;
  // 2^16 is 1 in one's complement, so a part needs only its place within its 16-bit word.
  uint32_t padding = llvm::offsetToAlignment(input.size(), llvm::Align(16));
  Value *sum = builder.getInt64(0);
  while (input.size() > 0) {
    Bits part = input.takeHigh(std::min(input.pieces().front().bits, 32U));
    sum =
        builder.add(sum, generator.values.evaluate(part, 64, (input.size() + padding) % 16).value);
  }
  for (uint32_t half : {32, 16, 16, 16})
    sum = builder.add(builder.mask(sum, lowBits(half)), builder.shiftRight(sum, half));
  return builder.bitXor(sum, builder.getInt64(0xffff));
}

/// How many low bits of each source count; null for all.
llvm::SmallVector<Value *> countsOf(Generator &generator, const v1::Instruction &instruction) {
  llvm::SmallVector<Value *> counts(instruction.sources_size());
  for (const v1::Hash::VariableSource &variable : instruction.hash().variable_sources()) {
    Value *&count = counts[variable.source()];
    Value *limit = generator.values.value(variable.bits(), 64);
    count = count ? generator.builder.min(count, limit) : limit;
  }
  return counts;
}

/// Lays the sources out as bytes, and yields their address and number.
std::pair<Value *, Value *> layOut(Generator &generator, Bits input,
                                   const v1::Instruction &instruction,
                                   llvm::ArrayRef<Value *> counts) {
  Builder &builder = generator.builder;
  uint64_t room = stagingBytes(input.size());
  if (instruction.hash().variable_sources().empty()) {
    generator.values.storeBytes(input, generator.scratch(room));
    return {generator.scratch(room), builder.getInt64((input.size() + 7) / 8)};
  }

  Value *out = builder.at(generator.scratch(2 * room), room);
  Value *end = builder.getInt64(0);
  Bits fixed;
  for (auto [source, count] : llvm::zip_equal(instruction.sources(), counts)) {
    Bits bits = input.takeHigh(bitsOf(source));
    if (!count) {
      fixed.append(bits);
      continue;
    }
    end = generateAppend(generator, out, end, std::exchange(fixed, {}), nullptr);
    end = generateAppend(generator, out, end, bits, count);
  }
  end = generateAppend(generator, out, end, fixed, nullptr);
  return {out, builder.shiftRight(builder.add(end, builder.getInt64(7)), 3)};
}

Value *hashSources(Generator &generator, const v1::Instruction &instruction) {
  Builder &builder = generator.builder;
  const v1::Hash &hash = instruction.hash();
  Bits input;
  for (const v1::Operand &source : instruction.sources())
    input.append(generator.values.resolve(source));
  llvm::SmallVector<Value *> counts = countsOf(generator, instruction);
  auto callFunction = [&] {
    auto [bytes, size] = layOut(generator, input, instruction, counts);
    HashFunction function = hashFunction(hash.algorithm());
    if (!hash.with_payload())
      return builder.call(function, bytes, size);
    return builder.call(hashWithPayload, builder.address(reinterpret_cast<const void *>(function)),
                        bytes, size, generator.trip);
  };
  if (hash.algorithm() != v1::HASH_CSUM16 || hash.with_payload() ||
      input.size() > maxInlineChecksumBits)
    return callFunction();

  // Most variable sources are headers that are there.
  Value *isWhole = builder.getTrue();
  for (auto [source, count] : llvm::zip_equal(instruction.sources(), counts))
    if (count)
      isWhole =
          builder.bitAnd(isWhole, builder.CreateICmpUGE(count, builder.getInt64(bitsOf(source))));
  return builder.either(isWhole, [&] { return checksum(generator, input); }, callFunction);
}

Bits generateHash(Generator &generator, const v1::Instruction &instruction) {
  Builder &builder = generator.builder;
  Value *result = hashSources(generator, instruction);
  if (instruction.hash().has_modulus()) {
    Value *modulus = generator.values.value(instruction.hash().modulus(), 64);
    modulus = builder.select(builder.isSet(modulus), modulus, builder.getInt64(1));
    uint64_t known = constantOf(modulus).value_or(0);
    result = llvm::isPowerOf2_64(known) ? builder.mask(result, known - 1)
                                        : builder.CreateURem(result, modulus);
  }
  return Bits::of(result, 64);
}

//===----------------------------------------------------------------------===//
// Cells
//===----------------------------------------------------------------------===//

/// Runs `body` on the address of the cell that the first source names, if there is such a cell.
Bits withCell(Generator &generator, const v1::Instruction &instruction, const void *cells,
              uint64_t count, uint64_t cellBytes, llvm::function_ref<Bits(Value *)> body) {
  Builder &builder = generator.builder;
  Known index = generator.values.evaluate(generator.values.resolve(instruction.sources(0)), 64);
  Value *exists = index.ones < count ? builder.getTrue()
                                     : builder.CreateICmpULT(index.value, builder.getInt64(count));
  return generator.values.orZeros(exists, bitsOf(instruction.destination()), [&] {
    return body(builder.at(builder.address(cells),
                           builder.CreateMul(index.value, builder.getInt64(cellBytes))));
  });
}

Bits generateCount(Generator &generator, const v1::Instruction &instruction) {
  Builder &builder = generator.builder;
  const Counter &counter = generator.machine.state.counter(instruction.object());
  return withCell(generator, instruction, counter.cells(), counter.info.size(), sizeof(CounterCell),
                  [&](Value *cell) {
                    builder.increase(cell, offsetof(CounterCell, packets), builder.getInt64(1));
                    builder.increase(cell, offsetof(CounterCell, bytes),
                                     generator.fact(Fact::Length));
                    return Bits();
                  });
}

Bits sumOf(Generator &generator, const v1::Atom::Sum &sum, const Bits &cell, uint32_t bits) {
  Builder &builder = generator.builder;
  Value *value = generator.values.value(sum.state() ? cell : Bits::zeros(bits));
  if (sum.has_add())
    value = builder.add(value, generator.values.value(sum.add(), bits));
  if (sum.has_subtract())
    value = builder.CreateSub(value, generator.values.value(sum.subtract(), bits));
  return Bits::of(value, bits);
}

Bits runAtom(Generator &generator, const v1::Atom &atom, const Bits &cell) {
  Builder &builder = generator.builder;
  llvm::SmallVector<Value *> outcomes;
  for (const v1::Atom::Predicate &predicate : atom.predicates()) {
    uint32_t bits = bitsOf(predicate, cell.size());
    Bits left = sumOf(generator, predicate.left(), cell, bits);
    outcomes.push_back(generateComparison(generator, predicate.comparison(), left,
                                          sumOf(generator, predicate.right(), cell, bits)));
  }
  Value *result = generator.values.value(cell);
  for (const v1::Atom::Arm &arm : llvm::reverse(atom.arms())) {
    Value *fits = builder.getTrue();
    for (auto [index, outcome] : llvm::enumerate(outcomes))
      if (arm.mask() >> index & 1)
        fits =
            builder.bitAnd(fits, arm.value() >> index & 1 ? outcome : builder.CreateNot(outcome));
    Bits sum = sumOf(generator, arm.result(), cell, cell.size());
    result = builder.select(fits, generator.values.value(sum), result);
  }
  return Bits::of(result, cell.size());
}

Bits generateRegister(Generator &generator, const v1::Instruction &instruction) {
  const Register &cells = generator.machine.state.registerArray(instruction.object());
  uint32_t bits = cells.info.bits();
  const v1::Atom &atom = instruction.atom();
  auto isNarrow = [&](const v1::Atom::Predicate &test) { return bitsOf(test, bits) <= 64; };
  if (instruction.opcode() == v1::REGISTER_UPDATE &&
      (bits == 0 || bits > 64 || !llvm::all_of(atom.predicates(), isNarrow)))
    return generateCallout(generator, instruction);

  Values &values = generator.values;
  return withCell(generator, instruction, cells.cells(), cells.info.size(),
                  8 * uint64_t{cells.wordsPerCell()}, [&](Value *cell) {
                    if (instruction.opcode() == v1::REGISTER_WRITE) {
                      values.storeWords(values.resolve(instruction.sources(1)), cell);
                      return Bits();
                    }
                    Bits old = values.loadWords(bits, cell);
                    if (instruction.opcode() == v1::REGISTER_READ)
                      return old;
                    Bits updated = runAtom(generator, atom, old);
                    values.storeWords(updated, cell);
                    return atom.yields_new() ? updated : old;
                  });
}

/// The result may have any width.
Bits generateUnit(Generator &generator, const v1::Instruction &instruction) {
  Builder &builder = generator.builder;
  SwitchState &state = generator.machine.state;
  auto source = [&](int index) { return generator.values.value(instruction.sources(index), 64); };
  switch (instruction.opcode()) {
  case v1::HASH:
    return generateHash(generator, instruction);
  case v1::RANDOM: {
    if (bitsOf(instruction.sources(0)) > 64)
      break;
    Value *stream = builder.address(&state.randomStream(instruction.object()));
    return Bits::of(builder.call(drawRandom, stream, source(0), source(1)), 64);
  }
  case v1::REGISTER_READ:
  case v1::REGISTER_WRITE:
  case v1::REGISTER_UPDATE:
    return generateRegister(generator, instruction);
  case v1::COUNT:
    return generateCount(generator, instruction);
  case v1::METER:
    return Bits::of(builder.call(markMeter, builder.address(&state.meter(instruction.object())),
                                 source(0), source(1), generator.fact(Fact::Length),
                                 generator.fact(Fact::TripTime)),
                    2);
  default:
    break;
  }
  return generateCallout(generator, instruction);
}

} // namespace

Value *generateAppend(Generator &generator, Value *out, Value *end, const Bits &bits,
                      Value *count) {
  if (bits.size() == 0)
    return end;
  Builder &builder = generator.builder;
  Value *staging = generator.scratch(stagingBytes(bits.size()));
  generator.values.storeBytes(bits, staging);
  Value *to = builder.getInt64(bits.size());
  Value *from = builder.CreateSub(to, count ? builder.min(count, to) : to);
  return builder.call(appendBits, out, end, staging, from, to);
}

Bits generateCallout(Generator &generator, const v1::Instruction &instruction) {
  Callout &callout = generator.data.callouts.emplace_back(generator.machine, instruction);
  uint64_t words = 0;
  for (const v1::Operand *operand : operandsRead(instruction)) {
    Bits bits = generator.values.resolve(*operand);
    uint64_t start = std::exchange(words, words + wordsFor(bits.size()));
    callout.operandWords[operand] = start;
    generator.values.storeWords(std::move(bits), generator.scratch(8 * words), 8 * start);
  }
  uint32_t resultBits = bitsOf(instruction.destination());
  Value *scratch = generator.scratch(stagingBytes(resultBits));
  generator.builder.call(runCallout, generator.builder.address(&callout), generator.trip, scratch);
  return generator.values.loadWords(resultBits, scratch);
}

Bits generateInstruction(Generator &generator, const v1::Instruction &instruction) {
  uint32_t bits = bitsOf(instruction.destination());
  if (runsOnAlu(instruction.opcode()))
    return bits == 0 ? Bits() : generateAlu(generator, instruction);
  if (generator.isPreview() &&
      (instruction.opcode() != v1::HASH || instruction.hash().with_payload()))
    return Bits::zeros(bits);
  Value *guard = instruction.has_guard() ? generator.values.test(instruction.guard())
                                         : generator.builder.getTrue();
  return generator.values.orZeros(guard, bits,
                                  [&] { return generateUnit(generator, instruction); });
}

void generateWord(Generator &generator, const v1::Word &word) {
  Writes writes;
  for (const v1::Instruction &instruction : word.instructions())
    writes.add(instruction.destination(), generateInstruction(generator, instruction));
  generator.values.commit(writes);
}

} // namespace braid::sim::jit
