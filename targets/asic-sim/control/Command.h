//===- Command.h - One command, as its handler reads it -------------------===//

#pragma once

#include "targets/asic-sim/control/Names.h"
#include "targets/asic-sim/simulator/Simulator.h"

#include "llvm/Support/raw_ostream.h"

namespace braid::sim {

class Console;

/// Hands out a command's arguments in order, and remembers the first fault. After one, every read
/// gives zero or null, so a handler reads all that it needs and then checks `end` once.
class Command {
public:
  Command(Console &console, llvm::StringRef text);

  Console &console;
  Simulator &simulator;
  /// For what the command reads.
  llvm::raw_ostream &out;

  /// The next word, without its quotes. It also ends before any of `stops`. `what` is like "a
  /// port".
  llvm::StringRef word(const llvm::Twine &what, llvm::StringRef stops = "");
  /// Skips `text` if it comes next.
  bool accept(llvm::StringRef text);
  void expect(llvm::StringRef text);
  /// Whether there is more to read.
  bool more() const { return !fault && !unread.empty(); }
  llvm::StringRef peek() const { return unread; }
  /// Takes all that is left, as it was written.
  llvm::StringRef rest();

  llvm::APInt value(const llvm::Twine &what, uint32_t bits);
  uint32_t number(const llvm::Twine &what) { return value(what, 32).getZExtValue(); }
  uint64_t bigNumber(const llvm::Twine &what) { return value(what, 64).getZExtValue(); }
  Cycle time();

  MatchTable *table();
  ActionProfile *profile();
  /// The handle of an entry that exists.
  uint32_t handle(const MatchTable *table);
  /// An index into the table's actions.
  uint32_t action(const MatchTable *table, llvm::StringRef stops = "");
  /// A value for each parameter, in order.
  EntryAction arguments(const MatchTable *table, uint32_t action);
  /// The index of the object that the next word names.
  uint32_t object(const NameIndex &names, const llvm::Twine &what, llvm::StringRef stops = "");

  bool ok() const { return !fault; }
  /// Blames the word last read.
  void fail(const llvm::Twine &message);
  void check(llvm::Error error);
  template <typename T>
  T check(llvm::Expected<T> result) {
    if (result)
      return std::move(*result);
    check(result.takeError());
    return T();
  }

  /// The first fault, or one for words that are left over.
  llvm::Error end();
  /// The part of the text that is at fault; all of it if no word is.
  llvm::StringRef blamed() const { return faultyText; }

private:
  llvm::StringRef take(size_t size);

  llvm::StringRef unread;
  llvm::StringRef lastWord;
  llvm::StringRef faultyText;
  std::optional<std::string> fault;
};

} // namespace braid::sim
