//===- JsonReport.cpp - The report's facts, as JSON -----------------------===//
//
// docs/report.md describes the format. The HTML page draws itself from this.
//
//===----------------------------------------------------------------------===//

#include "placement/Model.h"
#include "support/Utf8.h"
#include "targets/asic-sim/loader/StageTiming.h"
#include "targets/report/Facts.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/JSON.h"

#include <set>

using braid::placement::Problem;
using llvm::json::Array;
using llvm::json::Object;

namespace braid::report {
namespace {

constexpr int formatVersion = 1;

std::string describeKey(const v1::Operand &key) {
  llvm::SmallVector<std::string> parts;
  for (const v1::Slice &slice : key.slices()) {
    uint32_t last = slice.offset() + slice.bits() - 1;
    if (slice.source() == v1::Slice::PACKET)
      parts.push_back(llvm::formatv("packet[{0}..{1}]", slice.offset(), last));
    else if (slice.source() == v1::Slice::CONTAINER)
      parts.push_back(llvm::formatv("c{0}[{1}:{2}]", slice.index(), last, slice.offset()));
    else
      parts.push_back(std::to_string(slice.constant()));
  }
  return llvm::join(parts, " ++ ");
}

class Writer {
public:
  Writer(const Subject &subject, llvm::raw_ostream &stream)
      : subject(subject), problem(subject.problem), config(subject.config),
        footprints(footprintsOf(subject)), json(stream, 1) {
    if (config)
      for (const v1::Pipeline *pipeline : {&config->ingress(), &config->egress()})
        for (const v1::Unit &unit : pipeline->units())
          configured[unit.name()] = &unit;
  }

  void write();

private:
  void writeOrigin(llvm::StringRef file, unsigned line);
  void writeFigures();
  void writeMisfit();
  void writeTables();
  void writeResources();
  void writeUnit(size_t index);
  void writeDependency(const Problem::Dependency &dependency);
  void writeContainers(const v1::Pipeline &pipeline);
  void writeState(const v1::ParserState &state, const v1::Pipeline &pipeline);
  void writePipeline(const char *name, const v1::Pipeline &pipeline);

