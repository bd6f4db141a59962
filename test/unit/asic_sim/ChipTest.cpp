//===- ChipTest.cpp - What a config means, and which ones are refused -----===//

#include "targets/asic-sim/chips/Chips.h"
#include "targets/asic-sim/loader/StageTiming.h"
#include "test/unit/asic_sim/Configs.h"

#include <gmock/gmock.h>

namespace braid::sim::test {
namespace {

using llvm::APInt;
using testing::HasSubstr;

const v1::Operand a = container(0, 8);
const v1::Operand b = container(1, 8);
const v1::Operand c = container(2, 8);

/// Ingress parses three bytes into `a`, `b` and `c`, emits them, and sends the packet out.
class ThreeBytes : public testing::Test {
protected:
  ThreeBytes() {
    *config.mutable_chip() = *presetChip("rmt-xl");
    for (int count = 0; count < 3; ++count)
      ingress.add_container_bits(8);
    ingress.add_parsers();
    start.set_needed_bits(24);
    start.set_advance_bits(24);
    *start.mutable_word()->add_instructions() =
        instruction(v1::MOVE, concat({a, b, c}), {packetBits(0, 24)});
    *deparser.add_emits()->mutable_data() = concat({a, b, c});
  }

  v1::Unit &addUnit(uint32_t stage) {
    v1::Unit &unit = *ingress.add_units();
    unit.set_stage(stage);
    return unit;
  }

  v1::Unit &addStep(uint32_t stage, const v1::Instruction &only) {
    v1::Unit &unit = addUnit(stage);
    *unit.mutable_step()->add_instructions() = only;
    return unit;
  }

  /// An exact match on `key`. Action 0, the default, does nothing; action 1 moves its parameter.
  v1::Unit &addTable(uint32_t stage, const v1::Operand &key, const v1::Operand &destination) {
    v1::Unit &unit = addUnit(stage);
    v1::Match &match = *unit.mutable_match();
    match.set_table(objects.tables_size());
    *match.add_keys() = key;
    match.add_words();
    *match.add_words()->add_instructions() =
        instruction(v1::MOVE, destination, {sliceOf(v1::Slice::ACTION_DATA, 0, 0, 8)});
    v1::Table &table = *objects.add_tables();
    table.set_size(4);
    table.add_keys()->set_bits(8);
    table.add_actions();
    table.add_actions()->add_parameters()->set_bits(8);
    return unit;
  }

  void addRegister() {
    v1::Register &cells = *objects.add_registers();
    cells.set_size(2);
    cells.set_bits(8);
  }

  static void enable(v1::Unit &unit, uint32_t source, uint32_t outcome) {
    v1::Unit::Enable &added = *unit.add_enables();
    added.set_unit(source);
    added.add_outcomes(outcome);
  }

  v1::Config finished() const {
    v1::Config copy = config;
    assignMemory(copy);
    return copy;
  }

  v1::Config config;
  v1::ControlPlane &objects = *config.mutable_control_plane();
  v1::Pipeline &ingress = *config.mutable_ingress();
  v1::ParserState &start = *ingress.add_states();
  v1::Deparser &deparser = *ingress.mutable_deparser();
  v1::Send &send = *deparser.add_sends();
};

//===----------------------------------------------------------------------===//
// Running
//===----------------------------------------------------------------------===//

class Running : public ThreeBytes, public testing::WithParamInterface<bool> {
protected:
  Rig load() const { return {finished(), GetParam() ? quickJitEngine : stepEngine}; }

