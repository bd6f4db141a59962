//===- RandomConfig.cpp - Valid configs that use everything a chip has ----===//

#include "test/unit/asic_sim/RandomConfig.h"

#include "targets/asic-sim/chips/Chips.h"
#include "targets/asic-sim/loader/Operands.h"
#include "test/unit/asic_sim/Configs.h"

namespace braid::sim::test {
namespace {

constexpr uint32_t containerCount = 48;
/// Set in a packet that has been sent back, which is then not sent back again.
constexpr uint32_t returnedContainer = 0;
constexpr uint32_t objectCount = 3;

/// The containers that the instructions being made may still write.
using Pool = std::vector<uint32_t>;

class Maker {
public:
  Maker(Dice &dice, Sends sends)
      : dice(dice), sends(sends), objects(*config.mutable_control_plane()) {}

  v1::Config make();

private:
  uint32_t width() {
    return dice.oneIn(2) ? dice.among({1U, 8U, 16U, 31U, 32U, 33U, 48U, 63U, 64U, 65U, 128U})
                         : dice.between(1, dice.oneIn(4) ? 150 : 20);
  }
  v1::Opcode comparison() { return v1::Opcode(dice.between(v1::EQUAL, v1::LESS_EQUAL_SIGNED)); }
  std::string bytes(const llvm::APInt &value);

  v1::Operand slice(uint32_t most);
  v1::Operand source(uint32_t bits);
  Pool shuffledContainers();
  /// Empty if the pool has too few bits left.
  v1::Operand destination(Pool &pool, uint32_t bits);
  v1::Condition anyCondition();

  v1::Instruction aluInstruction(Pool &pool);
  v1::Instruction hashInstruction(Pool &pool);
  v1::Instruction registerInstruction(Pool &pool);
  v1::Instruction unitInstruction(Pool &pool);
  void fillWord(v1::Word &word, Pool &pool);

  void addObjects();
  uint32_t addTable();
  void addState(v1::ParserState &state, uint32_t index, uint32_t count);
  void addMatch(v1::Match &match, Pool &pool);
  void addUnits(v1::Pipeline &pipeline);
  void addCarries(v1::Send &send);
  void addSend(v1::Send &send, Gress gress, bool goesBack);
  void addUnicastSends(v1::Deparser &deparser, Gress gress);
  void addDeparser(v1::Deparser &deparser, Gress gress);
  void addPipeline(v1::Pipeline &pipeline, Gress gress);

  Dice &dice;
  Sends sends;
  v1::Config config;
  v1::ControlPlane &objects;
  /// The same in both pipelines.
  std::vector<uint32_t> widths = {1};
  bool keepsToBytes = dice.oneIn(2);
  /// Otherwise trips overlap, as no register or meter is reached from two places.
  bool sharesState = dice.oneIn(sends == Sends::Any ? 2 : 8);

