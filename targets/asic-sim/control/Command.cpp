//===- Command.cpp - One command, as its handler reads it -----------------===//

#include "targets/asic-sim/control/Command.h"

#include "targets/asic-sim/control/Console.h"
#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

using llvm::StringRef;
using llvm::Twine;

namespace braid::sim {

Command::Command(Console &console, StringRef text)
    : console(console), simulator(console.simulator), out(console.out), unread(text),
      faultyText(text) {}

StringRef Command::take(size_t size) {
  lastWord = unread.take_front(size);
  unread = unread.drop_front(size).drop_while(llvm::isSpace);
  return lastWord;
}

StringRef Command::word(const Twine &what, StringRef stops) {
  if (fault)
    return {};
  if (unread.starts_with('"') || unread.starts_with('\'')) {
    size_t close = unread.find(unread.front(), 1);
    if (close != StringRef::npos)
      return take(close + 1).drop_front().drop_back();
    take(1);
    fail("this quote is not closed");
    return {};
  }
  size_t size = 0;
  while (size < unread.size() && !llvm::isSpace(unread[size]) &&
         !llvm::is_contained(stops, unread[size]))
    ++size;
  if (take(size).empty())
    fail("expected " + what);
  return lastWord;
}

bool Command::accept(StringRef text) {
  if (fault || !unread.starts_with(text))
    return false;
  take(text.size());
  return true;
}

void Command::expect(StringRef text) {
  if (accept(text))
    return;
  take(0);
  fail("expected `" + text + "`");
}

StringRef Command::rest() { return take(unread.size()); }

llvm::APInt Command::value(const Twine &what, uint32_t bits) {
  StringRef text = word(what);
  if (!fault) {
    llvm::Expected<llvm::APInt> result = parseValue(text, bits);
    if (result)
      return std::move(*result);
    fail("expected " + what + ": " + toString(result.takeError()));
  }
  return llvm::APInt::getZero(bits);
}

Cycle Command::time() { return check(parseTime(word("a time"), simulator.clock())); }

uint32_t Command::object(const NameIndex &names, const Twine &what, StringRef stops) {
  StringRef name = word(what, stops);
  return fault ? 0 : check(names.find(name));
}

MatchTable *Command::table() {
  uint32_t index = object(console.names().tables, "a table");
  return fault ? nullptr : &simulator.state().table(index);
}

ActionProfile *Command::profile() {
  uint32_t index = object(console.names().profiles, "an action profile");
  return fault ? nullptr : &simulator.state().profile(index);
}

uint32_t Command::handle(const MatchTable *table) {
  uint32_t result = number("an entry's handle");
  if (!fault)
    check(table->checkHandle(result));
  return result;
}

uint32_t Command::action(const MatchTable *table, StringRef stops) {
  StringRef name = word("an action", stops);
  return fault ? 0 : check(console.names().findAction(table->info, name));
}

EntryAction Command::arguments(const MatchTable *table, uint32_t action) {
  EntryAction call{.index = action};
  if (!fault)
    for (const v1::NamedBits &parameter :
         table->info.actions(static_cast<int>(action)).parameters())
      call.arguments.push_back(
          value(Twine("a value for `") + parameter.name() + "`", parameter.bits()));
  return call;
}

void Command::fail(const Twine &message) {
  if (fault)
    return;
  fault = message.str();
  faultyText = lastWord;
}

void Command::check(llvm::Error error) {
  if (error)
    fail(toString(std::move(error)));
}

llvm::Error Command::end() {
  if (more())
    fail("unexpected " + quote(word("a word")) + " after the last argument");
  return fault ? failure(*fault) : llvm::Error::success();
}

} // namespace braid::sim
