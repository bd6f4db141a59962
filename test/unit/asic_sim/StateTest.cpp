//===- StateTest.cpp - Tables, cells and hashes ---------------------------===//

#include "targets/asic-sim/state/Hashes.h"
#include "targets/asic-sim/state/SwitchState.h"
#include "test/unit/asic_sim/Dice.h"

#include "llvm/ADT/StringExtras.h"

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>

namespace braid::sim::test {
namespace {

using llvm::APInt;
using testing::HasSubstr;

v1::ControlPlane parse(const std::string &text) {
  v1::ControlPlane objects;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &objects));
  return objects;
}

std::unique_ptr<SwitchState> stateOf(const std::string &text) {
  return cantFail(SwitchState::create(parse(text)));
}

/// One table, whose action 1 takes a 32-bit parameter.
std::unique_ptr<SwitchState> tableOf(const std::string &fields, const std::string &others = "") {
  return stateOf("tables { name: 't' actions { name: 'miss' } "
                 "actions { name: 'set' parameters { bits: 32 } } " +
                 fields + "}" + others);
}

EntryAction set(uint32_t value) { return {.index = 1, .arguments = {APInt(32, value)}}; }
KeyMatch exactly(uint32_t bits, uint64_t value) {
  return {APInt(bits, value), APInt::getAllOnes(bits)};
}

const Record &lookUp(MatchTable &table, llvm::ArrayRef<APInt> keys, uint64_t time = 0) {
  std::vector<uint64_t> words(table.keyLayout().words + 1);
  for (auto [field, key] : llvm::zip_equal(table.keyLayout().fields, keys))
    field.write(words.data(), key);
  return *table.lookup(words.data(), time);
}

/// The parameter of `set`, or -1.
int64_t resultOf(MatchTable &table, llvm::ArrayRef<APInt> keys, uint64_t time = 0) {
  const Record &record = lookUp(table, keys, time);
  return record.action() == 1 ? static_cast<int64_t>(record.data()[0]) : -1;
}

//===----------------------------------------------------------------------===//
// Every search, against a scan of all entries
//===----------------------------------------------------------------------===//

class SearchCheck {
public:
  SearchCheck(uint64_t seed, const std::string &keys)
      : dice(seed), state(tableOf("size: 100000 " + keys)), table(state->table(0)) {}

  /// Grows and shrinks the table, so that it passes through each of its searches.
  void run() {
    for (uint32_t changes : {1, 3, 10, 40, 400, 30, 1500, 1, 1, 60}) {
      bool shrinks = changes == 30 || changes == 60;
      while (changes-- > 0)
        !entries.empty() && (shrinks || dice.oneIn(5)) ? erase() : add();
      ASSERT_EQ(table.entryCount(), entries.size());
      ASSERT_NO_FATAL_FAILURE(probe());
      // A table that has long gone unwritten may change its search.
      table.port().counts->hits += 1'000'000;
      ASSERT_NO_FATAL_FAILURE(probe());
      for (auto &[handle, entry] : entries)
        cantFail(table.modify(handle, entry.action = set(nextResult++)));
      ASSERT_NO_FATAL_FAILURE(probe());
    }
  }

private:
  void probe() {
    for (int probes = 0; probes < 40; ++probes) {
      std::vector<APInt> keys = keysNearAnEntry();
      ASSERT_EQ(resultOf(table, keys), scan(keys)) << entries.size() << " entries";
    }
  }

  KeyMatch anyMatch(const v1::Table::Key &key, const KeyMatch *like) {
    uint32_t bits = key.bits();
    APInt value =
        like ? like->first ^ dice.uniform(bits).lshr(dice.between(0, bits)) : dice.uniform(bits);
    switch (key.kind()) {
    case v1::Table::EXACT:
      return {value, APInt::getAllOnes(bits)};
    case v1::Table::LPM:
      return {value, APInt::getHighBitsSet(bits, dice.between(0, bits))};
    case v1::Table::RANGE:
      return {value, value.uadd_sat(dice.uniform(bits).lshr(dice.between(0, bits)))};
    default:
      return {value,
              masksVary ? dice.uniform(bits) : APInt::getLowBitsSet(bits, bits >> dice.below(3))};
    }
  }