  uint32_t packetBitsNeeded = 0;
  bool isInParser = false;
  const v1::Table::Action *action = nullptr;
};

std::string Maker::bytes(const llvm::APInt &value) {
  std::string result;
  llvm::APInt padded = value.zext(llvm::alignTo(value.getBitWidth(), 8));
  for (uint32_t low = padded.getBitWidth(); low > 0; low -= 8)
    result += static_cast<char>(padded.extractBitsAsZExtValue(8, low - 8));
  return result;
}

//===----------------------------------------------------------------------===//
// Operands
//===----------------------------------------------------------------------===//

v1::Operand Maker::slice(uint32_t most) {
  auto partOf = [&](v1::Slice::Source from, uint32_t index, uint32_t whole) {
    uint32_t bits = std::min(most, dice.oneIn(3) ? dice.between(1, whole) : whole);
    return sliceOf(from, index, dice.between(0, whole - bits), bits);
  };
  if (packetBitsNeeded > 0 && !dice.oneIn(4))
    return partOf(v1::Slice::PACKET, 0, packetBitsNeeded);
  if (action && dice.oneIn(8))
    return dice.oneIn(2) ? partOf(v1::Slice::HIT, 0, 1) : partOf(v1::Slice::ENTRY, 0, 32);
  if (action && action->parameters_size() > 0 && dice.oneIn(2)) {
    uint32_t index = dice.below(action->parameters_size());
    return partOf(v1::Slice::ACTION_DATA, index, action->parameters(index).bits());
  }
  if (dice.oneIn(6))
    return constant(dice.value(most));
  uint32_t index = dice.below(containerCount);
  return partOf(v1::Slice::CONTAINER, index, widths[index]);
}

v1::Operand Maker::source(uint32_t bits) {
  v1::Operand operand;
  if (bits > 4 && dice.oneIn(5))
    operand = constant(0, bits - dice.between(1, 4));
  while (bitsOf(operand) < bits)
    operand.MergeFrom(slice(bits - bitsOf(operand)));
  return operand;
}

Pool Maker::shuffledContainers() {
  Pool pool;
  for (uint32_t index = returnedContainer + 1; index < containerCount; ++index)
    pool.insert(pool.begin() + dice.between(0, pool.size()), index);
  return pool;
}

v1::Operand Maker::destination(Pool &pool, uint32_t bits) {
  v1::Operand operand;
  while (bits > 0) {
    if (pool.empty())
      return {};
    uint32_t index = pool.back();
    pool.pop_back();
    uint32_t count = std::min(bits, dice.oneIn(4) ? dice.between(1, widths[index]) : widths[index]);
    uint32_t offset = dice.between(0, widths[index] - count);
    // Sometimes as two slices, in the opposite order.
    uint32_t first = count > 1 && dice.oneIn(6) ? dice.between(1, count - 1) : count;
    operand.MergeFrom(container(index, first, offset));
    if (first < count)
      operand.MergeFrom(container(index, count - first, offset + first));
    bits -= count;
  }
  return operand;
}

v1::Condition Maker::anyCondition() {
  v1::Condition result;
  for (uint32_t terms = dice.oneIn(16) ? 0 : dice.between(1, 2); terms > 0; --terms) {
    v1::Condition::Term &term = *result.add_terms();
    for (uint32_t tests = dice.oneIn(16) ? 0 : dice.between(1, 2); tests > 0; --tests) {
      uint32_t bits = dice.oneIn(2) ? dice.between(1, 2) : width();
      v1::Opcode opcode = comparison();
      v1::Operand left = source(bits);
      term.MergeFrom(condition(opcode, left, dice.oneIn(8) ? left : source(bits)).terms(0));
    }
  }
  return result;
}

//===----------------------------------------------------------------------===//
// Instructions
//===----------------------------------------------------------------------===//

v1::Instruction Maker::aluInstruction(Pool &pool) {
  auto opcode = dice.oneIn(5) ? v1::MOVE : v1::Opcode(dice.between(v1::MOVE, v1::REMAINDER));
  uint32_t bits = width();
  v1::Operand first = source(bits);
  if (opcode == v1::MOVE)
    return instruction(opcode, destination(pool, bits), {first});
  if (opcode == v1::SIGN_EXTEND)
    return instruction(opcode, destination(pool, bits + width()), {first});
  v1::Operand result = destination(pool, isComparison(opcode) ? 1 : bits);
  if (opcode == v1::SELECT)
    return instruction(opcode, result, {source(1), first, source(bits)});
  if (opcode >= v1::SHIFT_LEFT && opcode <= v1::SHIFT_RIGHT_SIGNED)
    return instruction(opcode, result, {first, source(dice.oneIn(4) ? width() : dice.below(8))});
  return instruction(opcode, result, {first, dice.oneIn(10) ? first : source(bits)});
}

v1::Instruction Maker::hashInstruction(Pool &pool) {
  v1::Instruction result = instruction(v1::HASH, destination(pool, width()), {});
  v1::Hash &hash = *result.mutable_hash();
  hash.set_algorithm(dice.oneIn(3) ? v1::HASH_CSUM16
                                   : v1::HashAlgorithm(dice.below(v1::HashAlgorithm_ARRAYSIZE)));
  for (uint32_t index = 0, count = dice.below(5); index < count; ++index) {
    *result.add_sources() = source(width());
    while (dice.oneIn(8)) {
      v1::Hash::VariableSource &variable = *hash.add_variable_sources();
      variable.set_source(index);
      *variable.mutable_bits() = source(dice.below(8));
    }
  }
  hash.set_with_payload(dice.oneIn(4));
  if (dice.oneIn(3))
    *hash.mutable_modulus() = source(dice.among({0U, 3U, 16U, 64U}));
  return result;
}

v1::Instruction Maker::registerInstruction(Pool &pool) {
  if (!sharesState || objects.registers_size() < 2) {
    v1::Register &cells = *objects.add_registers();
    cells.set_size(dice.between(1, 5));
    cells.set_bits(width());
    cells.set_initial_value(bytes(dice.value(cells.bits())));
  }
  uint32_t object = objects.registers_size() - 1;
  object = sharesState ? dice.between(0, object) : object;
  uint32_t bits = objects.registers(object).bits();
  v1::Operand index = source(dice.among({0U, 1U, 2U, 2U, 3U, 64U}));
  if (dice.oneIn(4))
    return instruction(v1::REGISTER_WRITE, {}, {index, source(bits)}, object);
  v1::Instruction result = instruction(v1::REGISTER_READ, destination(pool, bits), {index}, object);
  if (dice.oneIn(4))
    return result;

  result.set_opcode(v1::REGISTER_UPDATE);
  v1::Atom &atom = *result.mutable_atom();
  atom.set_yields_new(dice.oneIn(2));
  auto fillSum = [&](v1::Atom::Sum *sum, uint32_t sumBits) {
    sum->set_state(sumBits == bits && !dice.oneIn(3));
    if (!dice.oneIn(3))
      *sum->mutable_add() = source(sumBits);
    if (dice.oneIn(3))
      *sum->mutable_subtract() = source(sumBits);
  };
  for (uint32_t count = dice.below(4); count > 0; --count) {
    v1::Atom::Predicate &predicate = *atom.add_predicates();
    predicate.set_comparison(comparison());
    uint32_t sumBits = dice.oneIn(3) ? width() : bits;
    fillSum(predicate.mutable_left(), sumBits);
    fillSum(predicate.mutable_right(), sumBits);
  }
  for (uint32_t count = dice.below(5); count > 0; --count) {
    v1::Atom::Arm &arm = *atom.add_arms();
    arm.set_value(dice.below(8));
    arm.set_mask(dice.below(1 << atom.predicates_size()));
    fillSum(arm.mutable_result(), bits);
  }
  return result;
}

v1::Instruction Maker::unitInstruction(Pool &pool) {
  uint32_t object = dice.below(objectCount);
  uint32_t bits = width();
  uint32_t kind = dice.below(8);
  // Digests and log lines keep a trip out of the express lane.
  if (sends == Sends::MostlyUnicast && (kind == 3 || kind == 4) && !dice.oneIn(8))
    kind = 1;
  switch (kind) {
  case 0:
    return instruction(v1::RANDOM, destination(pool, bits), {source(bits), source(bits)}, object);
  case 1:
    return instruction(v1::COUNT, {}, {source(dice.below(4))}, object);
  case 2:
    if (!sharesState || objects.meters().empty()) {
      objects.add_meters()->set_size(3);
      objects.mutable_meters()->rbegin()->set_measures_bytes(dice.oneIn(2));
    }
    return instruction(v1::METER, destination(pool, 2), {source(2), source(2)},
                       objects.meters_size() - 1);
  case 3: {
    v1::Instruction digest = instruction(v1::DIGEST, {}, {}, object);
    for (const v1::NamedBits &field : objects.digests(object).fields())
      *digest.add_sources() = source(field.bits());
    return digest;
  }
  case 4: {
    v1::Instruction log = instruction(v1::LOG, {}, {source(bits), source(3)});
    log.mutable_probe()->set_format("{x} and {}");
    return log;
  }
  default:
    return registerInstruction(pool);
  }
}

void Maker::fillWord(v1::Word &word, Pool &pool) {
  for (uint32_t count = dice.below(5); count > 0; --count) {
    v1::Instruction &next = *word.add_instructions();
    if (isInParser && dice.oneIn(8)) {
      v1::Operand result = destination(pool, width());
      next = instruction(v1::EXTRACT, result, {source(dice.below(8))});
    } else if (dice.oneIn(8)) {
      next = hashInstruction(pool);
    } else if (dice.oneIn(4) && (sharesState || !isInParser)) {
      next = unitInstruction(pool);
      if (dice.oneIn(3))
        *next.mutable_guard() = source(1);
    } else {
      next = aluInstruction(pool);
    }
  }
}

//===----------------------------------------------------------------------===//
// Pipelines
//===----------------------------------------------------------------------===//

void Maker::addObjects() {
  for (uint32_t index = 0; index < objectCount; ++index) {
    objects.add_counters()->set_size(dice.between(1, 6));
    v1::ValueSet &set = *objects.add_value_sets();
    set.set_size(4);
    set.set_bits(width());
    v1::Digest &digest = *objects.add_digests();
    for (uint32_t count = dice.below(3); count > 0; --count)
      digest.add_fields()->set_bits(width());
  }
}

uint32_t Maker::addTable() {
  v1::Table &table = *objects.add_tables();
  table.set_size(16);
  table.set_idle_timeout(dice.oneIn(4));
  for (uint32_t count = dice.below(4); count > 0; --count) {
    v1::Table::Key &key = *table.add_keys();
    key.set_kind(v1::Table::MatchKind(dice.between(v1::Table::EXACT, v1::Table::OPTIONAL)));
    key.set_bits(key.kind() == v1::Table::EXACT ? dice.between(1, 2) : width());
  }
  for (uint32_t count = dice.between(1, 4); count > 0; --count) {
    v1::Table::Action &added = *table.add_actions();
    added.set_name("a" + std::to_string(count));
    for (uint32_t parameters = dice.below(3); parameters > 0; --parameters)
      added.add_parameters()->set_bits(width());
  }
  for (const v1::NamedBits &parameter : table.actions(0).parameters())
    table.mutable_default_call()->add_arguments(bytes(dice.value(parameter.bits())));

  if (dice.oneIn(5)) {
    table.set_profile(objects.profiles_size());
    v1::ActionProfile &profile = *objects.add_profiles();
    profile.set_size(16);
    profile.set_has_selector(true);
    profile.set_algorithm(v1::HASH_CRC16);
    v1::Table::Key &selector = *table.add_keys();
    selector.set_kind(v1::Table::SELECTOR);
    selector.set_bits(width());
  }
  return objects.tables_size() - 1;
}

void Maker::addState(v1::ParserState &state, uint32_t index, uint32_t count) {
  uint32_t grain = keepsToBytes ? 8 : 1;
  state.set_needed_bits(packetBitsNeeded = dice.oneIn(6) ? 0 : dice.between(1, 160));
  state.set_advance_bits(dice.below(96 / grain) * grain);
  state.set_stays(dice.oneIn(8));
  if (dice.oneIn(4))
    *state.mutable_advance_extra() = keepsToBytes ? concat({source(2), constant(0, 3)}) : source(5);

  Pool pool = shuffledContainers();
  fillWord(*state.mutable_word(), pool);
  // The later stages need varied values to work on.
  for (uint32_t moves = index == 0 ? 8 : 2; moves > 0 && packetBitsNeeded > 0; --moves) {
    uint32_t bits = dice.between(1, 128);
    v1::Operand result = destination(pool, bits);
    *state.mutable_word()->add_instructions() = instruction(v1::MOVE, result, {source(bits)});
  }

  uint32_t set = dice.below(objectCount);
  uint32_t keyBits = dice.oneIn(6) ? 0 : objects.value_sets(set).bits();
  *state.mutable_key() = source(keyBits);
  for (uint32_t rows = dice.between(1, 4); rows > 0; --rows) {
    v1::ParserState::Row &row = *state.add_rows();
    if (keyBits > 0 && dice.oneIn(5)) {
      row.set_value_set(set);
    } else if (keyBits > 0) {
      row.set_value(bytes(dice.value(keyBits)));
      llvm::APInt mask = llvm::APInt::getOneBitSet(keyBits, dice.below(keyBits));
      row.set_mask(bytes(dice.oneIn(3) ? dice.value(keyBits) : mask));
    }
    uint32_t next = dice.oneIn(8) ? dice.below(count) : dice.between(index + 1, count);
    if (next < count)
      row.set_next(next);
  }
  packetBitsNeeded = 0;
}

void Maker::addMatch(v1::Match &match, Pool &pool) {
  match.set_table(objects.tables_size() > 0 && dice.oneIn(8) ? dice.below(objects.tables_size())
                                                             : addTable());
  const v1::Table &table = objects.tables(match.table());
  for (const v1::Table::Key &key : table.keys())
    *match.add_keys() = source(key.bits());
  size_t left = pool.size();
  for (const v1::Table::Action &each : table.actions()) {
    action = &each;
    Pool own = pool;
    fillWord(*match.add_words(), own);
    left = std::min(left, own.size());
  }
  action = nullptr;
  pool.resize(left);
}

void Maker::addUnits(v1::Pipeline &pipeline) {
  Pool pool = shuffledContainers();
  for (uint32_t index = 0, stage = 0, count = dice.below(12); index < count; ++index) {
    if (dice.oneIn(3)) {
      stage += dice.between(1, 2);
      pool = shuffledContainers();
    }
    v1::Unit &unit = *pipeline.add_units();
    unit.set_stage(stage);
    if (index > 0 && dice.oneIn(5))
      *unit.mutable_enables() = pipeline.units(index - 1).enables();
    while (index > 0 && dice.oneIn(3)) {
      v1::Unit::Enable &enable = *unit.add_enables();
      enable.set_unit(dice.below(index));
      for (uint32_t outcome = 0; outcome < outcomeCount(pipeline.units(enable.unit())); ++outcome)
        if (!dice.oneIn(3))
          enable.add_outcomes(outcome);
    }
    if (dice.oneIn(4))
      *unit.mutable_gateway() = anyCondition();
    else if (dice.oneIn(2))
      fillWord(*unit.mutable_step(), pool);
    else
      addMatch(*unit.mutable_match(), pool);
  }
}

void Maker::addCarries(v1::Send &send) {
  v1::Operand guard = source(1);
  for (uint32_t count = dice.below(6); count > 0; --count) {
    bool isGuarded = dice.oneIn(3);
    auto add = [&](const v1::Operand &to, const v1::Operand &from) {
      v1::Send::Carry &carry = *send.add_carries();
      *carry.mutable_destination() = to;
      *carry.mutable_source() = from;
      if (isGuarded)
        *carry.mutable_guard() = guard;
    };
    if (dice.oneIn(2)) {
      Pool pool = shuffledContainers();
      v1::Operand to = destination(pool, width());
      add(to, source(bitsOf(to)));
      continue;
    }
    for (uint32_t index = dice.between(1, containerCount);
         index < containerCount && !dice.oneIn(12); ++index)
      add(container(index, widths[index]), container(index, widths[index]));
  }
}

void Maker::addSend(v1::Send &send, Gress gress, bool goesBack) {
  send.set_content(v1::Send::Content(dice.oneIn(2) ? 0 : dice.below(3)));
  bool toEgress = goesBack ? gress == Egress && dice.oneIn(2) : gress == Ingress && !dice.oneIn(4);
  send.set_next(toEgress ? v1::Send::EGRESS : goesBack ? v1::Send::INGRESS : v1::Send::WIRE);
  send.set_destination(v1::Send::Destination(dice.below(toEgress ? 5 : 2)));
  *send.mutable_target() = source(2);
  if (send.destination() == v1::Send::BITMAP)
    *send.mutable_target() = concat({source(1), constant(0, dice.between(1, 90)), source(1)});
  if (dice.oneIn(4))
    *send.mutable_queue() = source(2);
  if (dice.oneIn(6))
    *send.mutable_truncate() = source(dice.among({5U, 7U, 40U}));
  v1::Operand returned = container(returnedContainer, 1);
  if (goesBack)
    *send.mutable_condition() = condition(v1::EQUAL, concat({returned, source(1)}), constant(0, 2));
  else if (dice.oneIn(3))
    *send.mutable_condition() = anyCondition();
  if (send.next() == v1::Send::WIRE)
    return;

  if (!dice.oneIn(3))
    send.set_parser(dice.below(2));
  addCarries(send);
  v1::Send::Carry &mark = *send.add_carries();
  *mark.mutable_destination() = returned;
  *mark.mutable_source() = goesBack ? constant(1, 1) : returned;
}

void Maker::addUnicastSends(v1::Deparser &deparser, Gress gress) {
  for (bool goesBack : {false, true}) {
    v1::Send &other = *deparser.add_sends();
    addSend(other, gress, goesBack);
    if (!goesBack)
      *other.mutable_condition() = condition(v1::EQUAL, source(3), constant(5, 3));
    if (dice.oneIn(2) || (gress == Ingress && other.next() == v1::Send::WIRE))
      deparser.mutable_sends()->RemoveLast();
  }
  v1::Send &usual = *deparser.add_sends();
  if (gress == Ingress) {
    do
      addSend(usual = {}, gress, /*goesBack=*/false);
    while (usual.next() != v1::Send::EGRESS || usual.destination() != v1::Send::PORT);
  }
  *usual.mutable_condition() = condition(v1::NOT_EQUAL, source(3), constant(5, 3));
}

void Maker::addDeparser(v1::Deparser &deparser, Gress gress) {
  for (uint32_t count = dice.below(3); count > 0; --count) {
    v1::Deparser::Checksum &checksum = *deparser.add_checksums();
    Pool pool = shuffledContainers();
    *checksum.mutable_instruction() = hashInstruction(pool);
    if (dice.oneIn(2))
      *checksum.mutable_condition() = anyCondition();
  }
  for (uint32_t count = dice.below(5); count > 0; --count) {
    v1::Deparser::Emit &emit = *deparser.add_emits();
    *emit.mutable_data() = source(keepsToBytes ? 8 * dice.below(20) : width());
    if (dice.oneIn(2))
      *emit.mutable_condition() = anyCondition();
    if (!keepsToBytes && dice.oneIn(3))
      *emit.mutable_bits() = source(dice.below(8));
  }
  // Most containers show in the packet. The rest may be dead.
  v1::Operand &shown = *deparser.add_emits()->mutable_data();
  for (uint32_t index = 0; index < containerCount; ++index)
    if (!dice.oneIn(5))
      shown.MergeFrom(container(index, widths[index]));
  shown.MergeFrom(constant(0, 8 - bitsOf(shown) % 8));

  if (sends == Sends::MostlyUnicast)
    return addUnicastSends(deparser, gress);
  for (uint32_t count = dice.between(1, 2); count > 0; --count)
    addSend(*deparser.add_sends(), gress, /*goesBack=*/false);
  if (dice.oneIn(3))
    addSend(*deparser.add_sends(), gress, /*goesBack=*/true);
  // Whatever the sends above do, the result of the trip is seen.
  deparser.add_sends();
}

void Maker::addPipeline(v1::Pipeline &pipeline, Gress gress) {
  pipeline.mutable_container_bits()->Add(widths.begin(), widths.end());
  for (uint32_t count = dice.below(5); count > 0; --count) {
    v1::Input &input = *pipeline.add_inputs();
    input.set_kind(v1::Input::Kind(dice.below(v1::Input::Kind_ARRAYSIZE)));
    Pool pool = shuffledContainers();
    *input.mutable_destination() = destination(pool, width());
    input.set_divisor(dice.among({0, 0, 3, 1000}));
    input.set_modulus(dice.among({0, 0, 7, 256}));
  }

  uint32_t states = dice.between(1, 5);
  isInParser = true;
  for (uint32_t index = 0; index < states; ++index)
    addState(*pipeline.add_states(), index, states);
  isInParser = false;
  for (uint32_t start : {0U, dice.below(states)}) {
    v1::Parser &parser = *pipeline.add_parsers();
    parser.set_start(start);
    if (dice.oneIn(2))
      parser.set_on_short(dice.below(states));
  }
  addUnits(pipeline);
  addDeparser(*pipeline.mutable_deparser(), gress);
}

v1::Config Maker::make() {
  static const v1::Chip preset = *presetChip("rmt-xl");
  v1::Chip &chip = *config.mutable_chip() = preset;
  chip.set_clock_megahertz(dice.among({1000, 1000, 1220}));
  chip.mutable_parser()->set_max_states_visited(dice.among({3, 12, 12}));
  if (sends == Sends::MostlyUnicast) {
    chip.mutable_ports()->set_gigabits_per_second(dice.among({10, 10, 25, 400}));
    chip.mutable_parser()->set_cycles_per_state(dice.among({1, 9, 40}));
    chip.mutable_parser()->set_count(dice.among({1, 16}));
    chip.mutable_deparser()->set_cycles(dice.among({4, 4, 150}));
  }
  while (widths.size() < containerCount)
    widths.push_back(dice.among({1, 8, 16, 32, 32}));
  addObjects();
  addPipeline(*config.mutable_ingress(), Ingress);
  addPipeline(*config.mutable_egress(), Egress);
  assignMemory(config);
  return config;
}

} // namespace

v1::Config randomConfig(Dice &dice, Sends sends) { return Maker(dice, sends).make(); }

} // namespace braid::sim::test
