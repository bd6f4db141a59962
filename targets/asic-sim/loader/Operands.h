//===- Operands.h - Walks over the parts of a config ----------------------===//

#pragma once

#include "proto/config.pb.h"

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/SmallVector.h"

#include <optional>

namespace braid::sim {

inline uint64_t bitsOf(const v1::Operand &operand) {
  uint64_t bits = 0;
  for (const v1::Slice &slice : operand.slices())
    bits += slice.bits();
  return bits;
}

/// The width at which a predicate compares.
uint64_t bitsOf(const v1::Atom::Predicate &predicate, uint32_t cellBits);

/// The bits of its container that a slice covers.
inline uint32_t maskOf(const v1::Slice &slice) {
  return ((uint64_t{1} << slice.bits()) - 1) << slice.offset();
}

inline bool isComparison(v1::Opcode opcode) {
  return opcode >= v1::EQUAL && opcode <= v1::LESS_EQUAL_SIGNED;
}

using OperandList = llvm::SmallVector<const v1::Operand *, 8>;

/// All that an instruction reads: its sources, then those of its guard, hash and atom.
OperandList operandsRead(const v1::Instruction &instruction);
OperandList operandsRead(const v1::Condition &condition);

/// A match has a word for each action, a step has one, and a gateway none.
llvm::SmallVector<const v1::Word *> wordsOf(const v1::Unit &unit);

template <typename Visitor>
void forEachContainerSlice(const v1::Operand &operand, Visitor visit) {
  for (const v1::Slice &slice : operand.slices())
    if (slice.source() == v1::Slice::CONTAINER)
      visit(slice);
}

/// Every container slice that the unit's condition, keys or words may read, or that they may write.
void forEachRead(const v1::Unit &unit, llvm::function_ref<void(const v1::Slice &)> visit);
void forEachWrite(const v1::Unit &unit, llvm::function_ref<void(const v1::Slice &)> visit);

/// A match has two for each action, a gateway has two, and a step only 0.
uint32_t outcomeCount(const v1::Unit &unit);

/// The kind of memory that holds the instruction's object, if it has cells.
std::optional<v1::StateMemory::Kind> stateKindOf(const v1::Instruction &instruction);

} // namespace braid::sim
