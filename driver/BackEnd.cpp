//===- BackEnd.cpp - From optimized pipe IR to the outputs ----------------===//

#include "driver/Compilation.h"
#include "driver/Pipelines.h"
#include "driver/Reports.h"
#include "passes/analysis/Target.h"
#include "passes/map/Transforms.h"
#include "passes/place/GraphFormats.h"
#include "passes/place/PlaceTables.h"
#include "placement/Formats.h"
#include "proto/ConfigFile.h"
#include "support/TextFile.h"
#include "targets/asic-sim/chips/Chips.h"
#include "targets/asic-sim/emit/EmitConfig.h"
#include "targets/asic-sim/loader/Loader.h"

#include "llvm/ADT/StringExtras.h"

using llvm::failed;
using llvm::failure;
using llvm::LogicalResult;
using llvm::success;

namespace braid {
namespace {

class BackEnd {
public:
  BackEnd(Compilation &compilation, pipe::ProgramOp program)
      : compilation(compilation), request(compilation.request), program(program) {}

  LogicalResult run();
  void report(bool fits);

private:
  /// Whether the main output is all that is wanted, so that later phases need not run.
  bool stopsAt(Emit emit) const { return request.emit == emit && request.reportFiles.empty(); }

  llvm::Expected<v1::Chip> readTarget();
  LogicalResult chooseChip();
  LogicalResult chooseSolveOptions();
  void emitGraph();
  LogicalResult map();
  LogicalResult adopt(const placement::Solution &given, llvm::StringRef file);
  LogicalResult adoptFile();
  LogicalResult place();
  LogicalResult makeConfig();

