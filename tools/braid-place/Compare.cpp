//===- Compare.cpp - braid-place compare ----------------------------------===//

#include "placement/Model.h"
#include "placement/workbench/Comparison.h"
#include "placement/workbench/Plots.h"
#include "support/AtomicFile.h"
#include "tools/braid-place/Commands.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using llvm::Error;
using llvm::Expected;
using llvm::StringRef;

namespace braid::placement {
namespace {

class ProgressBar {
public:
  ProgressBar(size_t total, bool isShown) : total(total), isShown(isShown) {}

  void start(const std::string &what) {
    constexpr size_t width = 24;
    size_t filled = width * done / total;
    std::string label = what.substr(0, 40);
    llvm::replace_copy_if(label, label.begin(), [](char c) { return !llvm::isPrint(c); }, '?');
    if (isShown)
      llvm::errs() << "\r[" << std::string(filled, '#') << std::string(width - filled, '.') << "] "
                   << done << '/' << total << ' ' << label << "\033[K";
    ++done;
  }

  void clear() const {
    if (isShown)
      llvm::errs() << "\r\033[K";
  }

private:
  size_t done = 0, total;
  bool isShown;
};

struct Plan {
  std::vector<std::string> paths, targetNames;
  std::vector<Objective> objectives;
  std::vector<uint32_t> settings;
  SolveOptions options;
  std::string folder;
  bool listsCases = true;
  bool showsProgress = llvm::errs().is_displayed();
  Comparison comparison;
};

Error addPlacers(Plan &plan, StringRef list) {
  while (!list.empty()) {
    // A command may have commas of its own.
    auto [name, rest] = list.starts_with("exec:") ? std::pair(list, StringRef()) : list.split(',');
    if (Error error = checkPlacerName(name))
      return error;
    plan.comparison.placers.push_back(name.str());
    list = rest;
  }
  return Error::success();
}

Error addObjectives(Plan &plan, StringRef list) {
  for (StringRef name : llvm::split(list, ',')) {
    std::optional<Objective> objective = parseObjective(name);
    if (!objective)
      return llvm::createStringError("expected `stages`, `latency` or `power`");
    if (!llvm::is_contained(plan.objectives, *objective))
      plan.objectives.push_back(*objective);
  }
  return Error::success();
}

Error setSweep(Plan &plan, StringRef text) {
  if (!plan.settings.empty())
    return llvm::createStringError("only one parameter can be swept");
  auto [name, values] = text.split('=');
  plan.comparison.parameter = name;
  for (StringRef value : llvm::split(values, ','))
    if (name.empty() || !llvm::to_integer(value, plan.settings.emplace_back(), 10))
      return llvm::createStringError("expected a name and numbers, as in `tcam=8,16,32`");
  return Error::success();
}

std::optional<ExitStatus> parseFlags(Arguments arguments, Plan &plan) {
  FlagParser flags("braid-place compare", "braid-place compare PROBLEM... [options]",
                   "A flag that takes a list may also be repeated.");
  flags.addValue("--placer", "NAME,...", "default: ffd,ffl,ffls,search",
                 [&](StringRef list) { return addPlacers(plan, list); });
  flags.addValue("--target", "CHIP,...", "for table graphs (default: the model that each names)",
                 [&](StringRef list) {
                   for (StringRef name : llvm::split(list, ','))
                     plan.targetNames.push_back(name.str());
                   return Error::success();
                 });
  flags.addValue("--objective", "NAME,...", "of stages, latency and power (default: stages)",
                 [&](StringRef list) { return addObjectives(plan, list); });
  flags.addValue("--sweep", "NAME=N,...", "vary a resource, stages, match_delay or action_delay",
                 [&](StringRef text) { return setSweep(plan, text); });
  addBudgetFlags(flags, plan.options);
  flags.addString("-o, --out-dir", "DIR", "write table.md, results.csv and SVG plots there",
                  plan.folder);
  flags.addSwitch("--summary", "print no row for each case", [&] { plan.listsCases = false; });
  flags.addSwitch("--progress", "show the bar even if standard error is not a terminal",
                  [&] { plan.showsProgress = true; });
  if (std::optional<ExitStatus> status = flags.parse(arguments, plan.paths))
    return status;
  if (plan.paths.empty())
    return flags.usageError("expected at least one problem");
  if (plan.comparison.placers.empty())
    plan.comparison.placers = {"ffd", "ffl", "ffls", "search"};
  if (plan.objectives.empty())
    plan.objectives = {Objective::Stages};
  if (plan.settings.empty())
    plan.settings = {0};
  return std::nullopt;
}

/// Calls `visit` with the instance on each target and at each setting.
Error forEachVariant(const Plan &plan, const Instance &instance, StringRef path,
                     llvm::ArrayRef<Target> targets,
                     llvm::function_ref<Error(const Problem &, uint32_t setting)> visit) {
  for (size_t index = 0; index < std::max<size_t>(targets.size(), 1); ++index) {
    Expected<Problem> problem = makeProblem(instance, targets.empty() ? nullptr : &targets[index]);
    if (!problem)
      return problem.takeError();
    if (problem->name().empty())
      problem->set_name(llvm::sys::path::stem(path).str());
    for (uint32_t setting : plan.settings) {
      if (!plan.comparison.parameter.empty())
        if (Error error = setChipParameter(*problem, plan.comparison.parameter, setting))
          return error;
      if (Error error = visit(*problem, setting))
        return error;
    }
  }
  return Error::success();
}

Error writeResults(const Plan &plan) {
  auto tables = [&](bool listsCases) {
    std::string text;
    llvm::raw_string_ostream out(text);
    writeTables(plan.comparison, listsCases, out);
    return text;
  };
  if (!plan.folder.empty()) {
    std::string csv;
    llvm::raw_string_ostream out(csv);
    writeCsv(plan.comparison, out);
    if (Error error = writeFileAtomically(plan.folder + "/results.csv", csv))
      return error;
    if (Error error = writeFileAtomically(plan.folder + "/table.md", tables(true)))
      return error;
    for (const Plot &plot : drawPlots(plan.comparison))
      if (Error error = writeFileAtomically(plan.folder + "/" + plot.fileName, plot.svg))
        return error;
  }
  return writeFileAtomically("-", tables(plan.listsCases));
}

} // namespace

ExitStatus runCompare(Arguments arguments) {
  Plan plan;
  if (std::optional<ExitStatus> status = parseFlags(arguments, plan))
    return *status;

  // Find every fault of the input before the first run, which may be long.
  std::vector<Target> targets(plan.targetNames.size());
  for (auto [name, target] : llvm::zip(plan.targetNames, targets))
    if (Error error = loadTarget(name).moveInto(target))
      return fail(std::move(error), name);
  std::vector<Instance> instances(plan.paths.size());
  size_t runs = 0;
  auto check = [&](const Problem &problem, uint32_t) {
    runs += plan.objectives.size() * plan.comparison.placers.size();
    return Model::build(problem).takeError();
  };
  for (auto [path, instance] : llvm::zip(plan.paths, instances)) {
    if (Error error = readInstance(path).moveInto(instance))
      return fail(std::move(error), path);
    if (Error error = forEachVariant(plan, instance, path, targets, check))
      return fail(std::move(error), path);
  }
  if (!plan.folder.empty())
    if (std::error_code code = llvm::sys::fs::create_directories(plan.folder))
      return fail(llvm::errorCodeToError(code), plan.folder);

  ProgressBar bar(runs, plan.showsProgress);
  ExitStatus status = ExitStatus::Success;
  for (auto [path, instance] : llvm::zip(plan.paths, instances)) {
    auto run = [&](const Problem &problem, uint32_t setting) {
      for (Objective objective : plan.objectives) {
        plan.options.objective = objective;
        plan.comparison.addCase(problem, setting, plan.options, [&](StringRef placer) {
          bar.start(problem.name() + " " + placer.str());
        });
        for (const Comparison::Run &finished : plan.comparison.cases.back().runs)
          if (!finished.failure.empty()) {
            bar.clear();
            status = fail(llvm::createStringError(finished.failure), path);
          }
      }
      return Error::success();
    };
    llvm::cantFail(forEachVariant(plan, instance, path, targets, run));
  }
  bar.clear();
  if (Error error = writeResults(plan))
    return fail(std::move(error));
  return status;
}

} // namespace braid::placement