  void add() {
    TableEntry entry = {.priority = dice.below(20), .action = set(nextResult++)};
    const TableEntry *like =
        entries.empty() || dice.oneIn(3) ? nullptr : &entries[dice.below(entries.size())].second;
    for (auto [index, key] : llvm::enumerate(table.info.keys())) {
      entry.matches.push_back(anyMatch(key, like ? &like->matches[index] : nullptr));
      if (key.kind() == v1::Table::LPM && !table.needsPriority())
        entry.priority = entry.matches.back().second.popcount();
    }
    if (!table.find(entry))
      entries.emplace_back(cantFail(table.add(entry)), entry);
  }

  void erase() {
    auto victim = entries.begin() + dice.below(entries.size());
    cantFail(table.erase(victim->first));
    entries.erase(victim);
  }

  std::vector<APInt> keysNearAnEntry() {
    std::vector<APInt> keys;
    size_t chosen = entries.empty() ? 0 : dice.below(entries.size());
    for (auto [index, key] : llvm::enumerate(table.info.keys())) {
      keys.push_back(
          dice.uniform(key.bits()).lshr(dice.oneIn(2) ? key.bits() : dice.below(key.bits())));
      if (!entries.empty())
        keys.back() ^= entries[chosen].second.matches[index].first;
    }
    return keys;
  }

  int64_t scan(llvm::ArrayRef<APInt> keys) const {
    const TableEntry *best = nullptr;
    for (const TableEntry &entry : llvm::make_second_range(entries)) {
      bool matches = true;
      for (auto [key, match, value] : llvm::zip_equal(table.info.keys(), entry.matches, keys))
        matches = matches && (key.kind() == v1::Table::RANGE
                                  ? value.uge(match.first) && value.ule(match.second)
                                  : !(value ^ match.first).intersects(match.second));
      if (matches && (!best || entry.priority > best->priority))
        best = &entry;
    }
    return best ? static_cast<int64_t>(best->action.arguments[0].getZExtValue()) : -1;
  }

  Dice dice;
  bool masksVary = dice.oneIn(2);
  std::unique_ptr<SwitchState> state;
  MatchTable &table;
  /// With their handles, oldest first.
  std::vector<std::pair<uint32_t, TableEntry>> entries;
  uint32_t nextResult = 0;
};

TEST(MatchTable, FindsWhatAScanOfItsEntriesFinds) {
  for (const char *keys : {
           "keys { bits: 9 }",
           "keys { bits: 48 } keys { bits: 12 }",
           "keys { bits: 128 } keys { bits: 200 }",
           "keys { bits: 3 kind: LPM }",
           "keys { bits: 32 kind: LPM }",
           "keys { bits: 4 } keys { bits: 30 kind: LPM }",
           "keys { bits: 64 kind: LPM }",
           "keys { bits: 8 } keys { bits: 20 kind: LPM } keys { bits: 36 }",
           "keys { bits: 16 } keys { bits: 128 kind: LPM }",
           "keys { bits: 160 kind: LPM }",
           "keys { bits: 16 kind: LPM } keys { bits: 8 kind: LPM }",
           "keys { bits: 10 kind: TERNARY }",
           "keys { bits: 70 kind: TERNARY } keys { bits: 2 } keys { bits: 32 kind: TERNARY }",
           "keys { bits: 16 kind: RANGE } keys { bits: 8 kind: TERNARY }",
           "keys { bits: 100 kind: RANGE }",
       }) {
    for (uint64_t seed = 0; seed < 4; ++seed) {
      SCOPED_TRACE(keys + (", seed " + std::to_string(seed)));
      SearchCheck(seed, keys).run();
    }
  }
}

//===----------------------------------------------------------------------===//
// Writes
//===----------------------------------------------------------------------===//

