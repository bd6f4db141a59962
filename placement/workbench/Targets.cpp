//===- Targets.cpp - Turn a table graph into a problem for a chip ---------===//

#include "placement/Model.h"
#include "placement/workbench/TableGraph.h"

#include <algorithm>

using llvm::Expected;
using llvm::StringRef;

namespace braid::placement {
namespace {

using Match = TableGraph::Match;
using DemandList = google::protobuf::RepeatedPtrField<Problem::Demand>;

void addResource(Problem::Chip &chip, const char *name, int64_t capacity, double watts = 0) {
  Problem::Resource &resource = *chip.add_resources();
  resource.set_name(name);
  resource.set_capacity(capacity);
  resource.set_block_watts(watts);
}

void addDemand(DemandList &demands, const char *resource, int64_t amount) {
  if (amount == 0)
    return;
  Problem::Demand &demand = *demands.Add();
  demand.set_resource(resource);
  demand.set_amount(amount);
}

void setDelays(Problem::Chip &chip, uint32_t match, uint32_t action, uint32_t other) {
  chip.mutable_delays()->set_match(match);
  chip.mutable_delays()->set_action(action);
  chip.mutable_delays()->set_other(other);
}

bool isHashed(Match match) { return match == Match::Exact || match == Match::Unknown; }

/// The chip of Jose et al. (NSDI 2015), in Braid's terms. Its words hold nothing but keys.
v1::Chip joseChip() {
  v1::Chip chip;
  chip.set_name("jose-rmt");
  chip.set_stages(32);
  v1::Chip::Stage &stage = *chip.mutable_stage();
  auto describe = [](v1::Chip::Memory &memory, uint32_t blocks, uint32_t words, uint32_t bits,
                     double wattsPerBit) {
    memory.set_blocks(blocks);
    memory.set_words(words);
    memory.set_word_bits(bits);
    memory.set_crossbar_bits(640);
    memory.set_crossbar_unit_bits(80);
    memory.set_watts(wattsPerBit * words * bits);
  };
  describe(*stage.mutable_sram(), 106, 1000, 80, 1.68090820313e-7);
  describe(*stage.mutable_tcam(), 16, 2000, 40, 5.8520785245e-7);
  stage.set_tables(8);
  stage.set_action_data_bits(1280);
  stage.set_hash_ways(1);
  stage.set_hash_load_percent(100);
  chip.mutable_delays()->set_match(12);
  chip.mutable_delays()->set_action(3);
  chip.mutable_delays()->set_other(1);
  return chip;
}

/// For chips with SRAM and TCAM in each stage.
class RmtTranslator {
public:
  /// Under the rules of Jose et al. a gateway is a ternary table, an exact table may use TCAM too,
  /// and power is counted as their compiler counts it.
  RmtTranslator(const v1::Chip &chip, bool followsJose)
      : chip(chip), stage(chip.stage()), followsJose(followsJose) {}

  void describeChip(Problem::Chip &described) const {
    described.set_name(chip.name());
    described.set_stages(chip.stages());
    setDelays(described, chip.delays().match(), chip.delays().action(), chip.delays().other());
    addResource(described, "sram", stage.sram().blocks(), stage.sram().watts());
    addResource(described, "tcam", stage.tcam().blocks(), stage.tcam().watts());
    addResource(described, "sram_crossbar_bits", stage.sram().crossbar_bits());
    addResource(described, "tcam_crossbar_bits", stage.tcam().crossbar_bits());
    addResource(described, "action_data_bits", stage.action_data_bits());
    addResource(described, "tables", stage.tables());
    if (!followsJose)
      addResource(described, "gateways", stage.gateways().count());
    // A packet leaves one of Braid's chips after the last stage that it needs.
    described.set_exits_early(!followsJose);
  }

  void describeTable(const TableGraph::Table &source, Problem::Table &table) const {
    if (source.match == Match::Gateway && !followsJose)
      return addDemand(
          *table.mutable_demands(), "gateways",
          ceilDiv(std::max(source.keyBits, 1U), std::max(stage.gateways().key_bits(), 1U)));
    addDemand(*table.mutable_demands(), "tables", 1);
    addDemand(*table.mutable_demands(), "action_data_bits", source.actionDataBits);
    if (source.keyBits == 0 || source.match == Match::None)
      return;
    table.set_entries(source.entries);
    table.set_splittable(true);
    if (isHashed(source.match))
      addSramShapes(source, table);
    if (!isHashed(source.match) || followsJose)
      addTcamShape(source, table);
    if (source.actionDataBits > 0) {
      int64_t blocks = ceilDiv(source.actionDataBits, stage.sram().word_bits());
      Problem::Storage &storage = *table.add_storage();
      storage.set_memory("sram");
      storage.set_unit_blocks(blocks);
      storage.set_unit_words(sramEntries(blocks, source.actionDataBits));
    }
  }

private:
  /// Several entries share a row of words, if they fit.
  int64_t sramEntries(int64_t blocks, int64_t entryBits) const {
    return std::min<int64_t>(blocks * stage.sram().word_bits() / entryBits * stage.sram().words(),
                             INT32_MAX);
  }

  static int64_t crossbarBits(const v1::Chip::Memory &memory, int64_t keyBits) {
    return ceilDiv(keyBits, memory.crossbar_unit_bits()) * memory.crossbar_unit_bits();
  }

