//===- ChipPass.h - A pass that fits a program to its chip ----------------===//

#pragma once

#include "passes/analysis/Target.h"
#include "passes/optimize/Transforms.h"

namespace braid::pipe {

/// Runs `transform` on a program in the phase `parallel`.
template <typename Generated,
          llvm::LogicalResult (*transform)(ProgramOp, const v1::Chip &, Statistics &)>
struct ChipPass : Generated {
  using Generated::Generated;

  void runOnOperation() override {
    ProgramOp program = this->getOperation();
    if (program.getPhase() > Phase::Parallel)
      return;
    if (program.getPhase() == Phase::Lowered) {
      mlir::emitError(program.getLoc(),
                      "the program has no units; run `--braid-parallelize` first");
      return this->signalPassFailure();
    }
    Statistics statistics;
    mlir::FailureOr<v1::Chip> chip = chipOf(program);
    if (llvm::failed(chip) || llvm::failed(transform(program, *chip, statistics)))
      return this->signalPassFailure();
    if (this->printStatistics)
      for (auto [what, count] : statistics)
        mlir::emitRemark(mlir::UnknownLoc::get(program.getContext()))
            << this->getArgument() << ": " << what << ": " << count;
  }
};

} // namespace braid::pipe