  const Subject &subject;
  const Problem &problem;
  const v1::Config *config;
  const std::vector<Footprint> footprints;
  llvm::DenseMap<llvm::StringRef, const v1::Unit *> configured;
  llvm::json::OStream json;
};

void Writer::writeOrigin(llvm::StringRef file, unsigned line) {
  if (line == 0)
    return;
  json.attribute("file", asUtf8(file));
  json.attribute("line", line);
}

void Writer::writeFigures() {
  const placement::Solution &solution = subject.placement.solution();
  json.attribute("stages", solution.stages());
  json.attribute("stages_lower_bound", solution.stages_lower_bound());
  json.attribute("latency_cycles", sim::latencyCycles(*config));
  json.attribute("power_watts", solution.power_watts());
  json.attribute("placer", asUtf8(solution.placer()));
}

void Writer::writeMisfit() {
  json.attribute("errors", asUtf8(subject.errors));
  if (!subject.placement.has_misfit())
    return;
  const placement::Misfit &misfit = subject.placement.misfit();
  json.attribute("proved", misfit.proved());
  json.attribute("message", asUtf8(misfit.message()));
  json.attribute("advice", asUtf8(misfit.advice()));
  json.attribute("stages_needed", misfit.stages_needed());
}

/// The tables that software sees. Each lookup of one is a unit.
void Writer::writeTables() {
  const auto &tables = config->control_plane().tables();
  std::vector<llvm::SmallVector<size_t, 1>> lookups(tables.size());
  for (auto [index, table] : llvm::enumerate(problem.tables()))
    if (const v1::Unit *unit = configured.lookup(table.name()); unit && unit->has_match())
      lookups[unit->match().table()].push_back(index);

  Array unplaced;
  json.attributeArray("tables", [&] {
    for (auto [table, units] : llvm::zip(tables, lookups)) {
      if (table.hidden())
        continue;
      if (units.empty()) {
        unplaced.push_back(asUtf8(table.name()));
        continue;
      }
      std::set<uint32_t> stages;
      for (size_t unit : units)
        for (uint32_t stage : llvm::make_first_range(footprints[unit]))
          stages.insert(stage);
      json.object([&] {
        json.attribute("name", asUtf8(table.name()));
        json.attribute("stages", Array(stages));
        json.attribute("size", table.size());
        writeOrigin(subject.origins[units[0]].file, subject.origins[units[0]].line);
      });
    }
  });
  json.attribute("tables_without_lookup", std::move(unplaced));
}

void Writer::writeResources() {
  for (auto [index, resource] : llvm::enumerate(problem.chip().resources())) {
    std::vector<uint64_t> used(subject.placement.solution().stages());
    for (const Footprint &footprint : footprints)
      for (const auto &[stage, amounts] : footprint)
        used[stage] += amounts[index];
    json.value(Object{
        {"name", resource.name()}, {"per_stage", resource.capacity()}, {"used", Array(used)}});
  }
}

void Writer::writeUnit(size_t index) {
  const Problem::Table &table = problem.tables(static_cast<int>(index));
  json.attribute("name", asUtf8(table.name()));
  json.attribute("pipeline", table.pipeline());
  if (const v1::Unit *unit = configured.lookup(table.name()))
    json.attribute("kind", unit->has_match() ? "match" : unit->has_gateway() ? "gateway" : "step");
  writeOrigin(subject.origins[index].file, subject.origins[index].line);
  json.attributeArray("parts", [&] {
    for (const auto &[stage, amounts] : footprints[index]) {
      Object uses;
      for (auto [resource, amount] : llvm::zip(problem.chip().resources(), amounts))
        if (amount != 0)
          uses[resource.name()] = amount;
      json.value(Object{{"stage", stage}, {"uses", std::move(uses)}});
    }
  });
}

void Writer::writeDependency(const Problem::Dependency &dependency) {
  json.object([&] {
    json.attribute("from", asUtf8(dependency.from()));
    json.attribute("to", asUtf8(dependency.to()));
    json.attribute("kind", placement::kindName(dependency.kind()));
    json.attribute("cause", asUtf8(dependency.cause()));
  });
}

void Writer::writeContainers(const v1::Pipeline &pipeline) {
  std::vector<Array> contents(pipeline.container_bits_size());
  for (const v1::FieldName &field : pipeline.field_names()) {
    uint32_t low = 0;
    for (const v1::Slice &slice : llvm::reverse(field.location().slices())) {
      if (slice.source() == v1::Slice::CONTAINER)
        contents[slice.index()].push_back(Object{{"field", asUtf8(field.name())},
                                                 {"field_offset", low},
                                                 {"offset", slice.offset()},
                                                 {"bits", slice.bits()}});
      low += slice.bits();
    }
  }
  for (auto [bits, slices] : llvm::zip(pipeline.container_bits(), contents))
    json.value(Object{{"bits", bits}, {"slices", std::move(slices)}});
}

void Writer::writeState(const v1::ParserState &state, const v1::Pipeline &pipeline) {
  json.attribute("name", asUtf8(state.name()));
  if (state.origin().line() != 0)
    writeOrigin(config->source_files(state.origin().file()), state.origin().line());
  json.attribute("advance_bits", state.advance_bits());
  json.attribute("lookup", describeKey(state.key()));
  json.attributeArray("rows", [&] {
    for (const v1::ParserState::Row &row : state.rows())
      json.object([&] {
        if (row.has_value_set()) {
          json.attribute("value_set",
                         asUtf8(config->control_plane().value_sets(row.value_set()).name()));
        } else {
          json.attribute("value", llvm::toHex(row.value(), /*LowerCase=*/true));
          json.attribute("mask", llvm::toHex(row.mask(), /*LowerCase=*/true));
        }
        if (row.has_next()) {
          json.attribute("next", asUtf8(pipeline.states(row.next()).name()));
          json.attribute("next_index", row.next());
        }
      });
  });
}

void Writer::writePipeline(const char *name, const v1::Pipeline &pipeline) {
  json.object([&] {
    json.attribute("name", name);
    json.attribute("latency_cycles", sim::timeStages(subject.chip, pipeline).cycles);
    json.attribute("phv_bits", phvBits(pipeline));
    json.attributeArray("containers", [&] { writeContainers(pipeline); });
    json.attributeArray("parser_states", [&] {
      for (const v1::ParserState &state : pipeline.states())
        json.object([&] { writeState(state, pipeline); });
    });
  });
}

void Writer::write() {
  json.object([&] {
    json.attribute("format_version", formatVersion);
    json.attribute("program", asUtf8(subject.program));
    json.attribute("chip", Object{{"name", asUtf8(subject.chip.name())},
                                  {"stages", subject.chip.stages()},
                                  {"phv_bits", phvBits(subject.chip)}});
    json.attribute("fits", config != nullptr);
    if (config) {
      writeFigures();
      writeTables();
    } else {
      json.attributeObject("misfit", [&] { writeMisfit(); });
    }
    json.attributeArray("resources", [&] { writeResources(); });
    json.attributeArray("units", [&] {
      for (size_t index = 0; index < footprints.size(); ++index)
        json.object([&] { writeUnit(index); });
    });
    json.attributeArray("dependencies", [&] {
      for (const Problem::Dependency &dependency : problem.dependencies())
        writeDependency(dependency);
    });
    json.attributeArray("critical_path", [&] {
      for (int index : criticalPath(problem, footprints))
        writeDependency(problem.dependencies(index));
    });
    json.attributeArray("pipelines", [&] {
      if (config) {
        writePipeline("ingress", config->ingress());
        writePipeline("egress", config->egress());
      }
    });
  });
}

} // namespace

std::string toJson(const Subject &subject) {
  std::string json;
  llvm::raw_string_ostream stream(json);
  Writer(subject, stream).write();
  stream << '\n';
  return json;
}

} // namespace braid::report