TEST(MatchTable, AMissGivesTheDefaultAndTheSizeAsItsIndex) {
  auto state = tableOf("size: 7 keys { bits: 8 }");
  MatchTable &table = state->table(0);
  cantFail(table.setDefault(set(5)));
  const Record &record = lookUp(table, APInt(8, 1));
  EXPECT_EQ(record.outcome, 2U);
  EXPECT_EQ(record.entry, 7U);
  EXPECT_EQ(record.data()[0], 5U);
  EXPECT_EQ(table.port().counts->misses, 1U);
}

TEST(MatchTable, RefusesRepeatedAndSurplusEntries) {
  auto state = tableOf("size: 1 keys { bits: 8 }");
  MatchTable &table = state->table(0);
  cantFail(table.add({{exactly(8, 1)}, 0, set(1)}));
  EXPECT_THAT(toString(table.add({{exactly(8, 1)}, 0, set(2)}).takeError()),
              HasSubstr("entry exists"));
  EXPECT_THAT(toString(table.add({{exactly(8, 2)}, 0, set(2)}).takeError()), HasSubstr("is full"));
  EXPECT_EQ(resultOf(table, APInt(8, 1)), 1);
}

TEST(MatchTable, ErasingAnEntryFreesItsHandleAndClearsItsCounter) {
  auto state = tableOf("size: 4 keys { bits: 8 }", "counters { size: 5 table: 0 }");
  MatchTable &table = state->table(0);
  for (uint32_t key : {10, 11, 12})
    cantFail(table.add({{exactly(8, key)}, 0, set(key)}));
  state->counter(0).count(1, 64);
  cantFail(table.erase(1));
  EXPECT_EQ(cantFail(table.add({{exactly(8, 13)}, 0, set(13)})), 1U);
  EXPECT_EQ(state->counter(0).cells()[1].packets, 0U);
}

TEST(MatchTable, IgnoresBitsOutsideAKeysMask) {
  auto state = tableOf(R"(size: 4 keys { bits: 8 mask: "\x0f" })");
  cantFail(state->table(0).add({{exactly(8, 0x15)}, 0, set(1)}));
  EXPECT_EQ(resultOf(state->table(0), APInt(8, 0xa5)), 1);
  EXPECT_EQ(resultOf(state->table(0), APInt(8, 0x16)), -1);
}

TEST(MatchTable, ASelectorPicksAMemberByHash) {
  auto state = tableOf("size: 4 profile: 0 keys { bits: 8 } keys { bits: 8 kind: SELECTOR }",
                       "profiles { size: 8 has_selector: true algorithm: HASH_IDENTITY }");
  ActionProfile &profile = state->profile(0);
  uint32_t group = cantFail(profile.createGroup());
  for (uint32_t value : {100, 101, 102})
    cantFail(
        profile.addToGroup(cantFail(profile.createMember({"set", {APInt(32, value)}})), group));
  cantFail(state->table(0).add({{exactly(8, 1)}, 0, {EntryAction::Kind::Group, group}}));
  EXPECT_EQ(resultOf(state->table(0), {APInt(8, 1), APInt(8, 3)}), 100);
  EXPECT_EQ(resultOf(state->table(0), {APInt(8, 1), APInt(8, 200)}), 102);
  EXPECT_EQ(resultOf(state->table(0), {APInt(8, 2), APInt(8, 0)}), -1);
}

TEST(MatchTable, AnEntryGoesIdleOnceAfterItsLastHit) {
  auto state = tableOf("size: 4 idle_timeout: true keys { bits: 8 }");
  MatchTable &table = state->table(0);
  cantFail(table.setTimeout(cantFail(table.add({{exactly(8, 1)}, 0, set(1)})), 100, 0));
  std::vector<uint64_t> times;
  state->onIdle = [&](const IdleNotification &idle) { times.push_back(idle.nanoseconds); };
  lookUp(table, APInt(8, 1), 60);
  for (uint64_t now : {120, 170, 500})
    state->notifyIdleEntries(now);
  EXPECT_THAT(times, testing::ElementsAre(160));
}

