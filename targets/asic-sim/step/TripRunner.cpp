//===- TripRunner.cpp - One trip's containers, and the work done on them --===//

#include "targets/asic-sim/step/TripRunner.h"

#include "targets/asic-sim/loader/Operands.h"
#include "targets/asic-sim/model/Observer.h"
#include "targets/asic-sim/state/SwitchState.h"
#include "targets/asic-sim/step/PacketBits.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::sim {
namespace {

using llvm::APInt;

/// Calls `write(slice, bits)` with each slice's share of `value`, in its place in the container.
template <typename Writer>
void scatter(const v1::Operand &destination, const APInt &value, Writer write) {
  unsigned low = value.getBitWidth();
  for (const v1::Slice &slice : destination.slices()) {
    low -= slice.bits();
    write(slice, value.extractBitsAsZExtValue(slice.bits(), low) << slice.offset());
  }
}

void store(std::vector<uint32_t> &containers, const v1::Operand &destination, const APInt &value) {
  scatter(destination, value, [&](const v1::Slice &slice, uint32_t bits) {
    containers[slice.index()] = (containers[slice.index()] & ~maskOf(slice)) | bits;
  });
}

} // namespace

//===----------------------------------------------------------------------===//
// Operands and instructions
//===----------------------------------------------------------------------===//

APInt TripRunner::readResult(const v1::Slice &slice) const {
  APInt whole(32, slice.source() == v1::Slice::HIT ? record->hit() : record->entry);
  if (slice.source() == v1::Slice::ACTION_DATA)
    whole = table->parameterLayout(record->action()).fields[slice.index()].read(record->data());
  return whole.extractBits(slice.bits(), slice.offset());
}

APInt TripRunner::read(const v1::Operand &operand) const {
  unsigned low = bitsOf(operand);
  APInt value(low, 0);
  for (const v1::Slice &slice : operand.slices()) {
    low -= slice.bits();
    if (slice.source() == v1::Slice::CONTAINER)
      value.insertBits(containers[slice.index()] >> slice.offset(), low, slice.bits());
    else if (slice.source() == v1::Slice::CONSTANT)
      value.insertBits(slice.constant(), low, slice.bits());
    else if (slice.source() == v1::Slice::PACKET)
      value.insertBits(readPacket(trip->bytes, trip->position + slice.offset(), slice.bits()), low);
    else
      value.insertBits(readResult(slice), low);
  }
  return value;
}

bool TripRunner::test(const v1::Condition &condition) const {
  return holds(condition, [this](const v1::Operand &operand) { return read(operand); });
}

APInt TripRunner::run(const v1::Instruction &instruction) {
  return execute(
      instruction, [this](const v1::Operand &operand) { return read(operand); }, machine, *trip);
}

void TripRunner::run(const v1::Word &word) {
  for (const v1::Instruction &instruction : word.instructions())
    store(written, instruction.destination(), run(instruction));
}

//===----------------------------------------------------------------------===//
// The parser
//===----------------------------------------------------------------------===//

void TripRunner::begin(Trip &newTrip) {
  trip = &newTrip;
  pipeline = &machine.program.pipelines[trip->gress];
  nextStage = 0;
  outcomes.assign(pipeline->config->units_size(), didNotRun);
  load();
  if (trip->parser != noParser)
    parse(pipeline->config->parsers(trip->parser));
}

void TripRunner::load() {
  containers.assign(pipeline->config->container_bits_size(), 0);
  if (trip->carried.size > 0)
    for (auto [slot, container] : llvm::enumerate(pipeline->carried))
      std::memcpy(&containers[container], trip->carried.data + 4 * slot, 4);
  for (const v1::Input &input : pipeline->config->inputs()) {
    uint64_t value = trip->fact(static_cast<Fact>(input.kind()), machine.program.timing.clock);
    if (input.divisor() != 0)
      value /= input.divisor();
    if (input.modulus() != 0)
      value %= input.modulus();
    store(containers, input.destination(),
          APInt(64, value).zextOrTrunc(bitsOf(input.destination())));
  }
  written = containers;
  if (observer)
    observer->containersLoaded(*trip, containers);
}

const v1::ParserState::Row *TripRunner::findRow(const v1::ParserState &state) const {
  APInt key = read(state.key());
  unsigned bits = key.getBitWidth();
  for (const v1::ParserState::Row &row : state.rows()) {
    bool matches = row.has_value_set()
                       ? machine.state.valueSet(row.value_set()).matches(key.getRawData())
                       : bits == 0 || !(key ^ fromBigEndian(row.value(), bits))
                                           .intersects(fromBigEndian(row.mask(), bits));
    if (matches)
      return &row;
  }
  return nullptr;
}

void TripRunner::parse(const v1::Parser &parser) {
  const v1::Chip::Parser &hardware = machine.program.config.chip().parser();
  for (std::optional<uint32_t> next = parser.start(); next;) {
    if (trip->statesVisited == hardware.max_states_visited()) {
      trip->parserLooped = true;
      return;
    }
    Cycle cycle = trip->beginCycle + uint64_t{trip->statesVisited++} * hardware.cycles_per_state();
    uint32_t index = *std::exchange(next, std::nullopt);
    const v1::ParserState &state = pipeline->config->states(index);

    // The extra length may itself be in the packet.
    bool tooShort = bitsLeft(*trip) < state.needed_bits();
    uint64_t length =
        tooShort ? 0 : state.advance_bits() + read(state.advance_extra()).getZExtValue();
    tooShort |= bitsLeft(*trip) < length;
    if (tooShort) {
      if (parser.has_on_short())
        next = parser.on_short();
    } else {
      if (const v1::ParserState::Row *row = findRow(state); row && row->has_next())
        next = row->next();
      run(state.word());
      containers = written;
      if (!state.stays())
        trip->position += length;
    }
    if (observer)
      observer->stateVisited(*trip, index, tooShort, containers, cycle);
  }
}

