//===- Timeline.h - Where structured code writes each field ---------------===//

#pragma once

#include "passes/parallelize/Pieces.h"

#include <vector>

namespace braid::pipe {

/// Numbers the ops of a block, at every depth, in the order of the text. It sees no later change.
class Timeline {
public:
  explicit Timeline(mlir::Block &block);

  unsigned timeOf(mlir::Operation *op) const { return times.at(op); }
  bool knows(mlir::Operation *op) const { return times.contains(op); }

  /// Whether no write to `bits` lies after `from` and before `time`, on a path to that op.
  bool isUnchanged(const FieldBits &bits, mlir::Operation *from, unsigned time) const;

  /// Without those inside atoms.
  std::vector<mlir::Operation *> ops;

private:
  struct Write {
    unsigned time = 0;
    FieldBits bits;
  };
  /// An arm of a branch or an action: the times of the op that holds it, and of its first op.
  struct Arm {
    unsigned owner = 0;
    unsigned begin = 0;
  };
  static constexpr unsigned noArm = ~0U;

  void add(mlir::Block &block, unsigned arm);

  std::vector<Arm> arms;
  std::vector<unsigned> armAt;
  llvm::DenseMap<mlir::Operation *, unsigned> times;
  llvm::DenseMap<mlir::Attribute, llvm::SmallVector<Write, 2>> writes;
};

/// Whether the op chooses what runs, and so ends a run of straight-line code.
inline bool isBranching(mlir::Operation *op) { return llvm::isa<mlir::scf::IfOp, ApplyOp>(op); }

/// The one write of the whole of `value` that could as well be made just after `op`, or null.
WriteOp findPromptWrite(mlir::Value value, mlir::Operation *op);

} // namespace braid::pipe
