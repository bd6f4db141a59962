//===- Report.cpp - The report as a page, and as two lines ----------------===//

#include "targets/report/Report.h"

#include "targets/asic-sim/loader/StageTiming.h"
#include "targets/report/Facts.h"

#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/JSON.h"

#include <set>

namespace braid::report {
namespace {

constexpr llvm::StringLiteral style =
#include "targets/report/page.css.inc"
    ;

constexpr llvm::StringLiteral script =
#include "targets/report/page.js.inc"
    ;

/// With no `<` left in it, nothing in the data can end its element.
void writeData(llvm::StringRef id, llvm::StringRef json, llvm::raw_ostream &out) {
  out << R"(<script type="application/json" id=")" << id << "\">";
  for (char character : json)
    if (character == '<')
      out << "\\u003c";
    else
      out << character;
  out << "</script>\n";
}

std::set<llvm::StringRef> sourceFiles(const Subject &subject) {
  std::set<llvm::StringRef> files;
  for (const Origin &origin : subject.origins)
    files.insert(origin.file);
  if (subject.config)
    files.insert(subject.config->source_files().begin(), subject.config->source_files().end());
  return files;
}

} // namespace

std::string toHtml(const Subject &subject,
                   llvm::function_ref<llvm::StringRef(llvm::StringRef file)> textOf) {
  llvm::json::Array sources;
  for (llvm::StringRef file : sourceFiles(subject))
    if (llvm::StringRef text = textOf(file); !text.empty())
      sources.push_back(llvm::json::Object{{"file", llvm::json::fixUTF8(file)},
                                           {"text", llvm::json::fixUTF8(text)}});

  std::string page;
  llvm::raw_string_ostream out(page);
  out << "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
         "<meta name=\"viewport\" content=\"width=device-width\">\n<title>Braid report</title>\n"
      << "<style>\n"
      << style << "</style>\n"
      << "<body>\n<noscript>This page draws itself with JavaScript.</noscript>\n";
  writeData("facts", toJson(subject), out);
  writeData("sources", llvm::formatv("{0}", llvm::json::Value(std::move(sources))).str(), out);
  out << "<script>\n" << script << "</script>\n</html>\n";
  return page;
}

std::string summarize(const Subject &subject) {
  const placement::Solution &solution = subject.placement.solution();
  const v1::Config &config = *subject.config;
  uint64_t blocks[2] = {};
  for (const v1::Pipeline *pipeline : {&config.ingress(), &config.egress()})
    for (const v1::Unit &unit : pipeline->units()) {
      for (const v1::TablePart &part : unit.match().parts()) {
        blocks[part.memory()] += part.match_blocks().count();
        blocks[v1::TablePart::SRAM] += part.action_blocks().count();
      }
      for (const v1::StateMemory &memory : unit.state_memories())
        blocks[v1::TablePart::SRAM] += memory.blocks().count();
    }
  const v1::Chip &chip = subject.chip;
  std::string bound = solution.stages_lower_bound() == solution.stages()
                          ? "optimal"
                          : "lower bound " + std::to_string(solution.stages_lower_bound());
  return llvm::formatv("{0} fits {1}: {2} of {3} stages ({4}), {5} cycles\n"
                       "  SRAM blocks {6} of {7}, TCAM blocks {8} of {9}, "
                       "PHV bits {10} (ingress) and {11} (egress) of {12}\n",
                       subject.program, chip.name(), solution.stages(), chip.stages(), bound,
                       sim::latencyCycles(config), blocks[v1::TablePart::SRAM],
                       uint64_t{chip.stages()} * chip.stage().sram().blocks(),
                       blocks[v1::TablePart::TCAM],
                       uint64_t{chip.stages()} * chip.stage().tcam().blocks(),
                       phvBits(config.ingress()), phvBits(config.egress()), phvBits(chip));
}

} // namespace braid::report
