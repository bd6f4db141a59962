//===- Containers.h - Where generated code keeps the PHV ------------------===//
//
// Each container that the code touches has a 32-bit slot in the function's
// frame. Code is generated in the order in which it runs, so at each read it
// is known which bits anything can have set; the others are constant zeros.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/jit/Builder.h"

#include "llvm/ADT/DenseMap.h"

#include <vector>

namespace braid::sim::jit {

/// A machine word, and the bits of it that can be set.
struct Known {
  Value *value = nullptr;
  uint64_t ones = 0;
};

class Containers {
public:
  /// Generates the code that zeroes them.
  Containers(Builder &builder, uint32_t count);
  /// Fixes the size of the frame.
  void finish();

  /// Whether no slot has been given out.
  bool isEmpty() const { return slotCount == 0; }
  /// For slots that have just been filled unless `condition` holds: zeroes them here, and not at
  /// the function's start.
  void zeroSlotsSoFarOnlyIf(Value *condition);

  Value *frame() const { return memory; }
  /// In bytes. Slots are given out in the order in which they are first asked for.
  uint32_t offsetOf(uint32_t container);
  /// A slot that is no container's, and starts at zero too.
  uint32_t addSlot() { return 4 * slotCount++; }

  uint32_t ones(uint32_t container) const { return states[container].ones; }
  void allow(uint32_t container, uint32_t ones) { states[container].ones |= ones; }

  /// From here on, reads see the containers as they are now. The current block must dominate them.
  void beginStage();
  /// At least the bits of `mask` are as they were when the stage began.
  Value *read(uint32_t container, uint32_t mask);
  /// Replaces the bits of `mask`. `bits` has no other set.
  void write(uint32_t container, uint32_t mask, Known bits);

private:
  static constexpr uint32_t noSlot = ~0U;

  struct State {
    uint32_t offset = noSlot;
    uint32_t ones = 0;
  };

  struct Overwritten {
    uint32_t mask = 0;
    /// The container as the stage found it, once something has asked.
    Value *original = nullptr;
  };

  Builder &builder;
  llvm::AllocaInst *memory;
  llvm::CallInst *zeroing;
  std::vector<State> states;
  uint32_t slotCount = 0;
  /// The first slot that `zeroing` covers.
  uint32_t firstZeroed = 0;

  BasicBlock *stageBlock = nullptr;
  /// Null if the stage begins its block.
  llvm::Instruction *beforeStage = nullptr;
  llvm::DenseMap<uint32_t, Overwritten> overwritten;
};

/// Replaces the bits of `mask` in the slot at that address, in which only `ones` can be set.
void updateSlot(Builder &builder, Value *base, uint32_t offset, uint32_t ones, uint32_t mask,
                Known bits);

/// Copies slots, as blocks where they are neighbours on both sides.
class SlotCopier {
public:
  SlotCopier(Builder &builder, Value *to, Value *from) : builder(builder), to(to), from(from) {}

  void copy(uint32_t toOffset, uint32_t fromOffset);
  void flush();

private:
  Builder &builder;
  Value *to;
  Value *from;
  uint32_t toStart = 0;
  uint32_t fromStart = 0;
  uint32_t bytes = 0;
};

} // namespace braid::sim::jit
