//===- Commands.cpp - braid-place solve, verify and generate --------------===//

#include "tools/braid-place/Commands.h"

#include "placement/Formats.h"
#include "placement/Model.h"
#include "placement/placers/Ilp.h"
#include "placement/workbench/Comparison.h"
#include "placement/workbench/Generator.h"
#include "support/AtomicFile.h"
#include "support/Diagnostic.h"
#include "support/TextFile.h"
#include "targets/asic-sim/chips/Chips.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FormatVariadic.h"

using llvm::Error;
using llvm::Expected;
using llvm::formatv;
using llvm::StringRef;

namespace braid::placement {
namespace {

constexpr const char *targetHelp =
    "for a table graph: jose-rmt, drmt-rmt, a built-in chip or a chip file";

void addObjectiveFlag(FlagParser &flags, Objective &objective) {
  flags.addChoice("--objective", "stages|latency|power", "what to minimize (default: stages)",
                  [&objective](unsigned index) { objective = static_cast<Objective>(index); });
}

Expected<Problem> loadProblem(StringRef path, StringRef targetName) {
  std::optional<Target> target;
  if (!targetName.empty())
    if (Error error = loadTarget(targetName).moveInto(target))
      return error;
  Expected<Instance> instance = readInstance(path);
  if (!instance)
    return instance.takeError();
  return makeProblem(*instance, target ? &*target : nullptr);
}

Error writeMessage(StringRef path, const google::protobuf::Message &message) {
  return writeFileAtomically(path,
                             isBinaryPath(path) ? message.SerializeAsString() : toJson(message));
}

Error writeModel(StringRef path, const Problem &problem, Objective objective) {
  Expected<LinearProgram> program = buildIntegerProgram(problem, objective);
  if (!program)
    return program.takeError();
  std::string text;
  llvm::raw_string_ostream out(text);
  path.ends_with_insensitive(".mps") ? program->writeMps(out) : program->writeLp(out);
  return writeFileAtomically(path, text);
}

std::string summarize(const Solution &solution, Objective objective) {
  std::string text =
      formatv("{0} stage{1}, {2} cycles, {3:f3} W; ", solution.stages(),
              solution.stages() == 1 ? "" : "s", solution.latency_cycles(), solution.power_watts());
  if (solution.optimal())
    return text + "optimal in " + solution.objective() + "\n";
  return text + formatv("lower bound on {0} {1}, gap {2:P1}\n", solution.objective(),
                        formatValue(objective, solution.lower_bound()), solution.gap())
                    .str();
}

ExitStatus reportMisfit(const Misfit &misfit, StringRef path) {
  Diagnostic diagnostic{.position = {path.str()},
                        .message = (misfit.proved() ? "does not fit: " : "the placer gave up: ") +
                                   misfit.message()};
  auto note = [&](std::string message) {
    diagnostic.notes.push_back({Severity::Note, diagnostic.position, std::move(message)});
  };
  for (const Misfit::User &user : misfit.shortage().users())
    note(formatv("`{0}` takes {1}", user.table(), user.amount()));
  constexpr int mostLinks = 100;
  for (int index = 0; index < std::min(misfit.chain_size(), mostLinks); ++index) {
    const Misfit::Link &link = misfit.chain(index);
    std::string text = "`" + link.table() + "`";
    if (link.stages() > 1)
      text += formatv(", of {0} stages,", link.stages());
    if (index == 0)
      text += " comes first";
    else if (link.kind() == Problem::Dependency::KIND_UNSPECIFIED)
      text += " must end in the same stage";
    else
      text += " follows by its " + kindName(link.kind()).str() + " dependency";
    note(link.cause().empty() ? text : text + " (" + link.cause() + ")");
  }
  if (misfit.chain_size() > mostLinks)
    note(formatv("{0} more tables follow", misfit.chain_size() - mostLinks));
  note("to make it fit, " + misfit.advice());
  printDiagnostic(diagnostic, llvm::errs());
  return ExitStatus::DoesNotFit;
}

} // namespace

ExitStatus fail(Error error, StringRef path) {
  printDiagnostic(toDiagnostic(std::move(error), {path.str()}), llvm::errs());
  return ExitStatus::BadInput;
}

Expected<Target> loadTarget(StringRef name) {
  if (std::optional<PublishedModel> model = parsePublishedModel(name))
    return *model;
  return loadChip(name);
}

void addBudgetFlags(FlagParser &flags, SolveOptions &options) {
  options.work = thoroughWork;
  flags.addValue("--time-limit", "SECONDS", "limit each placer by time, and not by work",
                 [&options](StringRef text) -> Error {
                   double seconds = 0;
                   if (!llvm::to_float(text, seconds) || !(seconds > 0 && seconds <= 1e7))
                     return llvm::createStringError("expected a positive number of seconds");
                   options.timeLimit = seconds;
                   return Error::success();
                 });
  flags.addNumber("--work", "UNITS", "the budget of work (default: about half a second's worth)", 0,
                  uint64_t{1} << 50, [&options](uint64_t work) { options.work = work; });
  flags.addNumber("--seed", "N", "for the search's random choices (default: 0)", 0, UINT64_MAX,
                  [&options](uint64_t seed) { options.seed = seed; });
}

ExitStatus runSolve(Arguments arguments) {
  SolveOptions options;
  std::string output = "-", target, modelPath, problemPath;
  FlagParser flags("braid-place solve", "braid-place solve PROBLEM|- [options]");
  flags.addString("-o, --output", "FILE", "JSON, or protobuf if it ends in .binpb", output);
  flags.addValue("--placer", "NAME", "ffd, ffl, ffls, ilp, search (the default) or exec:COMMAND",
                 [&](StringRef name) {
                   options.placer = name;
                   return checkPlacerName(name);
                 });
  flags.addString("--target", "CHIP", targetHelp, target);
  addObjectiveFlag(flags, options.objective);
  addBudgetFlags(flags, options);
  flags.section("Instead of solving");
  flags.addString("--write-model", "FILE",
                  "write the model of `ilp`: MPS if it ends in .mps, else LP", modelPath);
  flags.addString("--write-problem", "FILE", "write the problem as a placer is given it",
                  problemPath);
  std::vector<std::string> paths;
  if (std::optional<ExitStatus> status = flags.parse(arguments, paths))
    return *status;
  if (paths.size() != 1)
    return flags.usageError("expected one problem");

  Expected<Problem> problem = loadProblem(paths[0], target);
  if (!problem)
    return fail(problem.takeError(), paths[0]);
  if (!modelPath.empty() || !problemPath.empty()) {
    Error error = Model::build(*problem).takeError();
    if (!error && !modelPath.empty())
      error = writeModel(modelPath, *problem, options.objective);
    if (!error && !problemPath.empty())
      error = writeMessage(problemPath, *problem);
    return error ? fail(std::move(error), paths[0]) : ExitStatus::Success;
  }

  Expected<Result> result = solve(*problem, options);
  if (!result)
    return fail(result.takeError(), paths[0]);
  if (result->has_misfit())
    return reportMisfit(result->misfit(), paths[0]);
  if (Error error = writeMessage(output, result->solution()))
    return fail(std::move(error), output);
  if (output != "-")
    llvm::errs() << summarize(result->solution(), options.objective);
  return ExitStatus::Success;
}

ExitStatus runVerify(Arguments arguments) {
  std::string target;
  Objective objective = Objective::Stages;
  FlagParser flags("braid-place verify", "braid-place verify PROBLEM SOLUTION [options]");
  flags.addString("--target", "CHIP", targetHelp, target);
  addObjectiveFlag(flags, objective);
  std::vector<std::string> paths;
  if (std::optional<ExitStatus> status = flags.parse(arguments, paths))
    return *status;
  if (paths.size() != 2)
    return flags.usageError("expected a problem and a solution");

  Expected<Problem> problem = loadProblem(paths[0], target);
  if (Error error = problem ? Model::build(*problem).takeError() : problem.takeError())
    return fail(std::move(error), paths[0]);
  Expected<std::string> bytes = readBinaryFile(paths[1]);
  Expected<Solution> solution =
      bytes ? decodeSolution(std::move(*bytes), paths[1]) : bytes.takeError();
  if (!solution)
    return fail(solution.takeError(), paths[1]);
  Expected<Solution> measured = adopt(*problem, *solution, objective);
  if (!measured)
    return fail(measured.takeError(), paths[1]);
  if (Error error = writeFileAtomically("-", "valid: " + summarize(*measured, objective)))
    return fail(std::move(error));
  return ExitStatus::Success;
}

ExitStatus runGenerate(Arguments arguments) {
  GeneratorOptions options;
  std::string output = "-", folder;
  uint64_t count = 1;
  FlagParser flags("braid-place generate", "braid-place generate [options]");
  flags.addNumber("--tables", "N", "how many (default: 16)", 1, maxTables,
                  [&](uint64_t value) { options.tables = value; });
  flags.addChoice("--shape", "mixed|deep|wide|layered", "of the dependency graph (default: mixed)",
                  [&](unsigned index) { options.shape = static_cast<GraphShape>(index); });
  flags.addNumber("--max-entries", "N", "in the largest table (default: 128000)", 1, 100'000'000,
                  [&](uint64_t value) { options.maxEntries = value; });
  flags.addNumber("--pipelines", "N", "1, or 2 for ingress and egress (default: 1)", 1, 2,
                  [&](uint64_t value) { options.pipelines = value; });
  flags.addChoice("--model", "jose-rmt|drmt-rmt", "that it is meant for (default: jose-rmt)",
                  [&](unsigned index) { options.model = static_cast<PublishedModel>(index); });
  flags.addNumber("--stages", "N",
                  "of that model (default: its own, or more if the tables need them)", 1, maxStages,
                  [&](uint64_t value) { options.stages = value; });
  flags.addNumber("--seed", "N", "of the first instance (default: 0)", 0, UINT32_MAX,
                  [&](uint64_t value) { options.seed = value; });
  flags.addString("-o, --output", "FILE", "for one instance", output);
  flags.addNumber("--count", "N", "make this many, with rising seeds", 1, 100'000,
                  [&](uint64_t value) { count = value; });
  flags.addString("--out-dir", "DIR", "write each as DIR/SHAPE-TABLES-SEED.json", folder);
  std::vector<std::string> extra;
  if (std::optional<ExitStatus> status = flags.parse(arguments, extra))
    return *status;
  if (!extra.empty())
    return flags.usageError("unexpected argument `" + extra[0] + "`");
  if (count > 1 && folder.empty())
    return flags.usageError("`--count` needs `--out-dir`");
  if (output != "-" && !folder.empty())
    return flags.usageError("give `-o` or `--out-dir`, and not both");
  if (isBinaryPath(output))
    return flags.usageError("an instance is a table graph, which has no binary form; write JSON");

  if (!folder.empty())
    if (std::error_code code = llvm::sys::fs::create_directories(folder))
      return fail(llvm::errorCodeToError(code), folder);
  for (; count > 0; --count, ++options.seed) {
    TableGraph graph = generate(options);
    std::string path = folder.empty() ? output : folder + "/" + graph.name + ".json";
    if (Error error = writeFileAtomically(path, toJson(graph)))
      return fail(std::move(error), path);
  }
  return ExitStatus::Success;
}

} // namespace braid::placement
