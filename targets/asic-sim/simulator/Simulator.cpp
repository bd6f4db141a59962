//===- Simulator.cpp - One switch, as a library ---------------------------===//

#include "targets/asic-sim/simulator/Simulator.h"

#include "proto/ChipGeometry.h"
#include "targets/asic-sim/loader/Loader.h"
#include "targets/asic-sim/state/Failure.h"
#include "targets/asic-sim/state/Ways.h"

#include "llvm/Support/CRC.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/SaveAndRestore.h"

using llvm::Error;

namespace braid::sim {
namespace {

constexpr size_t crcBytes = 4;
/// Marks a tag that is an index into `keptCrcs`.
constexpr uint64_t keptCrcMark = uint64_t{1} << 63;

llvm::ArrayRef<uint8_t> withoutCrc(llvm::ArrayRef<uint8_t> frame) {
  return frame.drop_back(std::min(crcBytes, frame.size()));
}

/// The ways of all of a lookup's stages, taken together. None if the key is not hashed, or if a
/// part in TCAM can take any entry.
std::optional<WayShape> waysOf(const v1::Config &config, const v1::Match &match) {
  const v1::Table &table = config.control_plane().tables(static_cast<int>(match.table()));
  const v1::Chip::Stage &stage = config.chip().stage();
  uint32_t keyBits = matchBits(table);
  bool hasSlotForEachKey = keyBits < 64 && entriesToHold(table) == uint64_t{1} << keyBits;
  if (match.parts().empty() || table.indexed() || hasSlotForEachKey)
    return std::nullopt;
  WayShape shape{.ways = stage.hash_ways(), .slotsPerWord = UINT32_MAX};
  uint64_t slots = 0;
  for (const v1::TablePart &part : match.parts()) {
    if (part.memory() != v1::TablePart::SRAM)
      return std::nullopt;
    uint64_t perWord = uint64_t{part.unit_blocks()} * stage.sram().word_bits() /
                       (keyBits + stage.entry_overhead_bits());
    shape.slotsPerWord = std::min<uint64_t>(shape.slotsPerWord, perWord);
    slots += perWord * stage.sram().words() * part.units();
  }
  shape.wordsPerWay = llvm::divideCeil(slots, uint64_t{shape.ways} * shape.slotsPerWord);
  return shape;
}

Error confineTables(const v1::Config &config, SwitchState &state) {
  for (const v1::Pipeline *pipeline : {&config.ingress(), &config.egress()})
    for (const v1::Unit &unit : pipeline->units())
      if (auto shape = unit.has_match() ? waysOf(config, unit.match()) : std::nullopt)
        if (Error error = state.table(unit.match().table()).confineTo(*shape))
          return error;
  return Error::success();
}

} // namespace

llvm::Expected<std::unique_ptr<Simulator::Instance>> Simulator::instantiate(ImageRef image) {
  auto state = SwitchState::create(image->controlPlane());
  if (!state)
    return state.takeError();
  if (image->program())
    if (Error error = confineTables(image->program()->config, **state))
      return error;
  auto engine =
      image->createEngine(options.engine, **state, options.observeStages ? &observers : nullptr);
  if (!engine)
    return engine.takeError();
  (*state)->onIdle = [this](const IdleNotification &idle) {
    for (Listener *listener : listeners)
      listener->wentIdle(running->state->table(idle.table), idle.handle, now());
  };
  Timing timing = image->program() ? image->program()->timing : Timing();
  return std::make_unique<Instance>(
      Instance{std::move(image), std::move(*state), std::move(*engine), timing});
}

llvm::Expected<std::unique_ptr<Simulator>> Simulator::create(ImageRef image,
                                                             SimulatorOptions options) {
  std::unique_ptr<Simulator> simulator(new Simulator(options));
  if (Error error = simulator->instantiate(std::move(image)).moveInto(simulator->running))
    return error;
  Instance &instance = *simulator->running;
  PacketSink &sink = *simulator;
  simulator->model =
      std::make_unique<Switch>(instance.timing, *instance.engine, instance.state->traffic, sink);
  return simulator;
}

Simulator::~Simulator() {
  if (firstFailure)
    llvm::consumeError(std::move(*firstFailure));
}

void Simulator::addObserver(Observer &observer) {
  observers.add(observer);
  model->setObserver(&observers);
}

//===----------------------------------------------------------------------===//
// Packets and time
//===----------------------------------------------------------------------===//

class Simulator::CrcStripper final : public PacketSource {
public:
  CrcStripper(Simulator &simulator, PacketSource &frames) : simulator(simulator), frames(frames) {}

