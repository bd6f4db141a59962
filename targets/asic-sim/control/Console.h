//===- Console.h - Drives a simulator from lines of text ------------------===//
//
// One dispatcher serves command files, STF tests and the prompt, so any of them
// can use any command. Each family of commands is a file of its own.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "support/Diagnostic.h"
#include "targets/asic-sim/control/Command.h"

#include <functional>

namespace braid::sim {

/// How deep commands may run other commands, as `rcload`, `for` and `at` do.
constexpr unsigned maxCommandNesting = 16;
/// How many such commands one line may run.
constexpr uint64_t maxNestedCommands = 1 << 23;
/// How many files of commands one line may run.
constexpr uint64_t maxNestedScripts = 1 << 16;
/// How many commands may wait for their time.
constexpr uint64_t maxScheduledCommands = 1 << 20;

class Console {
public:
  /// Commands print what they read to `out`. Both must outlive this, and this must outlive the
  /// commands that it schedules.
  Console(Simulator &simulator, llvm::raw_ostream &out);

  using Handler = std::function<llvm::Error(Command &)>;

  struct Definition {
    /// Such as `table_delete TABLE HANDLE`.
    llvm::StringRef usage;
    llvm::StringRef summary;
    Handler handler;
  };

  /// The first word of `usage` is the command's name. The strings must outlive this.
  void define(llvm::StringRef usage, llvm::StringRef summary, Handler handler);
  llvm::StringMap<Definition> &definitions() { return commands; }
  llvm::Expected<const Definition *> findCommand(llvm::StringRef name) const;

  /// Runs normalized text up to its first fault. `name` is for messages. `#` starts a comment and
  /// `;` another command, except in quotes. `afterEach` runs after each command.
  llvm::Error runScript(llvm::StringRef text, llvm::StringRef name,
                        llvm::function_ref<llvm::Error()> afterEach = nullptr,
                        unsigned firstLine = 1);
  /// Runs commands on behalf of the current one, which is blamed if they fail.
  llvm::Error execute(llvm::StringRef text);

  /// The same, when the clock reaches `cycle`.
  llvm::Error schedule(Cycle cycle, llvm::StringRef text);

  /// A diagnostic, without a message, that points at the current command.
  Diagnostic here() const { return locate(place.command); }
  unsigned currentLine() const { return place.line; }

  /// Those of `simulator.state()`.
  Names &names();

  Simulator &simulator;
  llvm::raw_ostream &out;
  /// Whether writes say what they did, as at a prompt.
  bool isVerbose = false;
  /// If set, it is given a script's bad commands, and the script goes on, as in simple_switch_CLI.
  std::function<void(Diagnostic)> onBadCommand;

  /// Without these, commands that name a file fail, so a server can run a stranger's script.
  std::function<llvm::Expected<std::string>(llvm::StringRef path)> readFile;
  std::function<llvm::Expected<ImageRef>(llvm::StringRef path)> readImage;

private:
  struct Place {
    llvm::StringRef file;
    unsigned line = 0;
    llvm::StringRef lineText;
    llvm::StringRef command;
  };

  Diagnostic locate(llvm::StringRef part) const;
  llvm::Error dispatch(Command &command);

  llvm::StringMap<Definition> commands;
  Place place;
  unsigned depth = 0;
  uint64_t nestedCommands = 0;
  uint64_t nestedScripts = 0;
  uint64_t scheduledCommands = 0;

  std::optional<Names> currentNames;
  uint64_t namesVersion = 0;
};

/// Gives `error` the place of `where`, unless it has its own.
llvm::Error placeError(llvm::Error error, Diagnostic where);

void addTableCommands(Console &console);
void addProfileCommands(Console &console);
void addCellCommands(Console &console);
void addTrafficCommands(Console &console);
void addRunCommands(Console &console);
void addNplCommands(Console &console);

} // namespace braid::sim
