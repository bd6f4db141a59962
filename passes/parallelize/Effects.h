//===- Effects.h - The separate things that a word does -------------------===//

#pragma once

#include "passes/parallelize/Pieces.h"

namespace braid::pipe {

/// A write, with the instruction that feeds it, or an instruction whose result is not written.
struct Effect {
  /// Null for a move.
  mlir::Operation *instruction = nullptr;
  WriteOp write;
  llvm::SmallVector<FieldBits, 2> reads;

  mlir::Location loc() const { return write ? WriteOp(write).getLoc() : instruction->getLoc(); }
  mlir::Block *word() const { return (write ? WriteOp(write) : instruction)->getBlock(); }
  bool runsOnAlu() const;
  /// The uses through which it gets its operands.
  llvm::SmallVector<mlir::OpOperand *, 4> inputs() const;
  /// If so, it must not move to a word before the other's.
  bool overwritesInputOf(const Effect &other) const;

  /// Moves it into another word, with copies of its operands. Those that it leaves stay, unused.
  void moveTo(mlir::Block &word) const;
};

/// In the order of the word.
llvm::SmallVector<Effect> effectsOf(mlir::Block &word);

} // namespace braid::pipe
