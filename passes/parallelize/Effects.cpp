//===- Effects.cpp - The separate things that a word does -----------------===//

#include "passes/parallelize/Effects.h"

#include "passes/analysis/Instructions.h"
#include "proto/ChipGeometry.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;

namespace braid::pipe {

bool Effect::runsOnAlu() const {
  return !instruction || braid::runsOnAlu(opcodeOf(instruction)->code);
}

SmallVector<OpOperand *, 4> Effect::inputs() const {
  return inputsOf(instruction ? instruction : WriteOp(write).getOperation());
}

bool Effect::overwritesInputOf(const Effect &other) const {
  return write && llvm::any_of(other.reads,
                               [&](const FieldBits &bits) { return bits.overlaps(bitsOf(write)); });
}

/// Where the writes that end a word begin. The value of the last one is usually made just before.
static Block::iterator trailingWrites(Block &word) {
  Block::iterator writes = word.end();
  while (writes != word.begin() && isa<WriteOp>(*std::prev(writes))) {
    Operation *value = cast<WriteOp>(*--writes).getValue().getDefiningOp();
    if (value && value->getBlock() == &word && isa<WriteOp>(value->getNextNode()))
      return std::next(value->getIterator());
  }
  return writes;
}

void Effect::moveTo(Block &word) const {
  Block::iterator writes = trailingWrites(word);
  OpBuilder builder(&word, writes);
  IRMapping copies;
  for (OpOperand *input : inputs())
    input->set(cloneTree(builder, input->get(), copies));
  if (instruction)
    instruction->moveBefore(&word, writes);
  if (write)
    WriteOp(write)->moveBefore(&word, word.end());
}

SmallVector<Effect> effectsOf(Block &word) {
  SmallVector<Effect> effects;
  for (Operation &op : word) {
    auto write = dyn_cast<WriteOp>(op);
    if (write && isOperand(write.getValue()))
      effects.push_back({nullptr, write});
    else if (opcodeOf(&op))
      effects.push_back({&op, op.use_empty() ? WriteOp() : dyn_cast<WriteOp>(*op.user_begin())});
  }
  for (Effect &effect : effects) {
    for (OpOperand *input : effect.inputs()) {
      for (const Piece &piece : piecesOf(input->get())) {
        if (std::optional<FieldBits> bits = bitsOf(piece))
          effect.reads.push_back(*bits);
      }
    }
  }
  return effects;
}

} // namespace braid::pipe
