//===- Passes.cpp - The parallelizing passes ------------------------------===//

#include "passes/parallelize/Passes.h"

#include "passes/analysis/DependencyGraph.h"
#include "passes/analysis/Target.h"
#include "passes/parallelize/Size.h"
#include "passes/parallelize/Transforms.h"
#include "targets/asic-sim/chips/Chips.h"

#include "mlir/Pass/PassManager.h"

using namespace mlir;

namespace braid::pipe {

#define GEN_PASS_DEF_CHAINBRANCHESPASS
#define GEN_PASS_DEF_DEFERWRITESPASS
#define GEN_PASS_DEF_FLATTENBRANCHESPASS
#define GEN_PASS_DEF_FORMATOMSPASS
#define GEN_PASS_DEF_FORMBRANCHESPASS
#define GEN_PASS_DEF_FORMCONDITIONSPASS
#define GEN_PASS_DEF_FORMUNITSPASS
#define GEN_PASS_DEF_LEGALIZEPASS
#define GEN_PASS_DEF_LOCALIZEVALUESPASS
#define GEN_PASS_DEF_MERGESTEPSPASS
#define GEN_PASS_DEF_PRINTDEPENDENCIESPASS
#define GEN_PASS_DEF_REASSOCIATEPASS
#define GEN_PASS_DEF_SETCHIPPASS
#define GEN_PASS_DEF_SPECULATEPASS
#define GEN_PASS_DEF_SPLITDEPARSERSPASS
#define GEN_PASS_DEF_SPLITSTEPSPASS
#define GEN_PASS_DEF_SPLITWORDSPASS
#define GEN_PASS_DEF_TABULATESHIFTSPASS
#include "passes/parallelize/Passes.h.inc"

namespace {

template <typename Generated, LogicalResult (*transform)(Job &), Phase phase>
struct TransformPass : Generated {
  using Generated::Generated;

  void runOnOperation() override {
    ProgramOp program = this->getOperation();
    if (program.getPhase() != phase)
      return;
    FailureOr<v1::Chip> chip = chipOf(program);
    if (failed(chip))
      return this->signalPassFailure();
    Job job = {program, *chip};
    if (failed(transform(job)) ||
        (program.getPhase() == Phase::Parallel && failed(checkUnitCount(program))))
      return this->signalPassFailure();
    if (this->printStatistics)
      for (auto [what, count] : job.statistics)
        emitRemark(UnknownLoc::get(program.getContext()))
            << this->getArgument() << ": " << what << ": " << count;
  }
};

#define BRAID_TRANSFORM_PASS(Name, transform, phase)                                               \
  struct Name : TransformPass<impl::Name##PassBase<Name>, transform, Phase::phase> {               \
    using TransformPass::TransformPass;                                                            \
  };
BRAID_TRANSFORM_PASS(FlattenBranches, flattenBranches, Lowered)
BRAID_TRANSFORM_PASS(SplitDeparsers, splitDeparsers, Lowered)
BRAID_TRANSFORM_PASS(FormAtoms, formAtoms, Lowered)
BRAID_TRANSFORM_PASS(TabulateShifts, tabulateShifts, Lowered)
BRAID_TRANSFORM_PASS(FormBranches, formBranches, Lowered)
BRAID_TRANSFORM_PASS(ChainBranches, chainBranches, Lowered)
BRAID_TRANSFORM_PASS(FormConditions, formConditions, Lowered)
BRAID_TRANSFORM_PASS(LocalizeValues, localizeValues, Lowered)
BRAID_TRANSFORM_PASS(FormUnits, formUnits, Lowered)
BRAID_TRANSFORM_PASS(Reassociate, reassociate, Parallel)
BRAID_TRANSFORM_PASS(Legalize, legalize, Parallel)
BRAID_TRANSFORM_PASS(SplitWords, splitWords, Parallel)
BRAID_TRANSFORM_PASS(SplitSteps, splitSteps, Parallel)
BRAID_TRANSFORM_PASS(DeferWrites, deferWrites, Parallel)
BRAID_TRANSFORM_PASS(Speculate, speculate, Parallel)
BRAID_TRANSFORM_PASS(MergeSteps, mergeSteps, Parallel)
#undef BRAID_TRANSFORM_PASS

struct SetChip : impl::SetChipPassBase<SetChip> {
  using SetChipPassBase::SetChipPassBase;

