//===- ChipGeometry.cpp - What a chip's sizes mean for tables and state ---===//

#include "proto/ChipGeometry.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"

#include <algorithm>

namespace braid {
namespace {

using llvm::divideCeil;

/// Packing more entries into still wider words saves next to nothing.
constexpr uint32_t extraPackingBlocks = 2;
constexpr uint32_t countBits = 48;
/// Two buckets, two rates, two burst sizes and a time.
constexpr uint32_t meterCellBits = 112;

MemoryShape pack(const v1::Chip::Memory &memory, uint64_t entryBits, uint32_t extraBlocks = 0) {
  entryBits = std::max<uint64_t>(entryBits, 1);
  auto blocks = static_cast<uint32_t>(divideCeil(entryBits, memory.word_bits()) + extraBlocks);
  return {blocks, uint64_t{blocks} * memory.word_bits() / entryBits * memory.words()};
}

uint64_t blocksForCells(const v1::Chip &chip, uint64_t cells, uint64_t cellBits) {
  MemoryShape shape = pack(chip.stage().sram(), cellBits);
  return llvm::SaturatingMultiply<uint64_t>(divideCeil(cells, shape.entries), shape.blocks);
}

bool isExact(const v1::Table &table) {
  return llvm::all_of(table.keys(), [](const v1::Table::Key &key) {
    return key.kind() == v1::Table::EXACT || key.kind() == v1::Table::SELECTOR;
  });
}

} // namespace

uint32_t matchBits(const v1::Table &table) {
  uint32_t bits = 0;
  for (const v1::Table::Key &key : table.keys())
    if (key.kind() != v1::Table::SELECTOR)
      bits += key.bits();
  return bits;
}

uint32_t actionDataBits(const v1::Table &table) {
  uint32_t widest = 0;
  for (const v1::Table::Action &action : table.actions()) {
    uint32_t bits = 0;
    for (const v1::NamedBits &parameter : action.parameters())
      bits += parameter.bits();
    widest = std::max(widest, bits);
  }
  return widest;
}

uint64_t entriesToHold(const v1::Table &table) {
  uint32_t bits = matchBits(table);
  if (bits == 0)
    return 0;
  uint64_t size = std::max<uint64_t>(table.size(), 1);
  return isExact(table) && bits < 64 ? std::min(size, uint64_t{1} << bits) : size;
}

llvm::SmallVector<MemoryShape> sramShapes(const v1::Chip &chip, const v1::Table &table) {
  uint32_t bits = matchBits(table);
  if (bits == 0 || !isExact(table))
    return {};
  const v1::Chip::Stage &stage = chip.stage();
  // With a slot for every key, the key is the address: it is neither hashed nor stored.
  if (table.indexed() || (bits < 64 && entriesToHold(table) == uint64_t{1} << bits))
    return {pack(stage.sram(), stage.entry_overhead_bits())};

  llvm::SmallVector<MemoryShape> shapes;
  for (uint32_t extra = 0; extra <= extraPackingBlocks; ++extra) {
    MemoryShape shape = pack(stage.sram(), bits + stage.entry_overhead_bits(), extra);
    shape.entries = std::max<uint64_t>(shape.entries * stage.hash_load_percent() / 100, 1);
    shape.leastUnits = stage.hash_ways();
    shapes.push_back(shape);
  }
  return shapes;
}

MemoryShape tcamShape(const v1::Chip &chip, const v1::Table &table) {
  uint32_t bits = matchBits(table);
  // A range is stored as a set of values for each pair of bits, which doubles its width.
  for (const v1::Table::Key &key : table.keys())
    if (key.kind() == v1::Table::RANGE)
      bits += key.bits();
  const v1::Chip::Memory &tcam = chip.stage().tcam();
  return {divideCeil(bits, tcam.word_bits()), tcam.words()};
}

MemoryShape actionDataShape(const v1::Chip &chip, const v1::Table &table) {
  uint32_t bits = actionDataBits(table);
  if (bits == 0 || table.has_profile())
    return {};
  return pack(chip.stage().sram(), bits);
}

uint32_t crossbarBits(const v1::Chip::Memory &memory, uint32_t bits) {
  return llvm::alignTo(bits, memory.crossbar_unit_bits());
}

uint64_t blocksFor(const v1::Chip &chip, const v1::Counter &counter) {
  bool countsBoth = counter.counts_packets() && counter.counts_bytes();
  return blocksForCells(chip, counter.size(), countsBoth ? 2 * countBits : countBits);
}

uint64_t blocksFor(const v1::Chip &chip, const v1::Meter &meter) {
  return blocksForCells(chip, meter.size(), meterCellBits);
}

uint64_t blocksFor(const v1::Chip &chip, const v1::Register &cells) {
  return blocksForCells(chip, cells.size(), cells.bits());
}

uint64_t blocksFor(const v1::Chip &chip, const v1::ActionProfile &profile, const v1::Table &user) {
  uint64_t members = blocksForCells(chip, profile.size(), actionDataBits(user));
  // A selector also keeps a bit for each member, to say whether it is in its group.
  return members + (profile.has_selector() ? blocksForCells(chip, profile.size(), 1) : 0);
}

uint32_t gatewaysFor(const v1::Chip &chip, uint32_t terms, uint32_t bits) {
  const v1::Chip::Gateways &gateways = chip.stage().gateways();
  return divideCeil(std::max(terms, 1U), gateways.rows()) *
         divideCeil(std::max(bits, 1U), gateways.key_bits());
}

bool supports(const InstructionSet &instructions, v1::Opcode opcode, uint32_t bits) {
  return llvm::any_of(instructions, [&](const v1::Chip::Instruction &instruction) {
    return instruction.opcode() == opcode &&
           (instruction.max_bits() == 0 || bits <= instruction.max_bits());
  });
}

} // namespace braid
