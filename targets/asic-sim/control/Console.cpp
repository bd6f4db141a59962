//===- Console.cpp - Drives a simulator from lines of text ----------------===//

#include "targets/asic-sim/control/Console.h"

#include "support/Suggest.h"
#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

#include "llvm/Support/SaveAndRestore.h"

using llvm::Error;
using llvm::StringRef;

namespace braid::sim {
namespace {

constexpr StringRef commandsOfBmv2Alone[] = {
    "get_time_since_epoch", "port_add", "port_remove", "serialize_state", "set_crc16_parameters",
    "set_crc32_parameters", "shell",    "show_ports",  "switch_info",     "write_config_to_file"};

/// Takes the first command off a line. It may be empty.
StringRef takeCommand(StringRef &line) {
  size_t size = 0;
  for (char openQuote = 0; size < line.size(); ++size) {
    char letter = line[size];
    if (openQuote)
      openQuote = letter == openQuote ? '\0' : openQuote;
    else if (letter == '"' || letter == '\'')
      openQuote = letter;
    else if (letter == '#' || letter == ';')
      break;
  }
  StringRef command = line.take_front(size).drop_while(llvm::isSpace);
  while (!command.empty() && llvm::isSpace(command.back()))
    command = command.drop_back();
  line = line.substr(size).starts_with(';') ? line.substr(size + 1) : StringRef();
  return command;
}

} // namespace

Error placeError(Error error, Diagnostic where) {
  if (!error || error.isA<DiagnosticError>())
    return error;
  where.message = toString(std::move(error));
  return llvm::make_error<DiagnosticError>(std::move(where));
}

Console::Console(Simulator &simulator, llvm::raw_ostream &out) : simulator(simulator), out(out) {
  addTableCommands(*this);
  addProfileCommands(*this);
  addCellCommands(*this);
  addTrafficCommands(*this);
  addRunCommands(*this);
  addNplCommands(*this);
}

void Console::define(StringRef usage, StringRef summary, Handler handler) {
  commands[usage.split(' ').first] = {usage, summary, std::move(handler)};
}

llvm::Expected<const Console::Definition *> Console::findCommand(StringRef name) const {
  auto found = commands.find(name);
  if (found == commands.end())
    found = commands.find(name.lower());
  if (found == commands.end() && llvm::is_contained(commandsOfBmv2Alone, name))
    return failure("bmv2's command " + quote(name) + " is not supported");
  if (found == commands.end())
    return failure("unknown command " + quote(name) + didYouMean(name, commands.keys()));
  return &found->second;
}

Names &Console::names() {
  if (!currentNames || namesVersion != simulator.stateVersion()) {
    currentNames.emplace(simulator.state().info());
    namesVersion = simulator.stateVersion();
  }
  return *currentNames;
}

Diagnostic Console::locate(StringRef part) const {
  unsigned column = part.data() - place.lineText.data() + 1;
  return {.position = {place.file.str(), place.line, column, static_cast<unsigned>(part.size())},
          .sourceLine = place.lineText.str()};
}

Error Console::dispatch(Command &command) {
  if (depth == 0)
    nestedCommands = nestedScripts = 0;
  if (depth == maxCommandNesting)
    return failure("commands nest deeper than the limit of " + llvm::Twine(maxCommandNesting));
  if (++nestedCommands > maxNestedCommands)
    return failure("one line runs more than the limit of " + llvm::Twine(maxNestedCommands) +
                   " commands");
  llvm::SaveAndRestore nested(depth, depth + 1);
  const Definition *definition = command.check(findCommand(command.word("a command")));
  return command.ok() ? definition->handler(command) : command.end();
}

Error Console::execute(StringRef text) {
  while (!text.empty()) {
    Command command(*this, takeCommand(text));
    if (command.more())
      if (Error error = dispatch(command))
        return error;
  }
  return Error::success();
}

Error Console::schedule(Cycle cycle, StringRef text) {
  if (scheduledCommands == maxScheduledCommands)
    return failure("more than the limit of " + llvm::Twine(maxScheduledCommands) +
                   " commands are waiting for their time");
  ++scheduledCommands;
  // It keeps its depth, so a file that schedules itself comes to an end.
  simulator.schedule(cycle, [this, text = text.str(), file = place.file.str(), line = place.line,
                             written = place.command.str(), itsDepth = depth] {
    --scheduledCommands;
    llvm::SaveAndRestore outerPlace(place, Place{file, line, written, written});
    llvm::SaveAndRestore outerDepth(depth, itsDepth);
    return placeError(execute(text), here());
  });
  return Error::success();
}

Error Console::runScript(StringRef text, StringRef name, llvm::function_ref<Error()> afterEach,
                         unsigned firstLine) {
  if (depth != 0 && ++nestedScripts > maxNestedScripts)
    return failure("one line runs more than the limit of " + llvm::Twine(maxNestedScripts) +
                   " files");
  llvm::SaveAndRestore outer(place, Place{name, firstLine - 1});
  while (!text.empty()) {
    std::tie(place.lineText, text) = text.split('\n');
    ++place.line;
    for (StringRef line = place.lineText; !line.empty();) {
      place.command = takeCommand(line);
      if (place.command.empty())
        continue;
      Command command(*this, place.command);
      if (Error error = dispatch(command)) {
        Error placed = placeError(std::move(error), locate(command.blamed()));
        // To go on past a limit would repeat the message for each command that is left.
        if (!onBadCommand || (depth != 0 && (nestedCommands > maxNestedCommands ||
                                             nestedScripts > maxNestedScripts)))
          return placed;
        onBadCommand(toDiagnostic(std::move(placed)));
      }
      if (afterEach)
        if (Error error = afterEach())
          return placeError(std::move(error), here());
    }
  }
  return Error::success();
}

} // namespace braid::sim
