//===- Configs.cpp - Builds configs in code, and runs packets through them ===//

#include "test/unit/asic_sim/Configs.h"

#include "proto/ChipGeometry.h"
#include "targets/asic-sim/jit/JitEngine.h"
#include "targets/asic-sim/loader/Operands.h"
#include "targets/asic-sim/step/StepEngine.h"

#include "llvm/ADT/StringExtras.h"

#include <set>

namespace braid::sim::test {

static const llvm::ExitOnError orExit;

v1::Operand sliceOf(v1::Slice::Source source, uint32_t index, uint32_t offset, uint32_t bits) {
  v1::Operand operand;
  v1::Slice &slice = *operand.add_slices();
  slice.set_source(source);
  slice.set_index(index);
  slice.set_offset(offset);
  slice.set_bits(bits);
  return operand;
}

v1::Operand constant(const llvm::APInt &value) {
  v1::Operand operand;
  for (uint32_t word = wordsFor(value.getBitWidth()); word-- > 0;) {
    v1::Slice &slice = *operand.add_slices();
    slice.set_source(v1::Slice::CONSTANT);
    slice.set_bits(std::min(64U, value.getBitWidth() - 64 * word));
    slice.set_constant(value.getRawData()[word]);
  }
  return operand;
}

v1::Operand concat(llvm::ArrayRef<v1::Operand> parts) {
  v1::Operand whole;
  for (const v1::Operand &part : parts)
    whole.MergeFrom(part);
  return whole;
}

v1::Instruction instruction(v1::Opcode opcode, const v1::Operand &destination,
                            llvm::ArrayRef<v1::Operand> sources, uint32_t object) {
  v1::Instruction result;
  result.set_opcode(opcode);
  result.set_object(object);
  *result.mutable_destination() = destination;
  for (const v1::Operand &source : sources)
    *result.add_sources() = source;
  return result;
}

v1::Condition condition(v1::Opcode opcode, const v1::Operand &left, const v1::Operand &right) {
  v1::Condition result;
  v1::Condition::Comparison &comparison = *result.add_terms()->add_comparisons();
  comparison.set_opcode(opcode);
  *comparison.mutable_left() = left;
  *comparison.mutable_right() = right;
  return result;
}

void assignMemory(v1::Config &config) {
  // Enough for any table or object of a test.
  constexpr uint32_t blocksEach = 256;
  uint32_t nextBlock = 0;
  auto take = [&](v1::Blocks *blocks) {
    blocks->set_first(std::exchange(nextBlock, nextBlock + blocksEach));
    blocks->set_count(blocksEach);
  };
  std::set<std::tuple<v1::StateMemory::Kind, uint32_t, uint32_t>> held;
  auto hold = [&](v1::Unit &unit, v1::StateMemory::Kind kind, uint32_t object) {
    if (!held.insert({kind, object, kind == v1::StateMemory::COUNTER ? unit.stage() : 0}).second)
      return;
    v1::StateMemory &memory = *unit.add_state_memories();
    memory.set_kind(kind);
    memory.set_object(object);
    take(memory.mutable_blocks());
  };

  for (v1::Pipeline *pipeline : {config.mutable_ingress(), config.mutable_egress()}) {
    for (v1::Unit &unit : *pipeline->mutable_units()) {
      for (const v1::Word *word : wordsOf(unit))
        for (const v1::Instruction &each : word->instructions())
          if (std::optional<v1::StateMemory::Kind> kind = stateKindOf(each))
            hold(unit, *kind, each.object());
      if (!unit.has_match())
        continue;
      const v1::Table &table = config.control_plane().tables(unit.match().table());
      if (table.has_profile())
        hold(unit, v1::StateMemory::PROFILE, table.profile());
      if (matchBits(table) == 0)
        continue;
      v1::TablePart &part = *unit.mutable_match()->add_parts();
      part.set_stage(unit.stage());
      part.set_memory(v1::TablePart::TCAM);
      part.set_unit_blocks(tcamShape(config.chip(), table).blocks);
      part.set_units(1);
      take(part.mutable_match_blocks());
      take(part.mutable_action_blocks());
    }
  }
}

std::unique_ptr<Engine> stepEngine(const Program &program, SwitchState &state) {
  return makeStepEngine(program, state);
}

std::unique_ptr<Engine> quickJitEngine(const Program &program, SwitchState &state) {
  return orExit(makeJitEngine(program, state, {.verifiesIr = true}));
}

std::unique_ptr<Engine> eagerJitEngine(const Program &program, SwitchState &state) {
  return orExit(makeJitEngine(program, state, {.tripsPerInstruction = 0}));
}

Rig::Rig(const v1::Config &config, const EngineMaker &makeEngine)
    : program(orExit(loadProgram(config))),
      state(orExit(SwitchState::create(config.control_plane()))),
      engine(makeEngine(*program, *state)), chip(program->timing, *engine, state->traffic, *this) {}

void Rig::inject(uint32_t port, llvm::StringRef hex, Cycle cycle) {
  chip.inject(port, llvm::arrayRefFromStringRef(llvm::fromHex(hex)), cycle);
}

std::string Rig::exchange(llvm::StringRef hex) {
  sent.clear();
  inject(0, hex);
  if (llvm::Error error = chip.drain())
    return toString(std::move(error));
  return llvm::join(
      llvm::map_range(sent, [](const Sent &packet) -> llvm::StringRef { return packet.hex; }), " ");
}

void Rig::send(const Departure &departure) {
  sent.push_back({departure.port, llvm::toHex(departure.bytes, /*LowerCase=*/true),
                  departure.cycleIn, departure.cycleOut});
}

void Rig::notify(const Notice &notice, Cycle cycle) { notices.emplace_back(notice, cycle); }

} // namespace braid::sim::test
