//===- Liveness.h - The bits that can reach a packet or outlast one -------===//
//
// A backward analysis, through deparsers, controls, parsers and the sends that
// link trips. Nothing is live until it is shown to matter, so a counter that
// only feeds itself through recirculation is dead.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/ValueMap.h"
#include "passes/optimize/FieldMap.h"
#include "passes/optimize/ProgramIndex.h"

#include "llvm/ADT/DenseSet.h"

namespace braid::pipe {

class Liveness {
public:
  explicit Liveness(const ProgramIndex &index);

  bool isLive(mlir::Operation *op) const { return liveOps.contains(op); }
  /// The bits of a value that matter.
  llvm::APInt demanded(mlir::Value value) const;
  /// The bits that the trip after `send` needs to be given.
  const llvm::APInt &neededAfter(SendOp send, FieldId field) const {
    return neededAtStart[index.startOf(send)][field];
  }

private:
  void runSide(Side side);
  void runParser(ParserOp parser);
  bool runBlock(mlir::Block &block);
  /// Each of these returns whether the op is live.
  bool step(mlir::Operation *op);
  bool runWrite(WriteOp op);
  bool runIf(mlir::scf::IfOp op);
  bool runApply(ApplyOp op);
  bool runSend(SendOp op);
  bool runValue(mlir::Operation *op);
  void demand(mlir::Value value, const llvm::APInt &bits);
  void demandOperands(mlir::Operation *op);
  void need(FieldId field, const llvm::APInt &bits);

  const ProgramIndex &index;
  std::vector<llvm::APInt> noBits;
  std::vector<std::vector<llvm::APInt>> neededAtStart;
  std::array<bool, 2> isStale{true, true};
  unsigned rounds = 0;

  FieldMap<llvm::APInt> needed;
  bool isDeparsed = false;
  ValueMap<llvm::APInt> demands;
  llvm::DenseSet<mlir::Operation *> liveOps;
};

} // namespace braid::pipe
