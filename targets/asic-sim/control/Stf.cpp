//===- Stf.cpp - Tests in p4c's STF format --------------------------------===//

#include "targets/asic-sim/control/Stf.h"

#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

#include "llvm/ADT/ScopeExit.h"

using llvm::Error;
using llvm::StringRef;
using llvm::Twine;

namespace braid::sim {
namespace {

/// What ends a name that is not quoted.
constexpr StringRef punctuation = ":(),=";

struct Expectation {
  /// Lower-case hex, and `*`.
  std::string digits;
  bool hasExactLength = false;
  Diagnostic place;

  /// Empty if the packet is as expected.
  std::string difference(StringRef sent) const {
    for (auto [at, wanted, got] :
         llvm::enumerate(StringRef(digits).take_front(sent.size()), sent.take_front(digits.size())))
      if (wanted != '*' && wanted != got)
        return llvm::formatv("differs at byte {0}: it is {1}, not {2}", at / 2,
                             sent.substr(at / 2 * 2, 2), digits.substr(at / 2 * 2, 2));
    if (sent.size() < digits.size() || (hasExactLength && sent.size() > digits.size()))
      return llvm::formatv("has {0} bytes, not {1}", sent.size() / 2, (digits.size() + 1) / 2);
    return "";
  }
};

struct PortRecord {
  std::vector<Expectation> expected;
  struct Sent {
    std::string digits;
    /// The line that was running.
    unsigned line;
  };
  std::vector<Sent> sent;
  bool isNamed = false;
  bool isUnchecked = false;
};

struct NamedEntry {
  const v1::Table *table;
  uint32_t cell;
};

class StfTest final : public Listener {
public:
  explicit StfTest(Console &console) : console(console) {}

  Error expect(Command &command);
  Error noPacket(Command &command);
  Error add(Command &command);
  Error checkCounter(Command &command);
  void namePort(Command command);

  void sent(const Departure &packet) override {
    ports[packet.port].sent.push_back(
        {llvm::toHex(packet.bytes, /*LowerCase=*/true), console.currentLine()});
  }

  StfReport judge(StringRef file, bool checkAllPorts) const;

private:
  uint64_t readCell(Command &command, const v1::Counter &counter);

