//===- EmitConfig.cpp - From placed IR to the settings of the chip --------===//

#include "targets/asic-sim/emit/EmitConfig.h"

#include "passes/place/Demands.h"
#include "proto/ChipGeometry.h"
#include "proto/ConfigFile.h"
#include "targets/asic-sim/emit/CodeEmitter.h"

#include <set>

using namespace mlir;
using namespace braid::pipe;

namespace braid {
namespace {

/// Adds units to pipelines, and hands out the blocks of each stage in order.
class UnitEmitter {
public:
  UnitEmitter(CodeEmitter &code, const v1::Chip &chip)
      : code(code), chip(chip), holders(chip, code.objects) {}

  void addUnit(UnitInterface op, v1::Pipeline &pipeline);

private:
  void claim(v1::Blocks &blocks, uint32_t stage, v1::TablePart::Memory memory, uint64_t count);
  void addParts(MatchOp op, v1::Match &match);
  void addMatch(MatchOp op, v1::Match &match);
  void addState(UnitInterface op, v1::Unit &unit);

  CodeEmitter &code;
  const v1::Chip &chip;
  StateHolders holders;
  DenseMap<Operation *, uint32_t> numbers;
  /// By stage and memory.
  DenseMap<std::pair<uint32_t, int>, uint32_t> blocksTaken;
  /// By counter and stage.
  DenseMap<std::pair<StateDemand::Key, uint32_t>, const v1::Blocks *> counterShares;
};

void UnitEmitter::claim(v1::Blocks &blocks, uint32_t stage, v1::TablePart::Memory memory,
                        uint64_t count) {
  uint32_t &taken = blocksTaken[{stage, memory}];
  blocks.set_first(taken);
  blocks.set_count(count);
  taken += count;
}

void UnitEmitter::addParts(MatchOp op, v1::Match &match) {
  const v1::Table &table = code.objects.message.tables(match.table());
  MemoryShape data = actionDataShape(chip, table);
  // The two parts that a stage can have pool their action data.
  llvm::SmallDenseMap<uint32_t, uint64_t> slotsByStage;
  for (ArrayRef<int32_t> rest = op.getParts().value_or(ArrayRef<int32_t>()); !rest.empty();
       rest = rest.drop_front(4)) {
    v1::TablePart &part = *match.add_parts();
    part.set_stage(rest[0]);
    part.set_memory(rest[1] == 0 ? v1::TablePart::SRAM : v1::TablePart::TCAM);
    part.set_unit_blocks(rest[2]);
    part.set_units(rest[3]);
    claim(*part.mutable_match_blocks(), part.stage(), part.memory(),
          uint64_t{part.unit_blocks()} * part.units());
    if (data.blocks == 0)
      continue;
    MemoryShape shape = tcamShape(chip, table);
    for (const MemoryShape &candidate : sramShapes(chip, table))
      if (part.memory() == v1::TablePart::SRAM && candidate.blocks == part.unit_blocks())
        shape = candidate;
    uint64_t &slots = slotsByStage[part.stage()];
    uint64_t unitsBefore = llvm::divideCeil(slots, data.entries);
    slots += shape.entries * part.units();
    claim(*part.mutable_action_blocks(), part.stage(), v1::TablePart::SRAM,
          (llvm::divideCeil(slots, data.entries) - unitsBefore) * data.blocks);
  }
}

void UnitEmitter::addMatch(MatchOp op, v1::Match &match) {
  match.set_table(code.objects.indexOf(op.getTableAttr()));
  for (Operation &inner : op.getKey().front())
    if (!isMemoryEffectFree(&inner) && !isa<ReadOp>(inner))
      code.fail(&inner, "cannot stand among the keys of a match");
  for (Value key : op.getKey().front().back().getOperands())
    code.appendValue(*match.add_keys(), key);
  for (Region &action : op.getActions())
    code.addWord(*match.add_words(), action.front());
  addParts(op, match);
}

void UnitEmitter::addState(UnitInterface op, v1::Unit &unit) {
  for (const StateDemand &demand : holders.demandsOf(op)) {
    if (!demand.holds)
      continue;
    v1::StateMemory &memory = *unit.add_state_memories();
    memory.set_kind(demand.kind);
    memory.set_object(demand.object);
    if (demand.bank)
      describeBank(*memory.mutable_bank(), *demand.bank);
    if (demand.kind == v1::StateMemory::COUNTER) {
      auto [share, isNew] =
          counterShares.try_emplace({demand.key(), unit.stage()}, memory.mutable_blocks());
      if (!isNew) {
        *memory.mutable_blocks() = *share->second;
        continue;
      }
    }
    claim(*memory.mutable_blocks(), unit.stage(), v1::TablePart::SRAM, demand.blocks);
  }
}

void UnitEmitter::addUnit(UnitInterface op, v1::Pipeline &pipeline) {
  numbers[op] = pipeline.units_size();
  v1::Unit &unit = *pipeline.add_units();
  unit.set_name(op.getUnitName().str());
  unit.set_stage(*op.getStage());
  code.setOrigin(*unit.mutable_origin(), op.getLoc());
  for (auto [parent, listed] : llvm::zip_equal(op.getAfter(), op.getOutcomes())) {
    v1::Unit::Enable &enable = *unit.add_enables();
    enable.set_unit(numbers.at(parent.getDefiningOp()));
    for (int32_t outcome : cast<DenseI32ArrayAttr>(listed).asArrayRef())
      enable.add_outcomes(outcome);
  }
  if (auto match = dyn_cast<MatchOp>(*op))
    addMatch(match, *unit.mutable_match());
  else if (isa<GatewayOp>(op))
    code.setCondition(*unit.mutable_gateway(), bodyOf(op).back().getOperand(0), op);
  else
    code.addWord(*unit.mutable_step(), bodyOf(op));
  addState(op, unit);
}

void listUsers(v1::FieldName &name, const FieldUse &field, const SideUse &use) {
  std::set<uint32_t> units;
  for (unsigned site : field.readers)
    units.insert(use.unitOfSite[site]);
  for (const FieldUse::Write &write : field.writes)
    units.insert(use.unitOfSite[write.site]);
  name.mutable_units()->Add(units.begin(), units.end());
}

void emitContainers(const CodeEmitter &code, v1::Pipeline &pipeline) {
  const ProgramIndex &index = code.index;
  ControlOp control = index.pipeline(code.side).control;
  for (int32_t bits : control.getContainersAttr().asArrayRef())
    pipeline.add_container_bits(bits);

  for (InputOp op : index.pipeline(code.side).inputs) {
    FieldId field = index.field(op.getFieldAttr());
    if (code.slices(code.side, field).empty())
      continue;
    v1::Input &input = *pipeline.add_inputs();
    input.set_kind(v1::Input::Kind(op.getKind()));
    input.set_divisor(op.getDivisor());
    input.set_modulus(op.getModulus());
    code.appendField(*input.mutable_destination(), code.side, field);
  }

  std::vector<std::optional<uint32_t>> validContainers(index.fields.size());
  for (const HeaderFields &header : index.headers)
    for (ContainerSlice valid : code.slices(code.side, header.valid))
      if (pipeline.container_bits(valid.container) == 1)
        for (FieldId field : header.contents)
          validContainers[field] = valid.container;
  llvm::BitVector overlaid = code.findOverlaid(code.side);
  SideUse use = overlaid.any() ? std::move(findFieldUses(index)[size_t(code.side)]) : SideUse();
  for (auto [field, validContainer] : llvm::enumerate(validContainers)) {
    if (code.slices(code.side, field).empty())
      continue;
    v1::FieldName &name = *pipeline.add_field_names();
    name.set_name(FieldOp(index.fields[field]).getSymName().str());
    code.appendField(*name.mutable_location(), code.side, field);
    if (validContainer)
      name.set_valid_container(*validContainer);
    if (overlaid[field])
      listUsers(name, use.fields[field], use);
  }
}

} // namespace

LogicalResult emitConfig(ProgramOp program, const v1::Chip &chip,
                         const ControlPlaneDescription &objects, v1::Config &config) {
  config.set_format_version(configFormatVersion);
  config.set_program(program.getProgramName().str());
  *config.mutable_chip() = chip;
  *config.mutable_control_plane() = objects.message;

  CodeEmitter code(program, objects, config);
  config.set_entry_parser(code.parserNumber(program.getEntryAttr()));
  UnitEmitter units(code, chip);
  for (Side side : bothSides) {
    v1::Pipeline &pipeline =
        side == Side::Ingress ? *config.mutable_ingress() : *config.mutable_egress();
    code.side = side;
    emitContainers(code, pipeline);
    for (const TripStart &start : code.index.starts)
      if (start.parser && start.side == side)
        emitParser(code, start.parser, pipeline);
    for (UnitInterface unit : program.getControl(side).getOps<UnitInterface>())
      units.addUnit(unit, pipeline);
  }
  emitDeparsers(code, program, config);
  return failure(code.hasFailed());
}

} // namespace braid
