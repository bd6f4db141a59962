//===- Passes.cpp - The placing passes ------------------------------------===//

#include "passes/place/Passes.h"

#include "passes/map/ChipPass.h"
#include "passes/map/Passes.h"
#include "passes/map/Transforms.h"
#include "passes/place/PlaceTables.h"

#include "mlir/Pass/PassManager.h"

using namespace mlir;

namespace braid::pipe {

#define GEN_PASS_DEF_CLEARLATEFIELDSPASS
#define GEN_PASS_DEF_PLACETABLESPASS
#define GEN_PASS_DEF_PLANSTAGESPASS
#include "passes/place/Passes.h.inc"

namespace {

struct PlanStages : ChipPass<impl::PlanStagesPassBase<PlanStages>, planStages> {
  using ChipPass::ChipPass;
};

struct ClearLateFields : ChipPass<impl::ClearLateFieldsPassBase<ClearLateFields>, clearLateFields> {
  using ChipPass::ChipPass;
};

struct PlaceTables : impl::PlaceTablesPassBase<PlaceTables> {
  using PlaceTablesPassBase::PlaceTablesPassBase;

  void runOnOperation() override {
    if (getOperation().getPhase() != Phase::Placed && failed(place(getOperation())))
      signalPassFailure();
  }

  LogicalResult place(ProgramOp program) {
    if (program.getPhase() != Phase::Mapped)
      return emitError(program.getLoc(), "the program has no containers; run `--braid-map` first");
    std::optional<placement::Objective> goal = placement::parseObjective(objective);
    if (!goal)
      return emitError(program.getLoc(),
                       "`" + objective + "` is not one of stages, latency, power");
    FailureOr<v1::Chip> chip = chipOf(program);
    if (failed(chip) || failed(checkPhv(program)))
      return failure();
    FailureOr<placement::Problem> problem =
        exportProblem(program, *chip, describeControlPlane(program));
    if (failed(problem))
      return failure();
    // A pipeline may come from a server's client, so it runs no command.
    FailureOr<placement::Result> result = placeTables(
        program, *problem, {.placer = placer, .objective = *goal, .allowCommands = false});
    if (failed(result) || result->has_misfit())
      return failure();
    if (printStatistics)
      emitRemark(UnknownLoc::get(&getContext()))
          << getArgument() << ": stages: " << result->solution().stages();
    return success();
  }
};

struct PipelineOptions : PassPipelineOptions<PipelineOptions> {
  Option<bool> statistics{*this, "statistics",
                          llvm::cl::desc("Report, as remarks, how often each change was made")};
};

} // namespace

void buildMapPipeline(OpPassManager &passes, bool printStatistics) {
  OpPassManager &program = passes.nest<ProgramOp>();
  program.addPass(createBranchParsersPass({printStatistics}));
  program.addPass(createSplitParserKeysPass({printStatistics}));
  program.addPass(createScheduleParsersPass({printStatistics}));
  program.addPass(createSplitStatePass({printStatistics}));
  program.addPass(createAllocatePhvPass({printStatistics}));
  program.addPass(createPlanStagesPass({printStatistics}));
  program.addPass(createClearLateFieldsPass({printStatistics}));
  program.addPass(createPackPhvPass({printStatistics}));
}

void registerMapAndPlacePipelines() {
  PassPipelineRegistration<PipelineOptions>(
      "braid-map", "Map a pipe program's parsers to hardware states, and its fields to containers",
      [](OpPassManager &passes, const PipelineOptions &options) {
        buildMapPipeline(passes, options.statistics);
      });
  PassPipelineRegistration<PipelineOptions>(
      "braid-place", "Place a mapped pipe program's units in stages",
      [](OpPassManager &passes, const PipelineOptions &options) {
        passes.addNestedPass<ProgramOp>(
            createPlaceTablesPass({.printStatistics = options.statistics}));
      });
}

} // namespace braid::pipe
