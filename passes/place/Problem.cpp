//===- Problem.cpp - A program's units as a placement problem -------------===//

#include "passes/place/Problem.h"

#include "passes/analysis/DependencyGraph.h"
#include "passes/analysis/Instructions.h"
#include "passes/analysis/Target.h"
#include "passes/place/Demands.h"
#include "proto/ChipGeometry.h"

using namespace mlir;
using braid::placement::Problem;
using braid::placement::Solution;

namespace braid::pipe {
namespace {

/// In the order of `v1::TablePart::Memory`.
constexpr const char *memories[] = {"sram", "tcam"};
constexpr const char *crossbars[] = {"sram_crossbar_bits", "tcam_crossbar_bits"};
constexpr const char *sram = memories[v1::TablePart::SRAM];

/// A table that the 32-bit figures of a problem cannot describe fits no chip either.
uint32_t clamp(uint64_t amount) { return std::min<uint64_t>(amount, UINT32_MAX); }

void describeChip(const v1::Chip &chip, Problem::Chip &described) {
  const v1::Chip::Stage &stage = chip.stage();
  auto add = [&](const char *name, uint32_t capacity, double watts = 0) {
    Problem::Resource &resource = *described.add_resources();
    resource.set_name(name);
    resource.set_capacity(capacity);
    resource.set_block_watts(watts);
  };
  add(memories[0], stage.sram().blocks(), stage.sram().watts());
  add(memories[1], stage.tcam().blocks(), stage.tcam().watts());
  add(crossbars[0], stage.sram().crossbar_bits());
  add(crossbars[1], stage.tcam().crossbar_bits());
  add("tables", stage.tables());
  add("gateways", stage.gateways().count());
  add("instruction_words", stage.instruction_words());
  add("action_data_bits", stage.action_data_bits());
  add("hash_units", stage.hash_units());
  add("statistics_units", stage.statistics_units());
  add("stateful_units", stage.stateful_units());

  described.set_name(chip.name());
  described.set_stages(chip.stages());
  described.set_exits_early(true);
  Problem::Delays &delays = *described.mutable_delays();
  delays.set_match(chip.delays().match());
  delays.set_action(chip.delays().action());
  delays.set_other(chip.delays().other());
  delays.set_exit(chip.delays().match());
}

void demand(google::protobuf::RepeatedPtrField<Problem::Demand> *demands, const char *resource,
            uint64_t amount) {
  if (amount == 0)
    return;
  Problem::Demand &added = *demands->Add();
  added.set_resource(resource);
  added.set_amount(clamp(amount));
}

/// Whether the edges let the units of each group lie in one stage.
bool canGroup(const DependencyGraph &graph, ArrayRef<DependencyGraph::Group> groups) {
  std::vector<unsigned> stages(graph.units().size());
  // A longest path passes through each group at most once, unless there is a cycle.
  for (size_t round = 0; round <= groups.size(); ++round) {
    for (const DependencyGraph::Edge &edge : graph.edges)
      stages[edge.to] = std::max(stages[edge.to], stages[edge.from] + edge.needsLaterStage());
    bool isSettled = true;
    for (const DependencyGraph::Group &group : groups) {
      unsigned latest = 0;
      for (unsigned unit : group.units)
        latest = std::max(latest, stages[unit]);
      for (unsigned unit : group.units)
        isSettled &= std::exchange(stages[unit], latest) == latest;
    }
    if (isSettled)
      return true;
  }
  return false;
}

/// State that stages share stalls the pipeline, so even a chip that allows it keeps the groups
/// that it can.
void dropImpossibleGroups(DependencyGraph &graph, const v1::Chip &chip) {
  constexpr size_t mostGroups = 32;
  // A large group might not fit a stage.
  size_t mostUnits = std::min(chip.stage().stateful_units(), chip.stage().tables()) / 4;
  std::vector<DependencyGraph::Group> kept;
  for (DependencyGraph::Group &group : ArrayRef(graph.groups).take_front(mostGroups).vec()) {
    if (group.units.size() > mostUnits)
      continue;
    kept.push_back(std::move(group));
    if (!canGroup(graph, kept))
      kept.pop_back();
  }
  graph.groups = std::move(kept);
}

class Exporter {
public:
  Exporter(const v1::Chip &chip, const ControlPlaneDescription &objects)
      : chip(chip), objects(objects), holders(chip, objects) {}