  void addSramShapes(const TableGraph::Table &source, Problem::Table &table) const {
    int64_t entryBits = int64_t{source.keyBits} + stage.entry_overhead_bits();
    int64_t narrowest = ceilDiv(entryBits, stage.sram().word_bits());
    for (int64_t blocks = narrowest; blocks <= narrowest + 2; ++blocks) {
      Problem::Shape &shape = *table.add_shapes();
      shape.set_memory("sram");
      shape.set_unit_blocks(blocks);
      shape.set_unit_entries(
          std::max<int64_t>(sramEntries(blocks, entryBits) * stage.hash_load_percent() / 100, 1));
      shape.set_min_units(stage.hash_ways());
      shape.set_active_blocks(static_cast<double>(blocks * stage.hash_ways()));
      addDemand(*shape.mutable_demands(), "sram_crossbar_bits",
                crossbarBits(stage.sram(), source.keyBits));
    }
  }

  void addTcamShape(const TableGraph::Table &source, Problem::Table &table) const {
    int64_t blocks = ceilDiv(source.keyBits, stage.tcam().word_bits());
    Problem::Shape &shape = *table.add_shapes();
    shape.set_memory("tcam");
    shape.set_unit_blocks(blocks);
    shape.set_unit_entries(stage.tcam().words());
    // Their ratio looks inverted, but published figures can be compared only with it as it is.
    shape.set_active_blocks_per_unit(
        static_cast<double>(blocks) *
        (followsJose ? static_cast<double>(stage.tcam().word_bits()) / source.keyBits : 1));
    addDemand(*shape.mutable_demands(), "tcam_crossbar_bits",
              crossbarBits(stage.tcam(), source.keyBits));
  }

  const v1::Chip &chip;
  const v1::Chip::Stage &stage;
  bool followsJose;
};

/// The RMT baseline of Chole et al. (SIGCOMM 2017), in its coarse form.
class DrmtTranslator {
public:
  explicit DrmtTranslator(size_t tables) : tables(tables) {}

  void describeChip(Problem::Chip &chip) const {
    chip.set_name("drmt-rmt");
    // The model has no limit, and no placement needs more than a stage for each table.
    chip.set_stages(std::clamp<size_t>(tables, 1, maxStages));
    chip.set_exits_early(true);
    // Stages do not overlap: each is a match of 18 cycles and an action of 2.
    setDelays(chip, 20, 20, 20);
    chip.mutable_delays()->set_exit(20);
    addResource(chip, "match_units", 8);
    addResource(chip, "action_fields", 32);
  }

  void describeTable(const TableGraph::Table &source, Problem::Table &table) const {
    addDemand(*table.mutable_demands(), "match_units", ceilDiv(source.keyBits, 80));
    addDemand(*table.mutable_demands(), "action_fields", source.actionFields);
  }

private:
  size_t tables;
};

template <typename Translator>
Problem translate(const TableGraph &graph, const Translator &translator) {
  Problem problem;
  problem.set_format_version(formatVersion);
  problem.set_name(graph.name);
  translator.describeChip(*problem.mutable_chip());
  for (const TableGraph::Table &source : graph.tables) {
    Problem::Table &table = *problem.add_tables();
    table.set_name(source.name);
    table.set_pipeline(source.pipeline);
    translator.describeTable(source, table);
  }
  problem.mutable_dependencies()->Add(graph.dependencies.begin(), graph.dependencies.end());
  return problem;
}

} // namespace

std::optional<PublishedModel> parsePublishedModel(StringRef name) {
  if (name == "jose-rmt")
    return PublishedModel::JoseRmt;
  return name == "drmt-rmt" ? std::optional(PublishedModel::DrmtRmt) : std::nullopt;
}

Expected<Problem> makeProblem(const TableGraph &graph, const Target *target) {
  if (const auto *chip = std::get_if<v1::Chip>(target))
    return translate(graph, RmtTranslator(*chip, false));
  // Graphs that Jose et al. sized for FlexPipe serve as small cases for their RMT.
  std::optional<PublishedModel> own =
      parsePublishedModel(graph.model == "jose-flexpipe" ? "jose-rmt" : StringRef(graph.model));
  if (!target && !own)
    return llvm::createStringError("unknown model `" + graph.model +
                                   "`; the models are `jose-rmt` and `drmt-rmt`");
  PublishedModel model = target ? std::get<PublishedModel>(*target) : *own;
  Problem problem = model == PublishedModel::JoseRmt
                        ? translate(graph, RmtTranslator(joseChip(), true))
                        : translate(graph, DrmtTranslator(graph.tables.size()));
  if (graph.stages && model == own)
    problem.mutable_chip()->set_stages(graph.stages);
  return problem;
}

Expected<Problem> makeProblem(const Instance &instance, const Target *target) {
  if (const auto *graph = std::get_if<TableGraph>(&instance))
    return makeProblem(*graph, target);
  const Problem &problem = std::get<Problem>(instance);
  if (!target)
    return problem;
  const auto *chip = std::get_if<v1::Chip>(target);
  const std::string &name = problem.chip().name();
  if (chip ? chip->name() == name : parsePublishedModel(name) == std::get<PublishedModel>(*target))
    return problem;
  return llvm::createStringError("this problem's shapes were worked out for chip `" + name +
                                 "`; for another, emit it again with `braidc --target`");
}

} // namespace braid::placement