//===----------------------------------------------------------------------===//
// Stages
//===----------------------------------------------------------------------===//

Cycle TripRunner::nextStageCycle() const {
  if (trip->parserLooped || nextStage == pipeline->stages.size())
    return never;
  return trip->stagesCycle + pipeline->stages[nextStage].start;
}

void TripRunner::runStage() {
  Cycle cycle = nextStageCycle();
  for (uint32_t unit : pipeline->stages[nextStage++].units)
    runUnit(unit, cycle);
  containers = written;
}

void TripRunner::runUnit(uint32_t index, Cycle cycle) {
  const v1::Unit &unit = pipeline->config->units(index);
  for (const v1::Unit::Enable &enable : unit.enables())
    if (!llvm::is_contained(enable.outcomes(), outcomes[enable.unit()]))
      return;
  if (unit.has_match())
    return runMatch(unit.match(), index, cycle);
  outcomes[index] = unit.has_gateway() && test(unit.gateway());
  if (unit.has_step())
    run(unit.step());
  if (observer)
    observer->unitRan(*trip, {index, outcomes[index]}, containers, written, cycle);
}

void TripRunner::runMatch(const v1::Match &match, uint32_t index, Cycle cycle) {
  MatchTable &matched = machine.state.table(match.table());
  const BitLayout &layout = matched.keyLayout();
  llvm::SmallVector<uint64_t, 8> key(layout.words + 1);
  for (auto [operand, field] : llvm::zip_equal(match.keys(), layout.fields))
    if (field.bits > 0)
      field.write(key.data(), read(operand));
  table = &matched;
  record = matched.lookup(key.data(), trip->fact(Fact::TripTime, machine.program.timing.clock));
  outcomes[index] = record->outcome;
  run(match.words(record->action()));
  if (!observer)
    return;

  llvm::SmallVector<APInt> keys, arguments;
  for (const v1::Operand &operand : match.keys())
    keys.push_back(read(operand));
  for (const BitField &field : matched.parameterLayout(record->action()).fields)
    arguments.push_back(field.read(record->data()));
  observer->unitRan(*trip, {index, record->outcome, record->entry, keys, arguments}, containers,
                    written, cycle);
}

//===----------------------------------------------------------------------===//
// The deparser
//===----------------------------------------------------------------------===//

void TripRunner::emit() {
  BitWriter writer(trip->deparsed.reset(pipeline->emittedBytes + trip->bytes.size + 1));
  for (const v1::Deparser::Emit &emit : pipeline->config->deparser().emits()) {
    if (emit.has_condition() && !test(emit.condition()))
      continue;
    APInt data = read(emit.data());
    if (emit.has_bits())
      data = data.trunc(read(emit.bits()).getLimitedValue(data.getBitWidth()));
    writer.append(data);
  }
  writer.appendTail(trip->bytes, trip->position);
  trip->deparsed.size = writer.bytes();
}

void TripRunner::addSend(const v1::Send &config, uint32_t index) {
  Send &send = trip->addSend();
  send.index = index;
  send.content = static_cast<Send::Content>(config.content());
  send.next = static_cast<Send::Next>(config.next());
  send.destination = static_cast<Send::Destination>(config.destination());
  send.queue = read(config.queue()).getZExtValue();
  if (config.has_parser())
    send.parser = config.parser();
  if (config.has_truncate())
    send.truncate = read(config.truncate()).getLimitedValue(noTruncation);

  APInt target = read(config.target());
  if (send.destination == Send::Destination::Bitmap)
    send.bitmap.assign(
        {reinterpret_cast<const uint8_t *>(target.getRawData()), (target.getBitWidth() + 7) / 8});
  else
    send.target = target.getZExtValue();
  if (config.carries().empty())
    return;

  const LoadedPipeline &next =
      machine.program.pipelines[send.next == Send::Next::Ingress ? Ingress : Egress];
  auto *slots = reinterpret_cast<uint32_t *>(send.carried.reset(4 * next.carried.size()));
  std::fill_n(slots, next.carried.size(), 0);
  for (const v1::Send::Carry &carry : config.carries()) {
    if (carry.has_guard() && read(carry.guard()).isZero())
      continue;
    scatter(carry.destination(), read(carry.source()), [&](const v1::Slice &slice, uint32_t bits) {
      uint32_t &slot = slots[next.carriedSlots[slice.index()]];
      slot = (slot & ~maskOf(slice)) | bits;
    });
  }
}

void TripRunner::deparse() {
  if (trip->parserLooped)
    return;
  const v1::Deparser &deparser = pipeline->config->deparser();
  for (const v1::Deparser::Checksum &checksum : deparser.checksums())
    if (!checksum.has_condition() || test(checksum.condition()))
      store(containers, checksum.instruction().destination(), run(checksum.instruction()));

  bool needsBytes = false;
  for (auto [index, send] : llvm::enumerate(deparser.sends())) {
    if (send.has_condition() && !test(send.condition()))
      continue;
    addSend(send, index);
    needsBytes |= send.content() == v1::Send::DEPARSED;
  }
  if (needsBytes)
    emit();
}

} // namespace braid::sim
