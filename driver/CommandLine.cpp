//===- CommandLine.cpp - The flags and outputs of braidc ------------------===//

#include "driver/CommandLine.h"

#include "support/AtomicFile.h"
#include "support/Suggest.h"
#include "support/Utf8.h"
#include "targets/report/Format.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/Path.h"

#include <chrono>
#include <cmath>

namespace braid {
namespace {

using llvm::StringRef;
using WarningAction = frontend::WarningRule::Action;

void addInputFlags(FlagParser &flags, CompileRequest &request) {
  flags.section("Input");
  flags.addValue("--std, -x", "p4-14|p4-16|npl", "The language; detected when absent",
                 [&](StringRef value) -> llvm::Error {
                   request.language = llvm::StringSwitch<std::optional<Language>>(value.lower())
                                          .Cases({"p4-14", "p4_14", "14"}, Language::P4_14)
                                          .Cases({"p4-16", "p4_16", "16"}, Language::P4_16)
                                          .Case("npl", Language::Npl)
                                          .Case("mlir", Language::Mlir)
                                          .Default(std::nullopt);
                   if (!request.language)
                     return llvm::createStringError("`" + value +
                                                    "` is not one of p4-14, p4-16, npl, mlir");
                   return llvm::Error::success();
                 });
  flags.addList("-I", "DIR", "Search DIR for include files", request.includeDirs);
  auto addMacro = [&](bool isUndefine) {
    return [&request, isUndefine](StringRef text) {
      request.macros.push_back({text.str(), isUndefine});
      return llvm::Error::success();
    };
  };
  flags.addValue("-D", "NAME[=VALUE]", "Define a macro", addMacro(false));
  flags.addValue("-U", "NAME", "Undefine a macro", addMacro(true));
}

void addOutputFlags(FlagParser &flags, CompileCommand &command) {
  CompileRequest &request = command.request;
  flags.section("Output");
  flags.addString("-o, --output", "FILE",
                  "Where to write. By default a config goes to NAME.braid, and text to standard "
                  "output",
                  command.outputFile);
  flags.addChoice("--emit", "p4|npl|pipe|placed|tdg|problem|api|config",
                  "IR after a phase, the table dependency graph, the placement problem, the "
                  "control-plane API or the chip's config (the default)",
                  [&](unsigned index) { request.emit = Emit(index); });
  flags.addSwitch("--check", "Run the front end only, and write nothing",
                  [&] { request.emit = Emit::Nothing; });
  flags.addSwitch("-E", "Preprocess only", [&] { request.emit = Emit::Preprocessed; });
  flags.addSwitch("-g", "Keep source locations in IR text", [&] { request.printLocations = true; });
  flags.addSwitch("--bytecode", "Write IR as MLIR bytecode, as `-o NAME.mlirbc` does",
                  [&] { request.bytecode = true; });
  flags.addValue("--report", "FILE", "Write stages and resources to FILE.json or FILE.html",
                 [&](StringRef name) -> llvm::Error {
                   request.reportFiles.push_back(name.str());
                   return report::formatOf(name).takeError();
                 });
  flags.addValue("--p4runtime-files", "FILE[,FILE]",
                 "Write P4Info as text (.txtpb, .txt), JSON (.json) or binary (.bin)",
                 [&](StringRef names) {
                   for (StringRef name : llvm::split(names, ','))
                     request.p4RuntimeFiles.push_back(name.str());
                   return llvm::Error::success();
                 });
  flags.addSwitch("-MD, -MMD", "Write a rule for Make to OUTPUT.d",
                  [&] { command.writeDependencies = true; });
  flags.addString("-MF", "FILE", "Write that rule to FILE", command.dependencyFile);
  flags.addString("-MT", "TARGET", "Name the rule's target", command.dependencyTarget);
  flags.addSwitch("-MP", "Add an empty rule for each include file",
                  [&] { command.addPhonyTargets = true; });
}

void addChipFlags(FlagParser &flags, CompileRequest &request) {
  flags.section("Fitting the chip");
  flags.addString("--target", "NAME|FILE", "rmt (the default), rmt12, rmt-xl or a chip file",
                  request.target);
  flags.addSwitch("-O0", "Do not optimize", [&] { request.optimize = false; });
  flags.addSwitch("-O1, -O2, -O3, -O", "", [&] { request.optimize = true; });
  flags.addString("--placer", "NAME", "search (the default), ffd, ffl, ffls, ilp or exec:COMMAND",
                  request.placer);
  flags.addChoice(
      "--objective", "stages|latency|power", "What to minimize; stages by default",
      [&](unsigned index) { request.objective = std::array{"stages", "latency", "power"}[index]; });
  flags.addValue("--time-limit", "SECONDS",
                 "Search for this long. Without it, every run gives the same bytes",
                 [&](StringRef text) -> llvm::Error {
                   double seconds = 0;
                   if (text.getAsDouble(seconds) || !std::isfinite(seconds) || seconds <= 0)
                     return llvm::createStringError("`" + text + "` is not a positive number");
                   request.timeLimit = seconds;
                   return llvm::Error::success();
                 });
  flags.addString("--placement", "FILE", "Use this solution in place of a placer",
                  request.placementFile);
}

/// Scripts for p4c name warnings that Braid never gives, so only a near miss is refused.
llvm::Error checkWarningName(StringRef name) {
  static constexpr llvm::StringLiteral known[] = {"deprecated",
                                                  "directive",
                                                  "duplicate",
                                                  "duplicate-priorities",
                                                  "entries-out-of-priority-order",
                                                  "ignore",
                                                  "invalid",
                                                  "invalid-header",
                                                  "macro-redefined",
                                                  "mismatch",
                                                  "missing",
                                                  "overflow",
                                                  "overload",
                                                  "parser-transition",
                                                  "portability",
                                                  "shadow",
                                                  "type-inference",
                                                  "uninitialized",
                                                  "uninitialized-out-param",
                                                  "uninitialized-use",
                                                  "unknown",
                                                  "unreachable",
                                                  "unsupported",
                                                  "unused"};
  std::string plain = name.str();
  llvm::replace(plain, '_', '-');
  std::string hint = llvm::is_contained(known, plain) ? "" : didYouMean(plain, known);
  return hint.empty() ? llvm::Error::success()
                      : llvm::createStringError("there is no warning `" + name + "`" + hint);
}

void addMessageFlags(FlagParser &flags, CompileCommand &command) {
  frontend::DiagnosticOptions &options = command.request.diagnostics;
  auto addRules = [&](WarningAction action) {
    return [&options, action](StringRef names) -> llvm::Error {
      do {
        if (llvm::Error error = checkWarningName(names.split(',').first))
          return error;
        options.warningRules.push_back({names.split(',').first.str(), action});
        names = names.split(',').second;
      } while (!names.empty());
      return llvm::Error::success();
    };
  };
  flags.section("Messages");
  flags.addOptionalValue("--Wdisable", "NAME,...", "Turn off all warnings, or those named",
                         addRules(WarningAction::Disable));
  flags.addOptionalValue("--Wwarn", "NAME,...", "Report them as warnings",
                         addRules(WarningAction::Warn));
  flags.addOptionalValue("--Werror", "NAME,...", "Report them as errors",
                         addRules(WarningAction::Error));
  flags.addNumber("--max-errors", "N", "Stop after N errors; 20 by default", 1, 100'000,
                  [&](uint64_t count) { options.maxErrors = count; });
  flags.addChoice("--diagnostics", "text|json", "With json, each message is an object on a line",
                  [&](unsigned index) { command.jsonDiagnostics = index == 1; });
  flags.addSwitch("-q, --quiet", "Print no summary", [&] { command.quiet = true; });
  flags.addSwitch("--time-phases", "Print how long each phase took",
                  [&] { command.timePhases = true; });
  flags.addSwitch("--verify-each", "Check the IR after every pass",
                  [&] { command.request.verifyEach = true; });
}

/// Flags that build scripts written for p4c pass.
void addP4cFlags(FlagParser &flags, CompileRequest &request) {
  flags.addChoice("--p4v", "14|16", "", [&](unsigned index) {
    request.language = index == 0 ? Language::P4_14 : Language::P4_16;
  });
  flags.addSwitch("--p4-14", "", [&] { request.language = Language::P4_14; });
  flags.addSwitch("--p4-16", "", [&] { request.language = Language::P4_16; });
  // The program's `main` names its architecture.
  flags.addChoice("--arch", "v1model|psa", "", [](unsigned) {});
  flags.addList("--p4runtime-file", "FILE", "", request.p4RuntimeFiles);
  flags.addNumber("--maxErrorCount", "N", "", 1, 100'000,
                  [&](uint64_t count) { request.diagnostics.maxErrors = count; });
  flags.addSwitch("--parse-only, --validate", "", [&] { request.emit = Emit::Nothing; });
  flags.addSwitch("--nocpp, --emit-externs", "", [] {});
}

std::string fileStemOf(const CompileRequest &request) {
  return request.mainFile == "-" ? "a" : llvm::sys::path::stem(request.mainFile).str();
}

/// Fills in the defaults that depend on several flags. Returns what is wrong, if anything.
std::optional<std::string> completeCommand(CompileCommand &command) {
  CompileRequest &request = command.request;
  if (command.outputFile.empty())
    command.outputFile = request.emit == Emit::Config ? fileStemOf(request) + ".braid" : "-";
  request.bytecode |= StringRef(command.outputFile).ends_with(".mlirbc");
  request.graphviz = StringRef(command.outputFile).ends_with_insensitive(".dot");
  if (command.writeDependencies && command.dependencyFile.empty())
    command.dependencyFile =
        (command.outputFile == "-" ? fileStemOf(request) : command.outputFile) + ".d";

  bool stopsEarly =
      llvm::is_contained({Emit::P4, Emit::Npl, Emit::Preprocessed, Emit::Nothing}, request.emit);
  bool lacksP4Info = request.emit != Emit::P4 && !request.p4RuntimeFiles.empty();
  if (stopsEarly && (!request.reportFiles.empty() || lacksP4Info))
    return "`--report` and `--p4runtime-files` need more than the front end";
  if (request.bytecode &&
      !llvm::is_contained({Emit::P4, Emit::Npl, Emit::Pipe, Emit::Placed}, request.emit))
    return "only IR can be bytecode; add `--emit p4`, `npl`, `pipe` or `placed`";

  for (const std::string &output : llvm::concat<const std::string>(
           llvm::ArrayRef(command.outputFile), llvm::ArrayRef(command.dependencyFile),
           request.reportFiles, request.p4RuntimeFiles))
    if (output != "-" && !output.empty() && llvm::sys::fs::is_regular_file(output) &&
        llvm::sys::fs::equivalent(output, request.mainFile))
      return "writing `" + output + "` would destroy the program";
  return std::nullopt;
}

std::string escapeForMake(StringRef path) {
  std::string result;
  for (char byte : path) {
    if (byte == ' ' || byte == '#' || byte == ':')
      result += '\\';
    if (byte == '$')
      result += '$';
    result += byte;
  }
  return result;
}

std::string makeRule(const CompileCommand &command, const CompileResult &result) {
  std::string rule = command.dependencyTarget;
  if (rule.empty())
    rule = escapeForMake(command.outputFile == "-" ? fileStemOf(command.request) + ".braid"
                                                   : command.outputFile);
  rule += ":";
  for (const std::string &path : result.dependencies)
    rule += " \\\n  " + escapeForMake(path);
  rule += "\n";
  for (const std::string &path : result.dependencies)
    if (command.addPhonyTargets && path != command.request.mainFile)
      rule += escapeForMake(path) + ":\n";
  return rule;
}

void writeJson(const Diagnostic &diagnostic, llvm::json::OStream &out) {
  out.object([&] {
    out.attribute("severity", std::array{"error", "warning", "note"}[size_t(diagnostic.severity)]);
    out.attribute("file", asUtf8(diagnostic.position.file));
    out.attribute("line", diagnostic.position.line);
    out.attribute("column", diagnostic.position.column);
    out.attribute("length", diagnostic.position.length);
    out.attribute("message", asUtf8(diagnostic.message));
    out.attributeArray("notes", [&] {
      for (const Diagnostic &note : diagnostic.notes)
        writeJson(note, out);
    });
  });
}

void report(const CompileCommand &command, const Diagnostic &diagnostic) {
  if (!command.jsonDiagnostics)
    return printDiagnostic(diagnostic, llvm::errs());
  std::string line;
  llvm::raw_string_ostream out(line);
  llvm::json::OStream json(out);
  writeJson(diagnostic, json);
  llvm::errs() << line + "\n";
}

llvm::Error writeOutputs(const CompileCommand &command, const CompileResult &result) {
  for (const Artifact &artifact : result.artifacts)
    if (llvm::Error error = writeFileAtomically(artifact.name, artifact.bytes))
      return error;
  if (result.status != ExitStatus::Success)
    return llvm::Error::success();
  if (!command.dependencyFile.empty())
    if (llvm::Error error = writeFileAtomically(command.dependencyFile, makeRule(command, result)))
      return error;
  if (command.request.emit == Emit::Nothing)
    return llvm::Error::success();
  return writeFileAtomically(command.outputFile, result.output);
}

ExitStatus deliverResult(const CompileCommand &command, const CompileResult &result) {
  for (const Diagnostic &diagnostic : result.diagnostics)
    report(command, diagnostic);
  if (llvm::Error error = writeOutputs(command, result)) {
    report(command, toDiagnostic(std::move(error)));
    return ExitStatus::BadInput;
  }
  if (!command.quiet && !command.jsonDiagnostics)
    (command.outputFile == "-" ? llvm::errs() : llvm::outs()) << result.summary;
  return result.status;
}

/// Prints the time of each phase when the next one starts.
class PhaseTimer {
public:
  void start(llvm::StringRef next) {
    std::chrono::duration<double, std::milli> elapsed = Clock::now() - started;
    llvm::errs() << llvm::format("%9.2f ms  %s\n", elapsed.count(), phase.c_str());
    phase = next;
    started = Clock::now();
  }

private:
  using Clock = std::chrono::steady_clock;