  bool next(Arrival &arrival) override {
    if (!frames.next(arrival))
      return false;
    simulator.takeOffCrc(arrival.bytes, arrival.tag);
    return true;
  }

private:
  Simulator &simulator;
  PacketSource &frames;
};

void Simulator::takeOffCrc(llvm::ArrayRef<uint8_t> &frame, uint64_t &tag) {
  if (!generatesCrc && frame.size() >= crcBytes) {
    keptCrcs.push_back({tag, llvm::support::endian::read32le(frame.end() - crcBytes)});
    tag = keptCrcMark | (keptCrcs.size() - 1);
  }
  frame = withoutCrc(frame);
}

void Simulator::inject(uint32_t port, llvm::ArrayRef<uint8_t> bytes, Cycle cycle, uint64_t tag) {
  if (framesHaveCrc)
    takeOffCrc(bytes, tag);
  model->inject(port, bytes, cycle, tag);
  scheduleIdleCheck();
}

void Simulator::addSource(uint32_t port, PacketSource &source) {
  if (framesHaveCrc)
    adapters.push_back(std::make_unique<CrcStripper>(*this, source));
  model->addSource(port, framesHaveCrc ? *adapters.back() : source);
  scheduleIdleCheck();
}

void Simulator::send(const Departure &departure) {
  if (framesHaveCrc || generatesCrc) [[unlikely]]
    return sendWithCrc(departure);
  for (Listener *listener : listeners)
    listener->sent(departure);
}

PacketRecorder *Simulator::recorder() {
  llvm::SmallVector<PacketRecorder *> recorders;
  for (Listener *listener : listeners) {
    if (listener->role() == Listener::Role::Reacts)
      return nullptr;
    if (listener->role() == Listener::Role::Records)
      recorders.push_back(listener);
  }
  return recorders.size() == 1 && !framesHaveCrc && !generatesCrc ? recorders.front() : this;
}

[[gnu::noinline]] void Simulator::sendWithCrc(const Departure &departure) {
  uint64_t index = departure.tag ^ keptCrcMark;
  KeptCrc kept = index < keptCrcs.size() ? keptCrcs[index] : KeptCrc{departure.tag, 0};
  llvm::ArrayRef<uint8_t> covered = framesHaveCrc ? departure.bytes : withoutCrc(departure.bytes);
  framed.assign(covered.begin(), covered.end());
  framed.resize(framed.size() + crcBytes);
  llvm::support::endian::write32le(&framed[covered.size()],
                                   generatesCrc ? llvm::crc32(covered) : kept.crc);
  Departure withCrc = departure;
  withCrc.bytes = framed;
  withCrc.tag = kept.tag;
  for (Listener *listener : listeners)
    listener->sent(withCrc);
}

void Simulator::notify(const Notice &notice, Cycle cycle) {
  for (Listener *listener : listeners) {
    if (notice.kind == Notice::Kind::Digest)
      listener->digested(running->state->info().digests(static_cast<int>(notice.digest)),
                         notice.fields, cycle);
    else
      listener->logged(notice.text, cycle);
  }
}

void Simulator::schedule(Cycle cycle, Action action) {
  ++pendingActions;
  lastActionCycle = std::max(lastActionCycle, cycle);
  model->schedule(cycle, [this, action = std::move(action)]() mutable {
    --pendingActions;
    if (Error error = action())
      fail(std::move(error));
  });
}

void Simulator::fail(Error error) {
  if (firstFailure)
    llvm::consumeError(std::move(error));
  else
    firstFailure = std::move(error);
  model->stop();
}

Error Simulator::runUntil(Cycle last) {
  if (isRunning)
    return failure("a scheduled action cannot run the clock");
  llvm::SaveAndRestore guard(isRunning, true);
  if (!firstFailure)
    if (Error error = model->runUntil(last))
      fail(std::move(error));
  std::optional<Error> result = std::exchange(firstFailure, std::nullopt);
  return result ? std::move(*result) : Error::success();
}

Error Simulator::finish() {
  do {
    if (pendingActions != 0)
      if (Error error = runUntil(std::max(lastActionCycle, now())))
        return error;
    if (Error error = drain())
      return error;
  } while (hasWork());
  return Error::success();
}

//===----------------------------------------------------------------------===//
// Idle timeouts
//===----------------------------------------------------------------------===//

Error Simulator::setTimeout(MatchTable &table, uint32_t handle, uint64_t nanoseconds) {
  if (Error error = table.setTimeout(handle, nanoseconds, clock().toNanoseconds(now())))
    return error;
  if (nanoseconds != 0)
    shortestTimeout = std::min(shortestTimeout, clock().toCycles(nanoseconds));
  scheduleIdleCheck();
  return Error::success();
}

/// A hit wakes an idle entry without telling anyone. It cannot go idle again sooner than the
/// shortest timeout after the next event, so that is the longest that a check may wait.
void Simulator::scheduleIdleCheck() {
  if (shortestTimeout == never)
    return;
  uint64_t earliest = running->state->earliestIdle();
  Cycle due = earliest == UINT64_MAX ? never : clock().toCycles(earliest);
  if (model->hasPackets())
    due = std::min(due, llvm::SaturatingAdd(model->nextEvent(), shortestTimeout));
  if (due >= idleCheckCycle)
    return;
  idleCheckCycle = due;
  model->schedule(due, [this, due] {
    if (due != idleCheckCycle)
      return;
    idleCheckCycle = never;
    running->state->notifyIdleEntries(clock().toNanoseconds(now()));
    scheduleIdleCheck();
  });
}

//===----------------------------------------------------------------------===//
// Changing the program
//===----------------------------------------------------------------------===//

Error Simulator::stage(ImageRef image) {
  if (staged)
    return failure("another config is already waiting to be swapped in");
  llvm::Expected<std::unique_ptr<Instance>> next = instantiate(std::move(image));
  if (!next)
    return next.takeError();
  if ((*next)->timing.clock.megahertz != clock().megahertz)
    return failure("the new config's chip has another clock rate");
  staged = std::move(*next);
  ++stagedCount;
  return Error::success();
}

Error Simulator::swap() {
  if (!staged || isSwapping)
    return failure("no new config has been loaded");
  isSwapping = true;
  model->scheduleWhenEmpty(now(), [this] { takeOver(); });
  return Error::success();
}

void Simulator::takeOver() {
  staged->state->traffic = running->state->traffic;
  model->load(staged->timing, *staged->engine, staged->state->traffic);
  running = std::move(staged);
  isSwapping = false;
  scheduleIdleCheck();
}

} // namespace braid::sim
