//===- AgreementTest.cpp - All engines give the same run ------------------===//
//
// BRAID_TEST_SEEDS sets the number of random configs, for a longer search.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/engines/AutoEngine.h"
#include "targets/asic-sim/jit/JitEngine.h"
#include "test/unit/asic_sim/Configs.h"
#include "test/unit/asic_sim/RandomConfig.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <gtest/gtest.h>

namespace braid::sim::test {
namespace {

using llvm::APInt;
using llvm::consumeError;
using Lines = std::vector<std::string>;

EntryAction randomAction(Dice &dice, MatchTable &table) {
  EntryAction call = {.index = dice.below(table.info.actions_size())};
  const v1::Table::Action &action = table.info.actions(call.index);
  for (const v1::NamedBits &parameter : action.parameters())
    call.arguments.push_back(dice.value(parameter.bits()));
  ActionProfile *profile = table.profile();
  if (!profile || profile->members().size() == profile->info.size())
    return call;

  uint32_t member = cantFail(profile->createMember({action.name(), call.arguments}));
  if (dice.oneIn(2))
    return {EntryAction::Kind::Member, member};
  uint32_t group = cantFail(profile->createGroup());
  for (uint32_t each = dice.between(0, member + 1); each <= member; ++each)
    cantFail(profile->addToGroup(each, group));
  return {EntryAction::Kind::Group, group};
}

KeyMatch randomMatch(Dice &dice, const v1::Table::Key &key) {
  uint32_t bits = key.bits();
  APInt value = dice.value(bits);
  switch (key.kind()) {
  case v1::Table::EXACT:
    return {value, APInt::getAllOnes(bits)};
  case v1::Table::LPM:
    return {value, APInt::getHighBitsSet(bits, dice.below(std::min(bits + 1, 3U)))};
  case v1::Table::RANGE:
    return {value.lshr(1), value};
  default:
    return {value, APInt::getOneBitSet(bits, dice.below(bits))};
  }
}

/// Writes that the state refuses, such as a repeated entry, are as good as any.
void writeTables(Dice &dice, SwitchState &state) {
  for (int index = 0; index < state.info().tables_size(); ++index) {
    MatchTable &table = state.table(index);
    if (dice.oneIn(8))
      consumeError(table.clear());
    if (dice.oneIn(6))
      consumeError(table.setDefault(randomAction(dice, table)));
    for (uint32_t count = dice.oneIn(2) ? 0 : dice.below(4); count > 0; --count) {
      TableEntry entry = {.priority = dice.below(4), .action = randomAction(dice, table)};
      for (const v1::Table::Key &key : table.info.keys())
        if (key.kind() != v1::Table::SELECTOR)
          entry.matches.push_back(randomMatch(dice, key));
      if (std::optional<uint32_t> handle = llvm::expectedToOptional(table.add(entry)))
        consumeError(table.setTimeout(*handle, 1, 0));
    }
  }
}

void setUpTheRest(Dice &dice, SwitchState &state) {
  for (int index = 0; index < state.info().meters_size(); ++index)
    state.meter(index).setAllRates(MeterRates{1e7, 2, 1e8, 100});
  for (int index = 0; index < state.info().value_sets_size(); ++index) {
    uint32_t bits = state.valueSet(index).info.bits();
    cantFail(state.valueSet(index).add(
        {dice.uniform(bits), APInt::getOneBitSet(bits, dice.below(bits))}));
  }
  cantFail(state.traffic.multicast.createGroup(1, {{2, 7}, {3, 8}}));
  state.traffic.sessions[0] = {.port = 5, .queue = 1, .truncateBytes = 20};
  state.traffic.sessions[2] = {.group = 1};
}

void describeState(SwitchState &state, Lines &lines) {
  for (int index = 0; index < state.info().tables_size(); ++index) {
    LookupCounts counts = state.lookupCounts[index];
    lines.push_back(
        llvm::formatv("table {0}: {1} hits, {2} misses", index, counts.hits, counts.misses));
  }
  state.onIdle = [&](const IdleNotification &idle) {
    lines.push_back(
        llvm::formatv("idle {0}.{1} at {2}", idle.table, idle.handle, idle.nanoseconds));
  };
  state.notifyIdleEntries(UINT64_MAX - 1);
  for (int index = 0; index < state.info().counters_size(); ++index)
    for (const Counter &counter = state.counter(index);
         CounterCell cell : llvm::ArrayRef(counter.cells(), counter.info.size()))
      lines.push_back(llvm::formatv("counter {0}: {1} {2}", index, cell.packets, cell.bytes));
  for (int index = 0; index < state.info().registers_size(); ++index)
    for (uint64_t cell = 0; cell < state.registerArray(index).info.size(); ++cell)
      lines.push_back(llvm::formatv("register {0}: {1}", index,
                                    toString(state.registerArray(index).read(cell), 16, false)));
}

void describeStatistics(const Statistics &all, Lines &lines) {
  lines.push_back(llvm::formatv(
      "{0} cycles, {1} in, trips {2}, drops {3}, {4} cells, latency {5} {6}", all.cycles,
      all.packetsIn, llvm::iterator_range(all.trips), llvm::iterator_range(all.drops),
      all.peakCells, all.latency.percentile(50), all.latency.max()));
  for (const PortStatistics &port : all.ports) {
    lines.push_back(llvm::formatv("totals of {0}: {1} {2} {3} {4}", port.port, port.packetsIn,
                                  port.bytesIn, port.packetsOut, port.bytesOut));
    for (const QueueStatistics &queue : port.queues)
      lines.push_back(llvm::formatv("queue {0}: {1} {2} {3} {4}", queue.queue, queue.packets,
                                    queue.drops, queue.peakPackets, queue.peakCells));
  }
}

std::string randomPacket(Dice &dice) {
  std::string bytes;
  for (uint32_t size = dice.oneIn(4) ? dice.below(24) : 64; size > 0; --size)
    bytes += static_cast<char>(dice.value(8).getZExtValue());
  return bytes;
}

/// Shows other packets than it then gives, which must make no difference.
class RandomSource final : public PacketSource {
public:
  explicit RandomSource(uint64_t seed) : coming(seed), shown(~seed) {}