  void runOnOperation() override {
    llvm::Expected<v1::Chip> chip = loadChip(target);
    if (chip)
      return setChip(getOperation(), *chip);
    emitError(getOperation().getLoc(), toString(chip.takeError()));
    signalPassFailure();
  }
};

struct PrintDependencies : impl::PrintDependenciesPassBase<PrintDependencies> {
  void runOnOperation() override {
    FailureOr<v1::Chip> chip = chipOf(getOperation());
    if (failed(chip))
      return signalPassFailure();
    for (Side side : bothSides)
      print(side, DependencyGraph(getOperation().getControl(side), chip->shared_state()));
    markAllAnalysesPreserved();
  }

  void print(Side side, const DependencyGraph &graph) {
    auto report = [&] { return emitRemark(UnknownLoc::get(&getContext())); };
    auto nameOf = [&](unsigned unit) { return UnitInterface(graph.units()[unit]).getUnitName(); };
    for (const DependencyGraph::Edge &edge : graph.edges)
      report() << nameOf(edge.from) << " -> " << nameOf(edge.to) << ": "
               << stringifyDependencyKind(edge.kind) << (edge.cause ? " on " : "")
               << edge.describeCause();
    for (const DependencyGraph::Group &group : graph.groups)
      report() << "group for " << group.object.getValue() << ": "
               << llvm::join(llvm::map_to_vector(group.units, nameOf), ", ");
    std::vector<unsigned> stages = graph.earliestStages();
    report() << stringifySide(side)
             << " depth: " << (stages.empty() ? 0 : *llvm::max_element(stages) + 1);
  }
};

} // namespace

void buildParallelizePipeline(OpPassManager &passes, bool optimize, bool printStatistics) {
  OpPassManager &program = passes.nest<ProgramOp>();
  program.addPass(createFlattenBranchesPass({printStatistics}));
  program.addPass(createSplitDeparsersPass({printStatistics}));
  program.addPass(createFormAtomsPass({printStatistics}));
  program.addPass(createTabulateShiftsPass({printStatistics}));
  if (optimize) {
    program.addPass(createFormBranchesPass({printStatistics}));
    program.addPass(createChainBranchesPass({printStatistics}));
  }
  program.addPass(createFormConditionsPass({printStatistics}));
  program.addPass(createLocalizeValuesPass({printStatistics}));
  program.addPass(createFormUnitsPass({printStatistics}));
  if (optimize)
    program.addPass(createReassociatePass({printStatistics}));
  program.addPass(createLegalizePass({printStatistics}));
  program.addPass(createSplitWordsPass({printStatistics}));
  if (!optimize)
    return;
  program.addPass(createSplitStepsPass({printStatistics}));
  program.addPass(createDeferWritesPass({printStatistics}));
  program.addPass(createSpeculatePass({printStatistics}));
  program.addPass(createMergeStepsPass({printStatistics}));
}

void registerParallelizePipeline() {
  struct Options : PassPipelineOptions<Options> {
    Option<bool> optimize{*this, "optimize", llvm::cl::init(true),
                          llvm::cl::desc("Also run the passes that only save stages")};
    Option<bool> statistics{*this, "statistics",
                            llvm::cl::desc("Report, as remarks, how often each change was made")};
  };
  PassPipelineRegistration<Options>(
      "braid-parallelize", "Turn a pipe program's code into match-action units",
      [](OpPassManager &passes, const Options &options) {
        buildParallelizePipeline(passes, options.optimize, options.statistics);
      });
}

} // namespace braid::pipe
