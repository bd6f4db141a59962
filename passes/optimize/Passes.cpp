//===- Passes.cpp - The optimizing passes ---------------------------------===//

#include "passes/optimize/Passes.h"

#include "passes/optimize/HeaderExclusion.h"
#include "passes/optimize/Transforms.h"

#include "mlir/Pass/PassManager.h"

namespace braid::pipe {

#define GEN_PASS_DEF_HOISTDEFAULTSPASS
#define GEN_PASS_DEF_MERGETABLESPASS
#define GEN_PASS_DEF_NARROWFIELDSPASS
#define GEN_PASS_DEF_PRINTHEADEREXCLUSIONPASS
#define GEN_PASS_DEF_PROPAGATEFIELDSPASS
#define GEN_PASS_DEF_REMOVEDEADCODEPASS
#define GEN_PASS_DEF_SIMPLIFYPARSERSPASS
#define GEN_PASS_DEF_SIMPLIFYTABLESPASS
#define GEN_PASS_DEF_TALLYINCREMENTSPASS
#include "passes/optimize/Passes.h.inc"

namespace {

template <typename Generated, void (*transform)(ProgramOp, Statistics &)>
struct TransformPass : Generated {
  using Generated::Generated;

  void runOnOperation() override {
    ProgramOp program = this->getOperation();
    if (program.getPhase() != Phase::Lowered)
      return;
    Statistics statistics;
    transform(program, statistics);
    if (this->printStatistics)
      for (auto [what, count] : statistics)
        mlir::emitRemark(mlir::UnknownLoc::get(program.getContext()))
            << this->getArgument() << ": " << what << ": " << count;
  }
};

struct HoistDefaults : TransformPass<impl::HoistDefaultsPassBase<HoistDefaults>, hoistDefaults> {
  using TransformPass::TransformPass;
};

struct MergeTables : TransformPass<impl::MergeTablesPassBase<MergeTables>, mergeTables> {
  using TransformPass::TransformPass;
};

struct NarrowFields : TransformPass<impl::NarrowFieldsPassBase<NarrowFields>, narrowFields> {
  using TransformPass::TransformPass;
};

struct PropagateFields
    : TransformPass<impl::PropagateFieldsPassBase<PropagateFields>, propagateFields> {
  using TransformPass::TransformPass;
};

struct RemoveDeadCode
    : TransformPass<impl::RemoveDeadCodePassBase<RemoveDeadCode>, removeDeadCode> {
  using TransformPass::TransformPass;
};

struct SimplifyParsers
    : TransformPass<impl::SimplifyParsersPassBase<SimplifyParsers>, simplifyParsers> {
  using TransformPass::TransformPass;
};

struct SimplifyTables
    : TransformPass<impl::SimplifyTablesPassBase<SimplifyTables>, simplifyTables> {
  using TransformPass::TransformPass;
};

struct TallyIncrements
    : TransformPass<impl::TallyIncrementsPassBase<TallyIncrements>, tallyIncrements> {
  using TransformPass::TransformPass;
};

struct PrintHeaderExclusion : impl::PrintHeaderExclusionPassBase<PrintHeaderExclusion> {
  void runOnOperation() override {
    ProgramOp program = getOperation();
    HeaderExclusion exclusion(program);
    for (Side side : bothSides) {
      for (FieldOp field : program.getOps<FieldOp>()) {
        if (!exclusion.isShareable(side, field))
          continue;
        std::string names;
        for (FieldOp other : program.getOps<FieldOp>())
          if (exclusion.canShare(side, field, other))
            names += (" " + other.getSymName()).str();
        if (!names.empty())
          mlir::emitRemark(field.getLoc()) << "in " << stringifySide(side) << ", "
                                           << field.getSymName() << " can share with" << names;
      }
    }
    markAllAnalysesPreserved();
  }
};

} // namespace

void buildOptimizePipeline(mlir::OpPassManager &passes, bool printStatistics) {
  mlir::OpPassManager &program = passes.nest<ProgramOp>();
  auto addRound = [&] {
    program.addPass(createSimplifyParsersPass({printStatistics}));
    program.addPass(createSimplifyTablesPass({printStatistics}));
    program.addPass(createPropagateFieldsPass({printStatistics}));
    program.addPass(createRemoveDeadCodePass({printStatistics}));
  };
  // First, while the increments all still look alike.
  program.addPass(createTallyIncrementsPass({printStatistics}));
  // Each round opens the way for the next: dead code hides copies, and states hide writes.
  addRound();
  program.addPass(createMergeTablesPass({printStatistics}));
  program.addPass(createNarrowFieldsPass({printStatistics}));
  addRound();
  program.addPass(createSimplifyParsersPass({printStatistics}));
  program.addPass(createHoistDefaultsPass({printStatistics}));
  program.addPass(createRemoveDeadCodePass({printStatistics}));
}

void registerOptimizePipeline() {
  struct Options : mlir::PassPipelineOptions<Options> {
    Option<bool> statistics{*this, "statistics",
                            llvm::cl::desc("Report, as remarks, how often each change was made")};
  };
  mlir::PassPipelineRegistration<Options>("braid-optimize",
                                          "Optimize a program in the pipe dialect",
                                          [](mlir::OpPassManager &passes, const Options &options) {
                                            buildOptimizePipeline(passes, options.statistics);
                                          });
}

} // namespace braid::pipe