  std::string phase = "set up";
  Clock::time_point started = Clock::now();
};

} // namespace

std::optional<ExitStatus> parseCompileCommand(FlagParser &flags,
                                              llvm::ArrayRef<const char *> arguments,
                                              CompileCommand &command) {
  addInputFlags(flags, command.request);
  addOutputFlags(flags, command);
  addChipFlags(flags, command.request);
  addMessageFlags(flags, command);
  addP4cFlags(flags, command.request);

  std::vector<std::string> programs;
  if (std::optional<ExitStatus> status = flags.parse(arguments, programs))
    return status;
  if (programs.empty())
    return flags.usageError("no program is given");
  if (programs.size() > 1)
    return flags.usageError("only one program can be compiled, but `" + programs[0] + "` and `" +
                            programs[1] + "` are given");
  command.request.mainFile = programs.front();
  if (std::optional<std::string> problem = completeCommand(command))
    return flags.usageError(*problem);
  return std::nullopt;
}

ExitStatus runCompileCommand(CompileCommand &command,
                             llvm::function_ref<CompileResult(CompileRequest &)> compiler) {
  PhaseTimer timer;
  if (command.timePhases)
    command.request.onPhase = [&](StringRef phase) { timer.start(phase); };
  CompileResult result = compiler(command.request);
  if (command.timePhases)
    timer.start("");
  return deliverResult(command, result);
}

} // namespace braid
