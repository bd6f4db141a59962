//===- ChipGeometry.h - What a chip's sizes mean for tables and state -----===//
//
// The compiler plans with this arithmetic and the loader checks with it.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/chip.pb.h"
#include "proto/control_plane.pb.h"

#include "llvm/ADT/SmallVector.h"

#include <cstdint>

namespace braid {

/// A way to lay out entries: `blocks` blocks side by side hold `entries` of them.
struct MemoryShape {
  uint32_t blocks = 0;
  uint64_t entries = 0;
  /// A part has at least this many such units: one for each hash way.
  uint32_t leastUnits = 1;
};

/// The bits that a lookup matches; selector keys are not among them.
uint32_t matchBits(const v1::Table &table);

/// The parameters of the table's widest action.
uint32_t actionDataBits(const v1::Table &table);

/// The table's size, or the number of different keys if that is less.
uint64_t entriesToHold(const v1::Table &table);

/// Empty unless the table has a key to match and all such keys are exact.
llvm::SmallVector<MemoryShape> sramShapes(const v1::Chip &chip, const v1::Table &table);
MemoryShape tcamShape(const v1::Chip &chip, const v1::Table &table);

/// Has no blocks if entries carry no data. Each part holds data for all the entries it has room
/// for.
MemoryShape actionDataShape(const v1::Chip &chip, const v1::Table &table);

/// What a key of `bits` bits takes of the crossbar of `memory`.
uint32_t crossbarBits(const v1::Chip::Memory &memory, uint32_t bits);

/// SRAM blocks.
uint64_t blocksFor(const v1::Chip &chip, const v1::Counter &counter);
uint64_t blocksFor(const v1::Chip &chip, const v1::Meter &meter);
uint64_t blocksFor(const v1::Chip &chip, const v1::Register &cells);
uint64_t blocksFor(const v1::Chip &chip, const v1::ActionProfile &profile, const v1::Table &user);

/// The same for one bank of a counter, meter or register: see `Bank` in config.proto.
template <typename Object>
uint64_t blocksForBank(const v1::Chip &chip, Object object, uint32_t number, uint32_t indexBits) {
  uint64_t before = std::min(object.size(), uint64_t{number} << indexBits);
  object.set_size(std::min(object.size() - before, uint64_t{1} << indexBits));
  return blocksFor(chip, object);
}

/// The gateways that a condition takes. `bits` counts each container bit that it reads once.
uint32_t gatewaysFor(const v1::Chip &chip, uint32_t terms, uint32_t bits);

using InstructionSet = google::protobuf::RepeatedPtrField<v1::Chip::Instruction>;

/// Whether `instructions` has `opcode` for a widest source or destination of `bits` bits.
bool supports(const InstructionSet &instructions, v1::Opcode opcode, uint32_t bits);

inline bool runsOnAlu(v1::Opcode opcode) { return opcode < v1::HASH; }

} // namespace braid