  LogicalResult addControl(ControlOp control);

  Problem problem;

private:
  void addMemories(const v1::Table &source, Problem::Table &table) const;
  LogicalResult addState(UnitInterface unit, Side side, Problem::Table &table);
  LogicalResult addUnit(UnitInterface unit, Side side);

  const v1::Chip &chip;
  const ControlPlaneDescription &objects;
  StateHolders holders;
  /// The first unit to reach each register and meter.
  DenseMap<StateDemand::Key, std::pair<UnitInterface, Side>> firstUsers;
};

void Exporter::addMemories(const v1::Table &source, Problem::Table &table) const {
  uint32_t keyBits = matchBits(source);
  if (keyBits == 0)
    return;
  table.set_entries(clamp(entriesToHold(source)));
  table.set_splittable(true);
  auto addShape = [&](v1::TablePart::Memory memory, const MemoryShape &geometry) {
    bool isSram = memory == v1::TablePart::SRAM;
    Problem::Shape &shape = *table.add_shapes();
    shape.set_memory(memories[memory]);
    shape.set_unit_blocks(geometry.blocks);
    shape.set_unit_entries(clamp(geometry.entries));
    shape.set_min_units(geometry.leastUnits);
    demand(shape.mutable_demands(), crossbars[memory],
           crossbarBits(isSram ? chip.stage().sram() : chip.stage().tcam(), keyBits));
    // A lookup reads one unit in each hash way, and searches the whole of a TCAM.
    if (isSram)
      shape.set_active_blocks(double(geometry.blocks) * geometry.leastUnits);
    else
      shape.set_active_blocks_per_unit(geometry.blocks);
  };
  for (const MemoryShape &geometry : sramShapes(chip, source))
    addShape(v1::TablePart::SRAM, geometry);
  addShape(v1::TablePart::TCAM, tcamShape(chip, source));

  if (MemoryShape data = actionDataShape(chip, source); data.blocks != 0) {
    Problem::Storage &storage = *table.add_storage();
    storage.set_memory(sram);
    storage.set_unit_blocks(data.blocks);
    storage.set_unit_words(clamp(data.entries));
  }
}

LogicalResult Exporter::addState(UnitInterface unit, Side side, Problem::Table &table) {
  uint64_t blocks = 0, counters = 0, statefulUnits = 0;
  for (const StateDemand &state : holders.demandsOf(unit)) {
    blocks = llvm::SaturatingAdd(blocks, state.blocks);
    counters += state.kind == v1::StateMemory::COUNTER;
    if (state.kind != v1::StateMemory::REGISTER && state.kind != v1::StateMemory::METER)
      continue;
    auto [first, isFirst] = firstUsers.try_emplace(state.key(), unit, side);
    // The units of a group share the first one's.
    statefulUnits += isFirst || chip.shared_state();
    if (first->second.second == side || chip.shared_state())
      continue;
    InFlightDiagnostic error = emitMisfit(unit)
                               << "`"
                               << (state.kind == v1::StateMemory::METER
                                       ? objects.message.meters(state.object).name()
                                       : objects.message.registers(state.object).name())
                               << "` is used in both ingress and egress, and the stages of `"
                               << chip.name() << "` share no state; give each side its own";
    error.attachNote(first->second.first.getLoc()) << "ingress uses it here";
    return error;
  }
  demand(table.mutable_last_stage_demands(), sram, blocks);
  demand(table.mutable_last_stage_demands(), "statistics_units", counters);
  demand(table.mutable_last_stage_demands(), "stateful_units", statefulUnits);
  return success();
}

LogicalResult Exporter::addUnit(UnitInterface unit, Side side) {
  Problem::Table &table = *problem.add_tables();
  table.set_name(unit.getUnitName().str());
  table.set_pipeline(stringifySide(side).str());
  if (auto gateway = dyn_cast<GatewayOp>(*unit)) {
    FailureOr<uint32_t> gateways = gatewaysFor(chip, gateway);
    if (succeeded(gateways))
      demand(table.mutable_demands(), "gateways", *gateways);
    return gateways;
  }

  WordDemands words = wordDemandsOf(unit);
  if (auto match = dyn_cast<MatchOp>(*unit)) {
    const v1::Table &source = objects.message.tables(objects.indexOf(match.getTableAttr()));
    addMemories(source, table);
    demand(table.mutable_demands(), "tables", 1);
    demand(table.mutable_last_stage_demands(), "action_data_bits", actionDataBits(source));
    words.hashUnits +=
        source.has_profile() && objects.message.profiles(source.profile()).has_selector();
  }
  demand(table.mutable_last_stage_demands(), "instruction_words", words.words);
  demand(table.mutable_last_stage_demands(), "hash_units", words.hashUnits);
  return addState(unit, side, table);
}

LogicalResult Exporter::addControl(ControlOp control) {
  DependencyGraph graph(control, /*sharesState=*/false);
  if (chip.shared_state())
    dropImpossibleGroups(graph, chip);
  int firstTable = problem.tables_size();
  for (UnitInterface unit : graph.units())
    if (failed(addUnit(unit, control.getSide())))
      return failure();

  auto nameOf = [&](unsigned unit) -> const std::string & {
    return problem.tables(firstTable + static_cast<int>(unit)).name();
  };
  constexpr Problem::Dependency::Kind kinds[] = {
      Problem::Dependency::MATCH, Problem::Dependency::ACTION, Problem::Dependency::SUCCESSOR,
      Problem::Dependency::REVERSE_MATCH};
  for (const DependencyGraph::Edge &edge : graph.edges) {
    Problem::Dependency &dependency = *problem.add_dependencies();
    dependency.set_from(nameOf(edge.from));
    dependency.set_to(nameOf(edge.to));
    dependency.set_kind(kinds[size_t(edge.kind)]);
    dependency.set_cause(edge.describeCause());
  }
  for (const DependencyGraph::Group &source : graph.groups) {
    Problem::Group &group = *problem.add_groups();
    group.set_cause(source.object.str());
    for (unsigned unit : source.units)
      group.add_tables(nameOf(unit));
  }
  return success();
}

} // namespace

std::vector<UnitInterface> unitsOf(ProgramOp program) {
  std::vector<UnitInterface> units;
  for (Side side : bothSides)
    llvm::append_range(units, program.getControl(side).getOps<UnitInterface>());
  return units;
}

FailureOr<Problem> exportProblem(ProgramOp program, const v1::Chip &chip,
                                 const ControlPlaneDescription &objects) {
  Exporter exporter(chip, objects);
  exporter.problem.set_format_version(placement::formatVersion);
  exporter.problem.set_name(program.getProgramName().str());
  describeChip(chip, *exporter.problem.mutable_chip());
  for (Side side : bothSides)
    if (failed(exporter.addControl(program.getControl(side))))
      return failure();
  return std::move(exporter.problem);
}

void writeSolution(ProgramOp program, const Solution &solution) {
  for (auto [unit, table] : llvm::zip_equal(unitsOf(program), solution.tables())) {
    unit.setStage(table.parts().rbegin()->stage());
    auto match = dyn_cast<MatchOp>(*unit);
    if (!match)
      continue;
    SmallVector<int32_t> numbers;
    for (const Solution::Part &part : table.parts())
      if (!part.memory().empty())
        numbers.append({int32_t(part.stage()), part.memory() != sram, int32_t(part.unit_blocks()),
                        int32_t(part.units())});
    match.setParts(numbers.empty() ? std::nullopt : std::optional(ArrayRef(numbers)));
  }
}

std::optional<Solution> readSolution(ProgramOp program) {
  Solution solution;
  for (UnitInterface unit : unitsOf(program)) {
    if (!unit.getStage())
      return std::nullopt;
    Solution::Table &table = *solution.add_tables();
    table.set_name(unit.getUnitName().str());
    ArrayRef<int32_t> numbers;
    if (auto match = dyn_cast<MatchOp>(*unit); match && match.getParts())
      numbers = *match.getParts();
    for (; !numbers.empty(); numbers = numbers.drop_front(4)) {
      Solution::Part &part = *table.add_parts();
      part.set_stage(numbers[0]);
      part.set_memory(memories[numbers[1] != 0]);
      part.set_unit_blocks(numbers[2]);
      part.set_units(numbers[3]);
    }
    // A stage after the last part shows as a part with no memory, which the verifier refuses.
    if (table.parts().empty() || table.parts().rbegin()->stage() != *unit.getStage())
      table.add_parts()->set_stage(*unit.getStage());
    solution.set_stages(std::max(solution.stages(), *unit.getStage() + 1));
  }
  return solution;
}

} // namespace braid::pipe