  static void addEntry(Rig &rig, uint32_t table, uint8_t key, uint8_t value) {
    TableEntry entry = {{{APInt(8, key), APInt(8, 0xff)}}};
    entry.action = {.index = 1, .arguments = {APInt(8, value)}};
    cantFail(rig.state->table(table).add(entry));
  }
};

INSTANTIATE_TEST_SUITE_P(Engines, Running, testing::Bool(),
                         [](const auto &info) { return info.param ? "Jit" : "Step"; });

TEST_P(Running, OpcodesGiveWhatTheChipDescriptionSays) {
  struct Case {
    v1::Opcode opcode;
    const char *sources;
    const char *result;
  };
  v1::Instruction &only = *addStep(0, {}).mutable_step()->mutable_instructions(0);
  for (auto [opcode, sources, result] : std::initializer_list<Case>{
           {v1::ADD, "f020", "10"},
           {v1::SUBTRACT, "0102", "ff"},
           {v1::AND, "3c0f", "0c"},
           {v1::OR, "3c0f", "3f"},
           {v1::XOR, "3c0f", "33"},
           {v1::MIN, "8001", "01"},
           {v1::MAX, "8001", "80"},
           {v1::MIN_SIGNED, "8001", "80"},
           {v1::MAX_SIGNED, "8001", "01"},
           {v1::ADD_SATURATING, "f020", "ff"},
           {v1::SUBTRACT_SATURATING, "0102", "00"},
           {v1::ADD_SATURATING_SIGNED, "7020", "7f"},
           {v1::SUBTRACT_SATURATING_SIGNED, "9020", "80"},
           {v1::SHIFT_LEFT, "8101", "02"},
           {v1::SHIFT_LEFT, "ff20", "00"},
           {v1::SHIFT_RIGHT, "8101", "40"},
           {v1::SHIFT_RIGHT_SIGNED, "8101", "c0"},
           {v1::SHIFT_RIGHT_SIGNED, "81ff", "ff"},
           {v1::MULTIPLY, "1111", "21"},
           {v1::DIVIDE, "ff10", "0f"},
           {v1::DIVIDE, "0500", "ff"},
           {v1::REMAINDER, "fe10", "0e"},
           {v1::REMAINDER, "0500", "05"},
           {v1::EQUAL, "0505", "01"},
           {v1::NOT_EQUAL, "0505", "00"},
           {v1::LESS, "8001", "00"},
           {v1::LESS_EQUAL, "0505", "01"},
           {v1::LESS_SIGNED, "8001", "01"},
           {v1::LESS_EQUAL_SIGNED, "0180", "00"},
       }) {
    bool compares = opcode >= v1::EQUAL && opcode <= v1::LESS_EQUAL_SIGNED;
    only = instruction(opcode, compares ? container(2, 1) : c, {a, b});
    EXPECT_EQ(load().exchange(std::string(sources) + "00"), std::string(sources) + result)
        << v1::Opcode_Name(opcode);
  }
}

TEST_P(Running, AStageReadsBeforeItWrites) {
  addStep(0, instruction(v1::MOVE, a, {b}));
  addStep(0, instruction(v1::MOVE, b, {a}));
  addStep(1, instruction(v1::MOVE, c, {a}));
  EXPECT_EQ(load().exchange("010203ff"), "020102ff");
}

TEST_P(Running, ATableInItsPredecessorsStageSeesTheOldKey) {
  addTable(0, a, b);
  v1::Unit &dependent = addTable(1, b, c);
  for (auto [stage, result] : {std::pair(1, "010203"), std::pair(0, "010200")}) {
    dependent.set_stage(stage);
    Rig rig = load();
    addEntry(rig, 0, 1, 2);
    addEntry(rig, 1, 2, 3);
    EXPECT_EQ(rig.exchange("010000"), result);
  }
}

TEST_P(Running, WritesToATableShowInTheNextPacket) {
  addTable(0, a, b);
  enable(addStep(0, instruction(v1::MOVE, c, {constant(0xee, 8)})), 0, /*outcome=*/0);
  Rig rig = load();
  EXPECT_EQ(rig.exchange("010000"), "0100ee");
  addEntry(rig, 0, 1, 7);
  EXPECT_EQ(rig.exchange("010000"), "010700");
  cantFail(rig.state->table(0).clear());
  cantFail(rig.state->table(0).setDefault({.index = 1, .arguments = {APInt(8, 9)}}));
  EXPECT_EQ(rig.exchange("010000"), "010900");
}

TEST_P(Running, AGatewayChoosesBetweenUnits) {
  *addUnit(0).mutable_gateway() = condition(v1::LESS, a, b);
  enable(addStep(0, instruction(v1::MOVE, c, {a})), 0, 1);
  enable(addStep(0, instruction(v1::MOVE, c, {b})), 0, 0);
  Rig rig = load();
  EXPECT_EQ(rig.exchange("030400"), "030403");
  EXPECT_EQ(rig.exchange("050200"), "050202");
}

TEST_P(Running, AShortPacketGoesToTheParsersOwnState) {
  ingress.mutable_parsers(0)->set_on_short(1);
  *ingress.add_states()->mutable_word()->add_instructions() =
      instruction(v1::MOVE, a, {constant(0xee, 8)});
  EXPECT_EQ(load().exchange("0102"), "ee00000102");
}

TEST_P(Running, ThePositionCanLieWithinAByte) {
  start.set_advance_bits(0);
  *start.mutable_advance_extra() = packetBits(0, 8);
  EXPECT_EQ(load().exchange("1c0203abcd"), "1c0203bcd0");
}

TEST_P(Running, AParserThatDoesNotStopDropsThePacket) {
  start.set_stays(true);
  start.add_rows()->set_next(0);
  Rig rig = load();
  EXPECT_EQ(rig.exchange("010203"), "");
  EXPECT_EQ(rig.chip.statistics().drops[static_cast<unsigned>(DropCause::ParserLoop)], 1U);
}

TEST_P(Running, AnAtomUpdatesItsCellOnlyIfThatExists) {
  addRegister();
  v1::Instruction update = instruction(v1::REGISTER_UPDATE, c, {a});
  v1::Atom::Sum &sum = *update.mutable_atom()->add_arms()->mutable_result();
  sum.set_state(true);
  *sum.mutable_add() = b;
  update.mutable_atom()->set_yields_new(true);
  addStep(0, update);
  Rig rig = load();
  EXPECT_EQ(rig.exchange("010500"), "010505");
  EXPECT_EQ(rig.exchange("010600"), "01060b");
  EXPECT_EQ(rig.exchange("0206ff"), "020600");
}

TEST_P(Running, AChecksumCanCoverThePayload) {
  v1::Instruction &hash = *deparser.add_checksums()->mutable_instruction() =
      instruction(v1::HASH, concat({b, c}), {a});
  hash.mutable_hash()->set_algorithm(v1::HASH_CSUM16);
  hash.mutable_hash()->set_with_payload(true);
  // The complement of 0x1234 + 0x5600.
  EXPECT_EQ(load().exchange("1200003456"), "1297cb3456");
}

TEST_P(Running, FieldsTravelToEgressWithThePosition) {
  send.set_next(v1::Send::EGRESS);
  send.set_content(v1::Send::FIELDS);
  v1::Send::Carry &carry = *send.add_carries();
  *carry.mutable_destination() = a;
  *carry.mutable_source() = c;
  v1::Pipeline &egress = *config.mutable_egress();
  egress.add_container_bits(8);
  *egress.mutable_deparser()->add_emits()->mutable_data() = a;
  egress.mutable_deparser()->add_sends();
  EXPECT_EQ(load().exchange("010203ff"), "03ff");
}

TEST_P(Running, AFatalProbeStopsTheRun) {
  v1::Instruction probe = instruction(v1::LOG, {}, {a, b});
  probe.mutable_probe()->set_format("got {} and {x}");
  probe.mutable_probe()->set_fatal(true);
  *probe.mutable_guard() = container(2, 1);
  addStep(0, probe);
  Rig rig = load();
  EXPECT_EQ(rig.exchange("1f1f00"), "1f1f00");
  EXPECT_THAT(rig.exchange("1f1f01"), HasSubstr("got 31 and 1f"));
}

TEST_P(Running, ATripTakesItsStatesStagesAndDeparser) {
  addTable(0, a, b);
  addTable(1, b, c);
  Rig rig = load();
  rig.exchange("010203");
  ASSERT_EQ(rig.sent.size(), 1U);
  // A least frame of 84 bytes at 10 Gb/s, one state, two match delays, the deparser and the
  // manager.
  EXPECT_EQ(rig.sent[0].cycleOut - rig.sent[0].cycleIn, 67U + 1 + 24 + 4 + 16);
}

//===----------------------------------------------------------------------===//
// Loading
//===----------------------------------------------------------------------===//

class Loading : public ThreeBytes {
protected:
  std::string fault() const { return toString(checkConfig(finished())); }
};

TEST_F(Loading, DelaysFollowFromContainers) {
  addStep(0, instruction(v1::MOVE, b, {a}));
  addStep(1, instruction(v1::MOVE, a, {c}));
  addStep(2, instruction(v1::MOVE, c, {a}));
  addTable(3, c, b);
  // No dependency, then one of an action, then one of a match.
  EXPECT_THAT(timeStages(config.chip(), ingress).starts, testing::ElementsAre(0, 1, 4, 16));
}

TEST_F(Loading, RefusesABlockUsedTwice) {
  addTable(0, a, b).set_name("first");
  addTable(0, a, c).set_name("second");
  v1::Config damaged = finished();
  ASSERT_EQ(toString(checkConfig(damaged)), "");
  v1::Unit &second = *damaged.mutable_ingress()->mutable_units(1);
  second.mutable_match()->mutable_parts(0)->mutable_match_blocks()->set_first(0);
  EXPECT_EQ(toString(checkConfig(damaged)), "stage 0: TCAM block 0 is used twice, by ingress unit "
                                            "`first` and by ingress unit `second`");
}

TEST_F(Loading, RefusesATableLargerThanItsBlocks) {
  addTable(0, container(0, 8), b);
  objects.mutable_tables(0)->mutable_keys(0)->set_kind(v1::Table::TERNARY);
  objects.mutable_tables(0)->set_size(2048);
  EXPECT_EQ(fault(), "");
  objects.mutable_tables(0)->set_size(2049);
  EXPECT_THAT(fault(), HasSubstr("its parts hold 2048 entries, and its table has 2049"));
}

TEST_F(Loading, RefusesTwoInstructionsOnOneAluUnlessTheyExclude) {
  *addUnit(0).mutable_gateway() = condition(v1::LESS, a, b);
  enable(addStep(0, instruction(v1::MOVE, container(2, 4), {constant(1, 4)})), 0, 1);
  v1::Unit &other = addStep(0, instruction(v1::MOVE, container(2, 4, 4), {constant(1, 4)}));
  EXPECT_THAT(fault(), HasSubstr("two instructions take the ALU of ingress container 2"));
  enable(other, 0, 0);
  EXPECT_EQ(fault(), "");
}

TEST_F(Loading, FollowsExclusionThroughNestedAndJointEnables) {
  v1::Instruction write = instruction(v1::MOVE, c, {a});
  for (uint32_t gateway = 0; gateway < 3; ++gateway)
    *addUnit(0).mutable_gateway() = condition(v1::LESS, a, constant(gateway, 8));
  enable(*ingress.mutable_units(1), 0, 0);
  enable(addStep(0, write), 0, 1);
  enable(addStep(0, write), 1, 1);
  v1::Unit &last = addStep(0, write);
  enable(last, 1, 0);
  EXPECT_EQ(fault(), "");
  enable(last, 2, 0);
  EXPECT_EQ(fault(), "");
  last.mutable_enables(0)->add_outcomes(1);
  EXPECT_THAT(fault(), HasSubstr("in unit 4 and unit 5"));
  last.mutable_enables()->RemoveLast();
  EXPECT_THAT(fault(), HasSubstr("in unit 4 and unit 5"));
}

TEST_F(Loading, RefusesAKeyThatChangesBetweenATablesParts) {
  addStep(0, instruction(v1::MOVE, a, {b}));
  addTable(1, a, c);
  v1::Config split = finished();
  split.mutable_ingress()->mutable_units(1)->mutable_match()->mutable_parts(0)->set_stage(0);
  EXPECT_THAT(toString(checkConfig(split)), HasSubstr("writes that in stage 0"));
}

TEST_F(Loading, SharedStateStallsThePipelineOrIsRefused) {
  addRegister();
  addStep(0, instruction(v1::REGISTER_READ, b, {a}));
  EXPECT_FALSE(cantFail(loadProgram(finished()))->timing.pipelines[Ingress].runsAlone);
  addStep(1, instruction(v1::REGISTER_WRITE, {}, {a, b}));
  EXPECT_TRUE(cantFail(loadProgram(finished()))->timing.pipelines[Ingress].runsAlone);
  config.mutable_chip()->set_shared_state(false);
  EXPECT_THAT(fault(), HasSubstr("the chip shares no state"));
}

TEST_F(Loading, RefusesAnInstructionThatTheChipLacks) {
  addStep(0, instruction(v1::DIVIDE, c, {a, b}));
  *config.mutable_chip() = *presetChip("rmt");
  EXPECT_THAT(fault(), HasSubstr("the chip's stages have no `DIVIDE` of 8 bits"));
}

TEST_F(Loading, RefusesMalformedInstructions) {
  v1::Instruction &only = *addStep(0, {}).mutable_step()->mutable_instructions(0);
  for (const auto &[wrong, cause] : std::initializer_list<std::pair<v1::Instruction, const char *>>{
           {instruction(v1::MOVE, container(3, 8), {a}), "container 3 does not exist"},
           {instruction(v1::MOVE, c, {container(0, 8, 1)}), "runs past the end of container 0"},
           {instruction(v1::MOVE, constant(0, 8), {a}), "a destination is not a container"},
           {instruction(v1::MOVE, concat({c, c}), {concat({a, b})}), "are written twice"},
           {instruction(v1::MOVE, c, {packetBits(0, 8)}), "only the parser can read the packet"},
           {instruction(v1::ADD, c, {a}), "`ADD` has 1 sources, and takes 2"},
           {instruction(v1::ADD, c, {a, constant(1, 4)}), "has 4 bits, and must have 8"},
           {instruction(v1::COUNT, {}, {a}), "counter 0 does not exist"},
           {instruction(v1::Opcode(30), c, {a}), "opcode 30 is unknown"},
       }) {
    only = wrong;
    EXPECT_THAT(fault(), HasSubstr(cause));
  }
}

TEST_F(Loading, RefusesAnEnableFromALaterStage) {
  *addUnit(1).mutable_gateway() = condition(v1::LESS, a, b);
  enable(addStep(0, instruction(v1::MOVE, c, {a})), 0, 1);
  EXPECT_THAT(fault(), HasSubstr("which is in a later stage"));
}

TEST_F(Loading, RefusesAStateThatReadsMoreThanItWaitsFor) {
  start.set_needed_bits(23);
  EXPECT_THAT(fault(), HasSubstr("reads more of the packet than the state waits for"));
}

} // namespace
} // namespace braid::sim::test
