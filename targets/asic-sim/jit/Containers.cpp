//===- Containers.cpp - Where generated code keeps the PHV ----------------===//

#include "targets/asic-sim/jit/Containers.h"

namespace braid::sim::jit {

Containers::Containers(Builder &builder, uint32_t count)
    : builder(builder), memory(builder.variable(builder.getInt32Ty())),
      zeroing(builder.CreateMemSet(memory, builder.getInt8(0), uint64_t{0}, llvm::Align(4))),
      states(count) {
  memory->setAlignment(llvm::Align(16));
}

void Containers::finish() {
  uint64_t slots = llvm::alignTo(slotCount + 1, 4);
  memory->setAllocatedType(llvm::ArrayType::get(builder.getInt32Ty(), slots));
  builder.SetInsertPoint(zeroing);
  zeroing->setArgOperand(0, builder.at(memory, 4 * uint64_t{firstZeroed}));
  zeroing->setArgOperand(2, builder.getInt64(4 * (slots - firstZeroed)));
}

void Containers::zeroSlotsSoFarOnlyIf(Value *condition) {
  firstZeroed = slotCount;
  builder.when(condition, [&] {
    builder.CreateMemSet(memory, builder.getInt8(0), 4 * uint64_t{slotCount}, llvm::Align(16));
  });
}

uint32_t Containers::offsetOf(uint32_t container) {
  uint32_t &offset = states[container].offset;
  if (offset == noSlot)
    offset = addSlot();
  return offset;
}

void Containers::beginStage() {
  stageBlock = builder.GetInsertBlock();
  beforeStage = stageBlock->empty() ? nullptr : &stageBlock->back();
  overwritten.clear();
}

Value *Containers::read(uint32_t container, uint32_t mask) {
  auto found = overwritten.find(container);
  if (found == overwritten.end() || !(found->second.mask & mask))
    return builder.load(32, memory, offsetOf(container));

  // Few reads follow a write in their stage, so the old value is saved only when one is met.
  Value *&original = found->second.original;
  if (!original) {
    Builder::InsertPointGuard guard(builder);
    builder.SetInsertPoint(stageBlock, beforeStage ? std::next(beforeStage->getIterator())
                                                   : stageBlock->begin());
    original = builder.load(32, memory, offsetOf(container));
  }
  return original;
}

void Containers::write(uint32_t container, uint32_t mask, Known bits) {
  uint32_t before = ones(container);
  if (bits.ones == 0 && !(before & mask))
    return;
  updateSlot(builder, memory, offsetOf(container), before, mask, bits);
  allow(container, bits.ones);
  overwritten[container].mask |= mask;
}

void updateSlot(Builder &builder, Value *base, uint32_t offset, uint32_t ones, uint32_t mask,
                Known bits) {
  Value *slot = builder.at(base, offset);
  Value *value = bits.value;
  if (ones & ~mask) {
    Value *kept = builder.load(32, slot);
    if (ones & mask & ~constantOf(value).value_or(0))
      kept = builder.mask(kept, ~mask);
    value = builder.bitOr(kept, value);
  }
  builder.store(value, slot);
}

void SlotCopier::copy(uint32_t toOffset, uint32_t fromOffset) {
  if (toOffset != toStart + bytes || fromOffset != fromStart + bytes) {
    flush();
    toStart = toOffset;
    fromStart = fromOffset;
  }
  bytes += 4;
}

void SlotCopier::flush() {
  if (bytes == 4)
    builder.store(builder.load(32, from, fromStart), to, toStart);
  else if (bytes > 0)
    builder.CreateMemCpy(builder.at(to, toStart), llvm::Align(4), builder.at(from, fromStart),
                         llvm::Align(4), bytes);
  bytes = 0;
}

} // namespace braid::sim::jit