TEST(MatchTable, APreviewOfALargeTableIsAMissThatDoesNotCount) {
  for (std::string kind : {"EXACT", "LPM"}) {
    auto state = tableOf("size: 100000 keys { bits: 32 kind: " + kind + " }");
    MatchTable &table = state->table(0);
    for (uint32_t index = 0; index < largeTableEntries; ++index) {
      KeyMatch match = exactly(32, index << 8);
      match.second <<= kind == "LPM" ? index % 9 : 0;
      cantFail(table.add({{match}, 0, set(index)}));
    }
    for (uint64_t key = 0; key < 1 << 20; key += 0x1100)
      EXPECT_FALSE(table.preview(&key)->hit());
    EXPECT_EQ(table.port().counts->hits + table.port().counts->misses, 0U);
    EXPECT_EQ(resultOf(table, APInt(32, 0x1100)), 0x11);
  }
}

TEST(SwitchState, RefusesAMalformedControlPlane) {
  auto fault = [](const std::string &text) { return toString(validateControlPlane(parse(text))); };
  EXPECT_EQ(fault("tables { name: 't' }"), "table `t`: it has no action 0");
  EXPECT_EQ(fault("counters { name: 'c' table: 0 }"), "counter `c`: its table does not exist");
  EXPECT_THAT(fault("registers { bits: 16 initial_value: 'x' }"), HasSubstr("stored in 1 bytes"));
}

//===----------------------------------------------------------------------===//
// Cells and hashes
//===----------------------------------------------------------------------===//

TEST(Register, StartsAtItsInitialValueAndIgnoresCellsPastItsEnd) {
  auto state = stateOf(R"(registers { size: 2 bits: 72 initial_value: "\1\0\0\0\0\0\0\0\2" })");
  Register &cells = state->registerArray(0);
  cells.write(0, APInt(72, 9));
  cells.write(2, APInt(72, 9));
  EXPECT_EQ(cells.read(0), APInt(72, 9));
  EXPECT_EQ(cells.read(1), APInt(72, "10000000000000002", 16));
  EXPECT_EQ(cells.read(2), APInt(72, 0));
}

TEST(Meter, MarksAsRfc2698Says) {
  auto state = stateOf("meters { size: 1 }");
  Meter &meter = state->meter(0);
  EXPECT_EQ(meter.mark(0, Yellow, 64, 0), Yellow);
  // One committed and two peak packets a microsecond.
  meter.setRates(0, MeterRates{1e6, 1, 2e6, 2});
  std::vector<uint32_t> colours;
  for (uint64_t time : {0, 0, 0, 500, 1000, 1000})
    colours.push_back(meter.mark(0, Green, 64, time));
  EXPECT_THAT(colours, testing::ElementsAre(Green, Yellow, Red, Yellow, Green, Red));
}

TEST(Hashes, GiveTheirPublishedCheckValues) {
  auto check = llvm::arrayRefFromStringRef("123456789");
  EXPECT_EQ(hashBytes(v1::HASH_CRC16, check), 0xbb3dU);
  EXPECT_EQ(hashBytes(v1::HASH_CRC16_CCITT, check), 0x29b1U);
  EXPECT_EQ(hashBytes(v1::HASH_CRC32, check), 0xcbf43926U);
  EXPECT_EQ(hashBytes(v1::HASH_IDENTITY, check), 0x3132333435363738U);
  EXPECT_EQ(hashBytes(v1::HASH_XOR16, check), 0x3132U ^ 0x3334 ^ 0x3536 ^ 0x3738 ^ 0x3900);
  EXPECT_EQ(hashBytes(v1::HASH_XXH64, {}), 0xef46db3751d8e999U);
  // The example of RFC 1071.
  EXPECT_EQ(hashBytes(v1::HASH_CSUM16, {0x00, 0x01, 0xf2, 0x03, 0xf4, 0xf5, 0xf6, 0xf7}),
            0xffffU - 0xddf2);
}

TEST(Hashes, InputIsPaddedAtItsEnd) {
  HashInput input;
  input.append(0x5, 3);
  input.append(APInt(9, 0x1ff));
  EXPECT_EQ(llvm::toHex(input.bytes()), "BFF0");
}

} // namespace
} // namespace braid::sim::test