  Console &console;
  std::map<uint32_t, PortRecord> ports;
  bool checksPackets = false;
  llvm::StringMap<NamedEntry> entries;
};

void StfTest::namePort(Command command) { ports[command.number("a port")].isNamed = true; }

Error StfTest::expect(Command &command) {
  uint32_t number = command.number("a port");
  Expectation expectation{.place = console.here()};
  StringRef text = command.rest();
  expectation.hasExactLength = text.consume_back("$");
  for (char letter : text) {
    if (llvm::isHexDigit(letter) || letter == '*')
      expectation.digits += llvm::toLower(letter);
    else if (!llvm::isSpace(letter))
      command.fail(quote({&letter, 1}) + " is not a hex digit or `*`");
  }
  if (Error error = command.end())
    return error;
  PortRecord &port = ports[number];
  checksPackets = port.isNamed = true;
  port.isUnchecked |= expectation.digits.empty() && !expectation.hasExactLength;
  port.expected.push_back(std::move(expectation));
  return Error::success();
}

Error StfTest::noPacket(Command &command) {
  checksPackets = true;
  return command.end();
}

/// `(NAME:VALUE, ...)`, for the action just read.
EntryAction readArguments(Command &command, const MatchTable *table, uint32_t action) {
  command.expect("(");
  if (!command.ok())
    return {};
  CallBuilder call(table->info, action);
  while (command.ok() && !command.accept(")")) {
    StringRef name = command.word("a parameter or `)`", punctuation);
    command.expect(":");
    command.check(call.set(name, command.word("a value", ",)")));
    command.accept(",");
  }
  return command.check(call.finish());
}

Error setDefault(Command &command) {
  MatchTable *table = command.table();
  EntryAction call = readArguments(command, table, command.action(table, punctuation));
  if (Error error = command.end())
    return error;
  return table->setDefault(call);
}

Error StfTest::add(Command &command) {
  MatchTable *table = command.table();
  if (!table)
    return command.end();
  TableEntry entry;
  if (command.more() && llvm::isDigit(command.peek().front()))
    entry.priority = command.number("a priority");
  auto keys = llvm::to_vector(llvm::make_pointer_range(matchedKeys(table->info)));
  for (const v1::Table::Key *key : keys)
    entry.matches.push_back(omittedMatch(*key));

  llvm::SmallVector<bool> isGiven(keys.size());
  StringRef name = command.word("a key or an action", punctuation);
  while (command.ok() && command.peek().starts_with(':')) {
    uint32_t index = command.check(console.names().findKey(table->info, name));
    // Several keys may have one name, as slices of a field do. They are given in order.
    while (command.ok() && isGiven[index] && index + 1 < keys.size() &&
           keys[index + 1]->name() == keys[index]->name())
      ++index;
    if (command.ok() && std::exchange(isGiven[index], true))
      command.fail("key " + quote(name) + " is given twice");
    command.expect(":");
    if (StringRef text = command.word("a value"); command.ok())
      entry.matches[index] = command.check(parseMatch(text, *keys[index]));
    name = command.word("a key or an action", punctuation);
  }
  entry.action =
      readArguments(command, table, command.check(console.names().findAction(table->info, name)));
  StringRef label = command.accept("=") ? command.word("a name for the entry") : "";
  if (Error error = command.end())
    return error;
  llvm::Expected<uint32_t> handle = table->add(entry);
  if (handle && !label.empty())
    entries[label] = {&table->info, table->entryIndex(*handle)};
  return handle.takeError();
}

uint64_t StfTest::readCell(Command &command, const v1::Counter &counter) {
  SwitchState &state = console.simulator.state();
  const MatchTable *table = counter.has_table() ? &state.table(counter.table()) : nullptr;
  StringRef text = command.word("an index or `$NAME`", punctuation);
  if (text.consume_front("$")) {
    auto found = entries.find(text);
    if (found == entries.end())
      command.fail("no entry is named " + quote(text));
    else if (!table || found->second.table != &table->info)
      command.fail("counter `" + counter.name() + "` does not belong to that entry's table");
    return command.ok() ? found->second.cell : 0;
  }
  uint64_t index = command.check(parseValue(text, 64)).getZExtValue();
  if (!table)
    return index;
  command.check(table->checkHandle(index));
  return command.ok() ? table->entryIndex(index) : 0;
}

bool readComparison(Command &command, uint64_t actual) {
  StringRef relation = command.word("a comparison", "0123456789");
  std::optional<std::array<bool, 3>> holdsIf = // less, equal, greater
      llvm::StringSwitch<std::optional<std::array<bool, 3>>>(relation)
          .Case("==", {{false, true, false}})
          .Case("!=", {{true, false, true}})
          .Case("<", {{true, false, false}})
          .Case("<=", {{true, true, false}})
          .Case(">", {{false, false, true}})
          .Case(">=", {{false, true, true}})
          .Default(std::nullopt);
  if (!holdsIf)
    command.fail("expected a comparison, not " + quote(relation));
  uint64_t claimed = command.bigNumber("a number");
  return holdsIf && (*holdsIf)[(actual >= claimed) + (actual > claimed)];
}

Error StfTest::checkCounter(Command &command) {
  uint32_t index = command.object(console.names().counters, "a counter", punctuation);
  command.expect("(");
  if (!command.ok())
    return command.end();
  const Counter &counter = console.simulator.state().counter(index);
  uint64_t cell = readCell(command, counter.info);
  if (cell >= counter.info.size())
    command.fail("counter `" + counter.info.name() + "` has only " + Twine(counter.info.size()) +
                 " cells");
  command.expect(")");
  if (!command.more())
    return command.end();
  bool countsBytes = command.accept("bytes");
  if (!countsBytes)
    command.expect("packets");
  uint64_t actual = countsBytes ? counter.cells()[cell].bytes : counter.cells()[cell].packets;
  bool holds = readComparison(command, actual);
  if (Error error = command.end())
    return error;
  if (!holds)
    return failure("the check fails: counter `" + counter.info.name() + "` has counted " +
                   Twine(actual) + (countsBytes ? " bytes" : " packets"));
  return Error::success();
}

Diagnostic showPacket(StringRef label, StringRef digits) {
  return {.severity = Severity::Note, .message = (label + digits).str()};
}

/// The first fault only, since one missing packet puts all later ones out of step.
std::optional<Diagnostic> judgePort(StringRef file, uint32_t number, const PortRecord &port,
                                    uint64_t &matched) {
  for (auto [index, expectation] : llvm::enumerate(port.expected)) {
    Diagnostic fault = expectation.place;
    if (index == port.sent.size()) {
      fault.message = llvm::formatv("this packet did not come: port {0} sent {1} of {2}", number,
                                    index, port.expected.size());
      return fault;
    }
    StringRef sent = port.sent[index].digits;
    if (std::string difference = expectation.difference(sent); !difference.empty()) {
      fault.message = llvm::formatv("packet {0} on port {1} {2}", index + 1, number, difference);
      fault.notes = {showPacket("expected ", expectation.digits), showPacket("received ", sent)};
      return fault;
    }
    ++matched;
  }
  if (port.sent.size() == port.expected.size())
    return std::nullopt;
  const PortRecord::Sent &extra = port.sent[port.expected.size()];
  return Diagnostic{.position = {file.str(), extra.line},
                    .message = llvm::formatv("unexpected packet: port {0} sent {1}, not {2}",
                                             number, port.sent.size(), port.expected.size()),
                    .notes = {showPacket("received ", extra.digits)}};
}

StfReport StfTest::judge(StringRef file, bool checkAllPorts) const {
  StfReport report;
  for (const auto &[number, port] : ports) {
    if (!checksPackets || port.isUnchecked)
      continue;
    if (std::optional<Diagnostic> fault = judgePort(file, number, port, report.packetsMatched)) {
      if (!port.isNamed && !checkAllPorts)
        fault->severity = Severity::Warning;
      report.diagnostics.push_back(std::move(*fault));
    }
  }
  return report;
}

} // namespace

llvm::Expected<StfReport> runStf(Console &console, StringRef text, StringRef name,
                                 bool checkAllPorts) {
  StfTest test(console);
  Simulator &simulator = console.simulator;
  simulator.addListener(test);
  llvm::scope_exit restore([&, before = console.definitions()] {
    simulator.removeListener(test);
    console.definitions() = before;
  });

  auto call = [&](Error (StfTest::*handler)(Command &)) { return std::bind_front(handler, &test); };
  console.define("expect PORT HEX", "Expect a packet", call(&StfTest::expect));
  console.define("no_packet", "Check packets, though none is expected", call(&StfTest::noPacket));
  console.define("add TABLE [PRIORITY] KEY:VALUE... ACTION(PARAMETER:VALUE, ...) [= NAME]",
                 "Add an entry; the higher priority wins", call(&StfTest::add));
  console.define("setdefault TABLE ACTION(PARAMETER:VALUE, ...)", "Set the default action",
                 setDefault);
  console.define("check_counter COUNTER(INDEX|$NAME) [packets|bytes == N]", "Fail unless it holds",
                 call(&StfTest::checkCounter));
  Console::Handler &packet = console.definitions()["packet"].handler;
  packet = [&test, send = packet](Command &command) {
    test.namePort(command);
    return send(command);
  };

  if (Error error = console.runScript(text, name, [&] { return simulator.drain(); }))
    return error;
  if (Error error = simulator.finish())
    return error;
  return test.judge(name, checkAllPorts);
}

} // namespace braid::sim
