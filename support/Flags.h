//===- Flags.h - The command line of every Braid tool ---------------------===//

#pragma once

#include "support/ExitStatus.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/ADT/Twine.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/raw_ostream.h"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace braid {

/// Takes `--flag value`, `--flag=value`, `-x value` and `-xvalue`, and gives every tool `--help`
/// and `--version`. Unlike `llvm::cl` it has no global state and costs nothing at start-up.
///
/// `names` lists a flag's spellings, as in `"-o, --output"`. All strings must outlive the parser.
class FlagParser {
public:
  /// Returns the reason if the value is wrong.
  using Handler = std::function<llvm::Error(llvm::StringRef value)>;

  /// `--help` prints `usage`, the flags and then `epilogue`.
  FlagParser(llvm::StringRef tool, llvm::StringRef usage, llvm::StringRef epilogue = "")
      : tool(tool), usage(usage), epilogue(epilogue) {}

  /// Starts a titled group in the help.
  void section(llvm::StringRef title);
  /// A flag with empty `help` is accepted but not listed.
  void addSwitch(llvm::StringRef names, llvm::StringRef help, std::function<void()> handler);
  void addValue(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                Handler handler);
  void addString(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                 std::string &value);
  /// May be repeated.
  void addList(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
               std::vector<std::string> &values);
  /// `choices` is like `"step|jit"`. The handler is given the index of the one chosen.
  void addChoice(llvm::StringRef names, llvm::StringRef choices, llvm::StringRef help,
                 std::function<void(unsigned index)> handler);
  void addNumber(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                 uint64_t least, uint64_t most, std::function<void(uint64_t)> handler);
  /// `--flag` or `--flag=value`. The handler is given an empty string for the first.
  void addOptionalValue(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                        Handler handler);

  /// Runs the handlers, and collects the other arguments. Returns a status if the tool is to end:
  /// after `--help` or `--version`, or once bad usage has been reported.
  std::optional<ExitStatus> parse(llvm::ArrayRef<const char *> arguments,
                                  std::vector<std::string> &positionals);

  /// Prints `tool: error: message` and where to find help.
  ExitStatus usageError(const llvm::Twine &message) const;
  void printHelp(llvm::raw_ostream &out) const;

private:
  enum class Kind { Section, Switch, Value, OptionalValue };

  struct Flag {
    Kind kind;
    llvm::StringRef names;
    llvm::StringRef valueName;
    llvm::StringRef help;
    Handler handler;
  };

  /// For `--help=json`, from which man pages and shell completions are made.
  void printJson(llvm::raw_ostream &out) const;
  const Flag *find(llvm::StringRef name) const;
  ExitStatus unknownFlag(llvm::StringRef name) const;

  llvm::StringRef tool;
  llvm::StringRef usage;
  llvm::StringRef epilogue;
  std::vector<Flag> flags;
};

/// Such as `0.1.0`.
llvm::StringRef braidVersion();

} // namespace braid
