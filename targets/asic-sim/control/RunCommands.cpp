//===- RunCommands.cpp - Commands for packets, time, files and help -------===//

#include "targets/asic-sim/control/Console.h"
#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

#include "llvm/Support/Path.h"

using llvm::Error;
using llvm::StringRef;

namespace braid::sim {
namespace {

Error sendPacket(Command &command) {
  uint32_t port = command.number("a port");
  std::vector<uint8_t> bytes = command.check(parseHexBytes(command.rest()));
  if (Error error = command.end())
    return error;
  command.simulator.inject(port, bytes);
  return Error::success();
}

Error wait(Command &command) {
  Simulator &simulator = command.simulator;
  Cycle last = command.more() ? simulator.now() + command.time() : never;
  if (last != never && last > maxCycle)
    command.fail("that is past the limit of " + llvm::Twine(maxCycle) + " cycles");
  if (Error error = command.end())
    return error;
  return simulator.runUntil(last);
}

Error schedule(Command &command) {
  Console &console = command.console;
  Cycle cycle = command.time();
  StringRef text = command.peek();
  command.check(console.findCommand(command.word("a command")));
  command.rest();
  if (Error error = command.end())
    return error;
  return console.schedule(cycle, text);
}

Error printTime(Command &command) {
  if (Error error = command.end())
    return error;
  Cycle now = command.simulator.now();
  command.out << "cycle " << now << ", " << command.simulator.clock().toNanoseconds(now) << " ns\n";
  return Error::success();
}

/// A relative path starts at the folder of the file that names it.
std::string readPath(Command &command, bool canRead) {
  StringRef path = command.word("a file");
  if (!canRead)
    command.fail("commands cannot read files here");
  if (llvm::sys::path::is_absolute(path))
    return path.str();
  llvm::SmallString<128> joined(command.console.here().position.file);
  llvm::sys::path::remove_filename(joined);
  llvm::sys::path::append(joined, path);
  return joined.str().str();
}

Error runFile(Command &command) {
  Console &console = command.console;
  std::string path = readPath(command, bool(console.readFile));
  std::string text = command.ok() ? command.check(console.readFile(path)) : "";
  if (Error error = command.end())
    return error;
  return console.runScript(text, path);
}

Error stageConfig(Command &command) {
  Console &console = command.console;
  std::string path = readPath(command, bool(console.readImage));
  ImageRef image = command.ok() ? command.check(console.readImage(path)) : nullptr;
  if (Error error = command.end())
    return error;
  return command.simulator.stage(std::move(image));
}

Error swapConfigs(Command &command) {
  if (Error error = command.end())
    return error;
  return command.simulator.swap();
}

Error resetState(Command &command) {
  if (Error error = command.end())
    return error;
  return command.simulator.state().reset();
}

template <NameIndex Names::*List>
Error show(Command &command) {
  if (Error error = command.end())
    return error;
  for (StringRef name : (command.console.names().*List).all())
    command.out << name << '\n';
  return Error::success();
}

Error help(Command &command) {
  StringRef prefix = command.more() ? command.word("a command") : "";
  if (Error error = command.end())
    return error;
  std::map<StringRef, StringRef> lines;
  for (const auto &entry : command.console.definitions())
    if (entry.first().starts_with_insensitive(prefix))
      lines[entry.second.usage] = entry.second.summary;
  if (lines.empty())
    return failure("no command starts with " + quote(prefix));
  for (auto [usage, summary] : lines)
    command.out << usage << "\n    " << summary << '\n';
  return Error::success();
}

} // namespace

void addRunCommands(Console &console) {
  console.define("packet PORT HEX", "Send a packet", sendPacket);
  console.define("wait [TIME]", "Run for so long, or until the chip has drained", wait);
  console.define("at TIME COMMAND", "Run a command when the clock reaches that time", schedule);
  console.define("get_time_elapsed", "Print the time", printTime);
  console.define("rcload FILE", "Run a file of commands", runFile);
  console.define("load_new_config_file FILE", "Stage a config; later commands write its state",
                 stageConfig);
  console.define("swap_configs", "Change to the staged config between packets", swapConfigs);
  console.define("reset_state", "Undo all writes", resetState);
  console.define("show_tables", "List the tables", show<&Names::tables>);
  console.define("show_profiles", "List the action profiles", show<&Names::profiles>);
  console.define("show_counters", "List the counters", show<&Names::counters>);
  console.define("show_meters", "List the meters", show<&Names::meters>);
  console.define("show_registers", "List the registers", show<&Names::registers>);
  console.define("show_pvs", "List the parser value sets", show<&Names::valueSets>);
  console.define("help [PREFIX]", "Describe the commands", help);
}

} // namespace braid::sim
