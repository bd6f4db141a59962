//===- LibraryTest.cpp - The simulator in memory, and its typed header ----===//

#include "targets/asic-sim/control/Completion.h"
#include "test/unit/simulator/names.h"

#include <gmock/gmock.h>

using llvm::cantFail;
using testing::ElementsAre;
using testing::HasSubstr;

namespace braid::sim {
namespace {

namespace odd = names_api::tables::x9_lives_error;
namespace other = names_api::tables::tables_;

static_assert(api::ActionFor<odd::delete_, odd::Key>);
static_assert(!api::ActionFor<other::NoAction, odd::Key>, "an action belongs to one table");

class Library : public testing::Test, Listener {
protected:
  Library() { simulator->addListener(*this); }

  /// Returns the port on which the packet left.
  uint32_t send(uint8_t first, uint8_t second, uint8_t third = 0) {
    simulator->inject(0, {first, second, third, 0, 0, 0, 0, 0, 0, 0, 0});
    cantFail(simulator->drain());
    return port;
  }

  std::unique_ptr<Simulator> simulator =
      cantFail(Simulator::create(cantFail(loadConfigFile(NAMES_CONFIG))));
  std::unique_ptr<names_api::Switch> device = cantFail(api::attach<names_api::Switch>(*simulator));
  Console console{*simulator, llvm::nulls()};
  std::string bytes;

private:
  void sent(const Departure &packet) override {
    port = packet.port;
    bytes = llvm::toHex(packet.bytes, /*LowerCase=*/true);
  }

  uint32_t port = 0;
};

TEST_F(Library, TypedEntriesMatchAsTheirKindsSay) {
  auto &table = device->x9_lives_error;
  odd::Key narrow{{0x10, 0xf0}, {5, 9}, {llvm::APInt::getSignMask(72), 1}};
  cantFail(table.add({}, odd::delete_{.goto_ = 1}, 1));
  uint32_t handle = cantFail(table.add(narrow, odd::delete_{.goto_ = 2}, 2));
  EXPECT_EQ(send(0x1f, 9, 0x80), 2U);
  EXPECT_EQ(send(0x2f, 9, 0x80), 1U);
  EXPECT_EQ(send(0x1f, 10, 0x80), 1U);
  EXPECT_EQ(send(0x1f, 9, 0x7f), 1U);

  EXPECT_EQ(table.find(narrow, 2), handle);
  cantFail(table.modify(handle, odd::delete_{3}));
  EXPECT_EQ(table.read<odd::delete_>(handle)->goto_.get(), 3U);
  EXPECT_FALSE(table.read<odd::NoAction>(handle));
  cantFail(table.erase(handle));
  EXPECT_EQ(send(0x1f, 9, 0x80), 1U);
}

TEST_F(Library, AValueThatDoesNotFitIsRefused) {
  EXPECT_EQ(toString(device->x9_lives_error.setDefault(odd::delete_{512})),
            "0x200 does not fit in 9 bits");
  EXPECT_THAT(toString(device->x9_lives_error.add({.wide = {0, 73}}, odd::NoAction{}).takeError()),
              HasSubstr("prefix length 73"));
  EXPECT_THAT(toString(device->static_.write(2, 0)), HasSubstr("index 2 is past the end"));
}

TEST_F(Library, TheHeaderReachesEveryOtherKindOfState) {
  api::Member member = cantFail(device->tables_.createMember(other::Key_{7}));
  cantFail(device->tables_.add({1}, member));
  cantFail(device->operator_.add(api::Ternary<8>::exactly(3)));
  EXPECT_EQ(send(3, 0), 7U);
  EXPECT_EQ(bytes, "03ee000000000000000000");

  cantFail(device->static_.write(1, api::Bits<72>::allOnes()));
  cantFail(device->long_.setRates(0, MeterRates{}));
  send(0xff, 0);
  EXPECT_EQ(bytes, "ff02ffffffffffffffffff");
  EXPECT_EQ(cantFail(device->new_.read(1)).packets, 2U);
}

TEST_F(Library, DrainingLeavesLaterActionsScheduled) {
  cantFail(console.runScript("at 1s register_write static 1 5", "script"));
  send(0, 0);
  EXPECT_EQ(cantFail(device->static_.read(1)), 0);
  cantFail(simulator->finish());
  EXPECT_EQ(cantFail(device->static_.read(1)), 5);
}

TEST_F(Library, CommandsReadNoFileUnlessTheyAreLetTo) {
  for (llvm::StringRef command : {"rcload " NAMES_CONFIG, "load_new_config_file " NAMES_CONFIG})
    EXPECT_THAT(toString(console.runScript(command, "script")), HasSubstr("cannot read files"));
}

TEST_F(Library, CompletionFollowsEachCommandsUsage) {
  EXPECT_THAT(complete(console, "register_r").words,
              ElementsAre("register_read", "register_reset"));
  EXPECT_THAT(complete(console, "wait; at 5 register_read ").words, ElementsAre("In.static"));
  EXPECT_THAT(complete(console, "table_add tables K").words, ElementsAre("Key"));
  EXPECT_THAT(complete(console, "table_add absent ").words, ElementsAre());
}

} // namespace
} // namespace braid::sim