  bool next(Arrival &arrival) override {
    given = randomPacket(coming);
    arrival = {llvm::arrayRefFromStringRef(given)};
    return ++count <= 16;
  }

  llvm::ArrayRef<uint8_t> peek(unsigned distance) override {
    return llvm::arrayRefFromStringRef(peeked = randomPacket(shown));
  }

private:
  Dice coming;
  Dice shown;
  std::string given;
  std::string peeked;
  int count = 0;
};

Lines describe(Rig &rig) {
  Lines lines;
  for (const Rig::Sent &packet : rig.sent)
    lines.push_back(llvm::formatv("port {0}, cycles {1} to {2}: {3}", packet.port, packet.cycleIn,
                                  packet.cycleOut, packet.hex));
  for (const auto &[notice, cycle] : rig.notices) {
    lines.push_back(llvm::formatv("notice {0} at {1}: {2}", notice.digest, cycle, notice.text));
    for (const APInt &field : notice.fields)
      lines.push_back(toString(field, 16, false));
  }
  describeState(*rig.state, lines);
  describeStatistics(rig.chip.statistics(), lines);
  return lines;
}

/// Bursts on several ports, with writes to the tables while packets are under way.
Lines run(const v1::Config &config, uint64_t seed, const EngineMaker &makeEngine) {
  Rig rig(config, makeEngine);
  Dice dice(seed);
  setUpTheRest(dice, *rig.state);
  RandomSource source(seed);
  rig.chip.addSource(12, source);
  for (Cycle burst = 0; burst < 1200; burst += 400) {
    for (int count = 0; count < 12; ++count) {
      uint32_t port = dice.below(12);
      rig.inject(port, llvm::toHex(randomPacket(dice)), burst);
    }
  }
  for (Cycle cycle : {0, 530, 890})
    rig.chip.schedule(cycle, [&] { writeTables(dice, *rig.state); });
  cantFail(rig.chip.drain());

  return describe(rig);
}

/// A stream on two ports that at times outruns the outputs, in runs that stop with packets under
/// way.
Lines runStream(Rig &rig, uint64_t seed) {
  Dice dice(seed);
  setUpTheRest(dice, *rig.state);
  uint32_t widestGap = dice.among({100U, 400U, 1500U});
  Cycle end = 0;
  for (int count = 0; count < 200; ++count) {
    std::string packet = randomPacket(dice) + std::string(dice.among({0, 0, 100, 700}), 'x');
    end += dice.below(widestGap);
    rig.inject(dice.oneIn(8) ? 1 : 0, llvm::toHex(packet), end);
  }
  rig.chip.schedule(dice.below(end), [&] { writeTables(dice, *rig.state); });
  Lines lines;
  for (Cycle pause : {end / 3, end / 2, never}) {
    cantFail(rig.chip.runUntil(pause));
    llvm::append_range(lines, describe(rig));
  }
  return lines;
}

uint64_t seedCount(uint64_t usual) {
  const char *wanted = std::getenv("BRAID_TEST_SEEDS");
  return wanted ? std::strtoull(wanted, nullptr, 10) : usual;
}

void expectAgreement(uint64_t firstSeed, uint64_t usualSeeds, const EngineMaker &makeEngine) {
  uint64_t seeds = seedCount(usualSeeds);
  uint64_t packets = 0;
  for (uint64_t seed = firstSeed; seed < firstSeed + seeds; ++seed) {
    Dice dice(seed);
    v1::Config config = randomConfig(dice);
    ASSERT_EQ(toString(checkConfig(config)), "") << "seed " << seed;
    Lines expected = run(config, seed, stepEngine);
    Lines actual = run(config, seed, makeEngine);
    for (auto [line, wanted] : llvm::zip(actual, expected))
      ASSERT_EQ(line, wanted) << "seed " << seed;
    ASSERT_EQ(actual.size(), expected.size()) << "seed " << seed;
    packets +=
        llvm::count_if(expected, [](llvm::StringRef line) { return line.starts_with("port"); });
  }
  EXPECT_GT(packets, 50 * seeds) << "the configs drop too much to prove anything";
}

TEST(Agreement, QuickCodeRunsAsStepDoes) { expectAgreement(0, 100, quickJitEngine); }

TEST(Agreement, OptimizedCodeRunsAsStepDoes) { expectAgreement(1'000'000, 12, eagerJitEngine); }

TEST(Agreement, TheExpressLaneChangesNothing) {
  uint64_t seeds = seedCount(200), packets = 0, expressPackets = 0;
  for (uint64_t seed = 0; seed < seeds; ++seed) {
    Dice dice(seed);
    v1::Config config = randomConfig(dice, Sends::MostlyUnicast);
    ASSERT_EQ(toString(checkConfig(config)), "") << "seed " << seed;
    Rig stepped(config, stepEngine), compiled(config, quickJitEngine);
    for (auto [line, wanted] :
         llvm::zip_longest(runStream(compiled, seed), runStream(stepped, seed)))
      ASSERT_EQ(line, wanted) << "seed " << seed;
    ASSERT_EQ(stepped.express.packets, 0U);
    packets += compiled.sent.size();
    expressPackets += compiled.express.packets;
  }
  EXPECT_GT(expressPackets, 10 * seeds) << "too few take the lane to prove anything";
  EXPECT_GT(packets - expressPackets, 10 * seeds) << "too few leave the lane to prove anything";
}

TEST(Agreement, PreviewsChangeNothing) {
  expectAgreement(3'000'000, 40, [](const Program &program, SwitchState &state) {
    return cantFail(
        makeJitEngine(program, state, {.verifiesIr = true, .previewsSmallTables = true}));
  });
}

TEST(Agreement, AutoChangesEnginesWithPacketsUnderWay) {
  expectAgreement(2'000'000, 40, [](const Program &program, SwitchState &state) {
    return makeAutoEngine(program, state, /*steppedTrips=*/11);
  });
}

} // namespace
} // namespace braid::sim::test
