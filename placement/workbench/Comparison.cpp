//===- Comparison.cpp - Run placers side by side --------------------------===//

#include "placement/workbench/Comparison.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <algorithm>
#include <chrono>

using llvm::formatv;
using llvm::StringRef;

namespace braid::placement {
namespace {

using Grid = std::vector<std::vector<std::string>>;

bool reaches(double value, double goal) { return value <= goal * (1 + 1e-7); }

std::string escapeMarkdown(StringRef text) {
  std::string escaped;
  for (char c : text) {
    if (StringRef("\\|<[*`").contains(c))
      escaped += '\\';
    escaped += static_cast<unsigned char>(c) < ' ' || c == 0x7f ? ' ' : c;
  }
  return escaped;
}

/// The first row is the heading. Every column but the first holds numbers.
void writeGrid(const Grid &grid, llvm::raw_ostream &out) {
  std::vector<size_t> widths(grid.front().size(), 3);
  for (const auto &row : grid)
    for (auto [width, cell] : llvm::zip(widths, row))
      width = std::max(width, cell.size());
  for (const auto &row : grid) {
    for (auto [column, cell] : llvm::enumerate(row))
      out << "| "
          << (column ? llvm::right_justify(cell, widths[column])
                     : llvm::left_justify(cell, widths[column]))
          << ' ';
    out << "|\n";
    if (&row != &grid.front())
      continue;
    for (auto [column, width] : llvm::enumerate(widths))
      out << '|' << std::string(width + 1, '-') << (column ? ':' : '-');
    out << "|\n";
  }
}

std::string describe(const Comparison::Run &run, Objective objective) {
  if (std::optional<double> value = run.value())
    return formatValue(objective, *value) + (run.result.solution().optimal() ? "*" : " ");
  if (!run.result.has_misfit())
    return "failed ";
  return run.result.misfit().proved() ? "no fit*" : "gave up ";
}

Grid caseGrid(const Comparison &comparison, Objective objective) {
  Grid grid = {{objectiveName(objective).str(), "bound"}};
  for (const std::string &placer : comparison.placers)
    grid[0].push_back(escapeMarkdown(placer));
  for (auto [entry, label] : llvm::zip(comparison.cases, comparison.labels())) {
    if (entry.objective != objective)
      continue;
    std::optional<double> bound = entry.lowerBound();
    grid.push_back({escapeMarkdown(label), bound ? formatValue(objective, *bound) : "-"});
    for (const Comparison::Run &run : entry.runs)
      grid.back().push_back(describe(run, objective));
  }
  return grid;
}

Grid summaryGrid(const Comparison &comparison, Objective objective) {
  Grid grid = {{objectiveName(objective).str(), "placed", "best", "known optima", "proved",
                "mean excess", "median ms", "longest ms"}};
  for (auto [index, placer] : llvm::enumerate(comparison.placers)) {
    Standing standing = standingOf(comparison, objective, index);
    grid.push_back({escapeMarkdown(placer), formatv("{0}/{1}", standing.placed, standing.cases),
                    std::to_string(standing.best),
                    formatv("{0}/{1}", standing.optimaReached, standing.knownOptima),
                    std::to_string(standing.proved), formatv("{0:P2}", standing.meanExcess),
                    formatv("{0:f2}", 1e3 * standing.medianSeconds),
                    formatv("{0:f2}", 1e3 * standing.longestSeconds)});
  }
  return grid;
}

/// A leading apostrophe keeps a spreadsheet from taking the text for a formula.
std::string csvText(StringRef text) {
  std::string cell = !text.empty() && StringRef("=+-@\t\r").contains(text.front()) ? "'" : "";
  for (char c : text)
    cell.append(c == '"' ? 2 : 1, c);
  return text.find_first_of(",\"\r\n") == StringRef::npos ? cell : '"' + cell + '"';
}

} // namespace

llvm::Error setChipParameter(Problem &problem, StringRef name, uint32_t value) {
  Problem::Chip &chip = *problem.mutable_chip();
  std::string known;
  for (Problem::Resource &resource : *chip.mutable_resources()) {
    known += "`" + resource.name() + "`, ";
    if (resource.name() == name) {
      resource.set_capacity(value);
      return llvm::Error::success();
    }
  }
  if (name == "stages")
    chip.set_stages(value);
  else if (name == "match_delay")
    chip.mutable_delays()->set_match(value);
  else if (name == "action_delay")
    chip.mutable_delays()->set_action(value);
  else
    return llvm::createStringError("chip `" + chip.name() + "` has no parameter `" + name +
                                   "`; it has " + known +
                                   "`stages`, `match_delay` and `action_delay`");
  return llvm::Error::success();
}

std::optional<double> Comparison::Run::value() const {
  if (!result.has_solution())
    return std::nullopt;
  const Solution &solution = result.solution();
  if (solution.objective() == "power")
    return solution.power_watts();
  return solution.objective() == "stages" ? solution.stages() : solution.latency_cycles();
}

std::optional<double> Comparison::Case::bestValue() const {
  std::optional<double> best;
  for (const Run &run : runs)
    if (run.value() && (!best || run.value() < best))
      best = run.value();
  return best;
}

std::optional<double> Comparison::Case::lowerBound() const {
  std::optional<double> bound;
  for (const Run &run : runs)
    if (run.value())
      bound = std::max(bound.value_or(0), run.result.solution().lower_bound());
  return bound;
}

void Comparison::addCase(const Problem &problem, uint32_t setting, SolveOptions options,
                         llvm::function_ref<void(StringRef placer)> starting) {
  Case &entry =
      cases.emplace_back(Case{problem.name(), problem.chip().name(), setting, options.objective});
  for (const std::string &placer : placers) {
    starting(placer);
    options.placer = placer;
    auto started = std::chrono::steady_clock::now();
    llvm::Expected<Result> result = solve(problem, options);
    Run &run = entry.runs.emplace_back();
    run.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
    if (!result) {
      run.failure = toString(result.takeError());
      continue;
    }
    if (result->has_solution())
      result->mutable_solution()->clear_tables();
    // A copy, since a cleared message keeps its memory.
    run.result = *result;
  }
}

std::vector<std::string> Comparison::labels() const {
  bool namesChips = llvm::any_of(cases, [&](const Case &entry) {
    return entry.instance == cases.front().instance && entry.chip != cases.front().chip;
  });
  std::vector<std::string> result;
  for (const Case &entry : cases)
    result.push_back(
        entry.instance + (namesChips ? " on " + entry.chip : "") +
        (parameter.empty() ? "" : ", " + parameter + "=" + std::to_string(entry.setting)));
  return result;
}

std::vector<Objective> Comparison::objectives() const {
  std::vector<Objective> result;
  for (const Case &entry : cases)
    if (!llvm::is_contained(result, entry.objective))
      result.push_back(entry.objective);
  return result;
}

Standing standingOf(const Comparison &comparison, Objective objective, size_t placer) {
  Standing standing;
  std::vector<double> seconds;
  for (const Comparison::Case &entry : comparison.cases) {
    if (entry.objective != objective)
      continue;
    const Comparison::Run &run = entry.runs[placer];
    ++standing.cases;
    seconds.push_back(run.seconds);
    std::optional<double> best = entry.bestValue();
    bool optimumIsKnown = best && reaches(*best, *entry.lowerBound());
    standing.knownOptima += optimumIsKnown;
    if (!run.value())
      continue;
    bool isBest = reaches(*run.value(), *best);
    ++standing.placed;
    standing.best += isBest;
    standing.optimaReached += isBest && optimumIsKnown;
    standing.proved += run.result.solution().optimal();
    standing.meanExcess += isBest || *best == 0 ? 0 : *run.value() / *best - 1;
  }
  standing.meanExcess /= std::max(standing.placed, 1U);
  llvm::sort(seconds);
  if (!seconds.empty()) {
    standing.medianSeconds = seconds[seconds.size() / 2];
    standing.longestSeconds = seconds.back();
  }
  return standing;
}

std::string formatValue(Objective objective, double value) {
  return objective == Objective::Power ? formatv("{0:f3}", value).str()
                                       : formatv("{0:f0}", value).str();
}

void writeTables(const Comparison &comparison, bool listsCases, llvm::raw_ostream &out) {
  llvm::ListSeparator blankLine("\n");
  for (Objective objective : comparison.objectives()) {
    out << blankLine;
    if (listsCases) {
      writeGrid(caseGrid(comparison, objective), out);
      out << "\nA star marks what the placer itself proved.\n\n";
    }
    writeGrid(summaryGrid(comparison, objective), out);
  }
}

void writeCsv(const Comparison &comparison, llvm::raw_ostream &out) {
  out << "instance,chip,parameter,setting,objective,placer,outcome,value,lower_bound,gap,stages,"
         "latency_cycles,power_watts,seconds,message\n";
  for (const Comparison::Case &entry : comparison.cases)
    for (auto [placer, run] : llvm::zip(comparison.placers, entry.runs)) {
      out << csvText(entry.instance) << ',' << csvText(entry.chip) << ','
          << csvText(comparison.parameter) << ','
          << (comparison.parameter.empty() ? "" : std::to_string(entry.setting)) << ','
          << objectiveName(entry.objective) << ',' << csvText(placer) << ',';
      const Solution &solution = run.result.solution();
      const Misfit &misfit = run.result.misfit();
      if (run.value())
        out << (solution.optimal() ? "optimal" : "placed")
            << llvm::format(",%.10g,%.10g,%.6f,%u,%u,%.10g,", *run.value(), solution.lower_bound(),
                            solution.gap(), solution.stages(), solution.latency_cycles(),
                            solution.power_watts());
      else if (run.result.has_misfit())
        out << (misfit.proved() ? "misfit" : "gave_up") << ",,,,,,,";
      else
        out << "failed,,,,,,,";
      out << llvm::format("%.6f,", run.seconds) << csvText(run.failure + misfit.message()) << '\n';
    }
}

} // namespace braid::placement