  Compilation &compilation;
  const CompileRequest &request;
  pipe::ProgramOp program;
  v1::Chip chip;
  placement::SolveOptions solveOptions;
  pipe::ControlPlaneDescription objects;
  placement::Problem problem;
  /// The solution or the misfit.
  placement::Result placed;
  google::protobuf::Arena arena;
  v1::Config &config = *google::protobuf::Arena::CreateMessage<v1::Config>(&arena);
};

llvm::Expected<v1::Chip> BackEnd::readTarget() {
  if (std::optional<v1::Chip> preset = presetChip(request.target))
    return std::move(*preset);
  llvm::Expected<std::string> text = compilation.readFile(request.target);
  if (text) {
    text = normalizeText(std::move(*text), request.target);
    return text ? parseChip(*text, request.target) : text.takeError();
  }
  if (request.target.find_first_of("./") != std::string::npos)
    return text.takeError();
  llvm::consumeError(text.takeError());
  return llvm::createStringError("`" + request.target + "` is no chip file, and not one of " +
                                 llvm::join(presetChipNames(), ", ") +
                                 didYouMean(request.target, presetChipNames()));
}

/// IR that is past the phase `lowered` has been fitted to a chip, and keeps it.
LogicalResult BackEnd::chooseChip() {
  llvm::Expected<v1::Chip> target = readTarget();
  if (!target)
    return compilation.fail(target.takeError());
  if (program.getPhase() == pipe::Phase::Lowered || !program.getChip()) {
    chip = std::move(*target);
    pipe::setChip(program, chip);
    return success();
  }
  mlir::FailureOr<v1::Chip> saved = pipe::chipOf(program);
  if (failed(saved))
    return failure();
  chip = std::move(*saved);
  if (request.target != CompileRequest().target &&
      target->SerializeAsString() != chip.SerializeAsString())
    return compilation.fail("this IR has been compiled for `" + chip.name() +
                                "`; for another chip, start from `--emit pipe`",
                            ExitStatus::BadUsage);
  return success();
}

LogicalResult BackEnd::chooseSolveOptions() {
  std::optional<placement::Objective> objective = placement::parseObjective(request.objective);
  if (!objective)
    return compilation.fail("`" + request.objective + "` is not one of stages, latency, power",
                            ExitStatus::BadUsage);
  if (llvm::Error error = placement::checkPlacerName(request.placer))
    return compilation.fail(std::move(error), ExitStatus::BadUsage);
  solveOptions = {.placer = request.placer,
                  .objective = *objective,
                  .timeLimit = request.timeLimit,
                  .allowCommands = request.useHost,
                  .onImprovement = request.onPlacement};
  return success();
}

void BackEnd::emitGraph() {
  llvm::raw_string_ostream out(compilation.result.output);
  (request.graphviz ? pipe::printGraphAsDot : pipe::printGraphAsJson)(program, chip, out);
}

LogicalResult BackEnd::map() {
  if (program.getPhase() < pipe::Phase::Mapped && failed(compilation.runPhase("map", addMapPasses)))
    return failure();
  compilation.startPhase("place");
  objects = pipe::describeControlPlane(program);
  mlir::FailureOr<placement::Problem> exported = pipe::exportProblem(program, chip, objects);
  if (succeeded(exported))
    problem = std::move(*exported);
  return exported;
}

LogicalResult BackEnd::adopt(const placement::Solution &given, llvm::StringRef file) {
  llvm::Expected<placement::Solution> solution =
      placement::adopt(problem, given, solveOptions.objective);
  if (!solution)
    return compilation.fail(
        errorAt({file.str()}, "the placement is wrong: " + toString(solution.takeError())));
  pipe::writeSolution(program, *solution);
  program.setPhase(pipe::Phase::Placed);
  *placed.mutable_solution() = std::move(*solution);
  return success();
}

LogicalResult BackEnd::adoptFile() {
  const std::string &file = request.placementFile;
  llvm::Expected<std::string> bytes = compilation.readFile(file);
  if (!bytes)
    return compilation.fail(bytes.takeError());
  llvm::Expected<placement::Solution> given = placement::decodeSolution(std::move(*bytes), file);
  return given ? adopt(*given, file) : compilation.fail(given.takeError());
}

LogicalResult BackEnd::place() {
  if (!request.placementFile.empty())
    return adoptFile();
  if (program.getPhase() == pipe::Phase::Placed)
    return adopt(*pipe::readSolution(program), compilation.mainName());
  mlir::FailureOr<placement::Result> result = pipe::placeTables(program, problem, solveOptions);
  if (succeeded(result))
    placed = std::move(*result);
  return success(placed.has_solution());
}

LogicalResult BackEnd::makeConfig() {
  compilation.startPhase("emit");
  if (failed(emitConfig(program, chip, objects, config)))
    return failure();
  compilation.startPhase("check config");
  if (llvm::Error error = sim::checkConfig(config))
    return compilation.fail("the chip would refuse the config: " + toString(std::move(error)));
  return success();
}

LogicalResult BackEnd::run() {
  if (request.emit == Emit::Pipe && failed(compilation.emitModule()))
    return failure();
  if (stopsAt(Emit::Pipe))
    return success();
  if (failed(chooseSolveOptions()) || failed(chooseChip()))
    return failure();
  if (program.getPhase() >= pipe::Phase::Mapped && failed(pipe::checkPhv(program)))
    return failure();

  if (program.getPhase() == pipe::Phase::Lowered &&
      failed(compilation.runPhase("parallelize", [&](mlir::OpPassManager &passes) {
        addParallelizePasses(passes, request.optimize);
      })))
    return failure();
  if (request.emit == Emit::Tdg)
    emitGraph();
  if (stopsAt(Emit::Tdg))
    return success();

  if (failed(map()))
    return failure();
  if (request.emit == Emit::Problem)
    compilation.result.output = placement::toJson(problem);
  if (stopsAt(Emit::Problem))
    return success();

  if (failed(place()) || failed(makeConfig()))
    return failure();
  report(/*fits=*/true);
  if (request.emit == Emit::Config)
    compilation.result.output = encodeConfig(config);
  return request.emit == Emit::Placed ? compilation.emitModule() : success();
}

void BackEnd::report(bool fits) {
  std::vector<mlir::Operation *> units;
  if (problem.tables_size() != 0)
    llvm::append_range(units, pipe::unitsOf(program));
  addReports(compilation,
             {.program = program.getProgramName().str(),
              .chip = chip,
              .problem = problem,
              .placement = placed,
              .config = fits ? &config : nullptr},
             units);
}

} // namespace

LogicalResult runBackEnd(Compilation &compilation) {
  auto programs = compilation.module->getOps<pipe::ProgramOp>();
  if (!llvm::hasSingleElement(programs))
    return compilation.fail("the file must hold exactly one `pipe.program`");
  BackEnd backEnd(compilation, *programs.begin());
  LogicalResult result = backEnd.run();
  if (failed(result) && pipe::hasMisfit(*programs.begin())) {
    compilation.result.status = ExitStatus::DoesNotFit;
    backEnd.report(/*fits=*/false);
  }
  return result;
}

} // namespace braid
