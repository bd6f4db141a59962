//===- Run.cpp - One run of braid-sim -------------------------------------===//

#include "tools/braid-sim/Run.h"

#include "support/TextFile.h"
#include "targets/asic-sim/control/RuntimeJson.h"
#include "targets/asic-sim/control/Stf.h"
#include "targets/asic-sim/network/Network.h"
#include "tools/braid-sim/Images.h"
#include "tools/braid-sim/Inputs.h"
#include "tools/braid-sim/Outputs.h"
#include "tools/braid-sim/Prompt.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/SaveAndRestore.h"

using llvm::Error;
using llvm::StringRef;

namespace braid::sim {
namespace {

/// The tutorials name files from the exercise's folder, which is that of the topology or the one
/// above. If the file is in neither, the path is left as it is.
std::string findBeside(StringRef topology, StringRef path) {
  if (llvm::sys::path::is_absolute(path))
    return path.str();
  for (StringRef up : {"", ".."}) {
    llvm::SmallString<128> candidate = llvm::sys::path::parent_path(topology);
    llvm::sys::path::append(candidate, up, path);
    if (llvm::sys::fs::exists(candidate))
      return candidate.str().str();
  }
  return path.str();
}

/// The tutorials name bmv2's `build/NAME.json`; its place is taken by `NAME.braid`.
std::string findProgram(StringRef topology, StringRef path) {
  if (!path.consume_back(".json"))
    return findBeside(topology, path);
  std::string config = findBeside(topology, path.str() + ".braid");
  if (llvm::sys::fs::exists(config))
    return config;
  return findBeside(topology, llvm::sys::path::filename(path).str() + ".braid");
}

class Run {
public:
  explicit Run(const RunOptions &options) : options(options), inputs(options), outputs(options) {}

  Error run();

  bool passed = true;

private:
  Error runSwitch();
  Error runNetwork();
  Error runTest(Console &console);

  Error addSwitch(const std::string &imagePath);
  Error openOutputs(Clock clock);
  Error load(Console &console, const RunOptions::Setup &setup) const;

  const RunOptions &options;
  Inputs inputs;
  llvm::StringMap<ImageRef> images;
  std::vector<std::unique_ptr<Simulator>> simulators;
  std::deque<Console> consoles;
  Outputs outputs;
};

Error Run::addSwitch(const std::string &imagePath) {
  ImageRef &image = images[imagePath];
  if (!image)
    if (Error error = readImage(imagePath).moveInto(image))
      return error;
  auto simulator =
      Simulator::create(image, {.engine = options.engine, .observeStages = options.explains});
  if (!simulator)
    return placeError(simulator.takeError(), {.position = {imagePath}});
  simulators.push_back(std::move(*simulator));
  Console &console = consoles.emplace_back(*simulators.back(), llvm::outs());
  console.readFile = [](StringRef path) { return readTextFile(path); };
  console.readImage = readImage;
  return Error::success();
}

Error Run::openOutputs(Clock clock) {
  return outputs.open(
      {clock, inputs.origin(), options.writesNanoseconds || !inputs.areAllInMicroseconds()});
}

Error Run::load(Console &console, const RunOptions::Setup &setup) const {
  llvm::SaveAndRestore strict(console.onBadCommand);
  if (options.keepsGoing)
    console.onBadCommand = [](Diagnostic fault) {
      fault.severity = Severity::Warning;
      printDiagnostic(fault, llvm::errs());
    };
  llvm::Expected<std::string> text = readTextFile(setup.path);
  if (!text)
    return text.takeError();
  StringRef name = setup.path == "-" ? StringRef("<stdin>") : setup.path;
  return setup.isJson ? loadRuntimeJson(console.simulator, *text, name)
                      : console.runScript(*text, name);
}

Error Run::runTest(Console &console) {
  llvm::Expected<std::string> text = readTextFile(options.stf);
  if (!text)
    return text.takeError();
  StringRef name = options.stf == "-" ? StringRef("<stdin>") : options.stf;
  llvm::Expected<StfReport> report = runStf(console, *text, name, options.checkAllPorts);
  if (!report)
    return report.takeError();
  llvm::outs().flush();
  for (const Diagnostic &diagnostic : report->diagnostics)
    printDiagnostic(diagnostic, llvm::errs());
  passed = report->passed();
  if (passed && !options.isQuiet && llvm::errs().is_displayed())
    llvm::errs() << name << ": passed, with " << report->packetsMatched << " expected packets\n";
  return Error::success();
}

Error Run::runSwitch() {
  if (Error error = addSwitch(options.image))
    return error;
  Console &console = consoles.front();
  Simulator &simulator = console.simulator;
  if (Error error = openOutputs(simulator.clock()))
    return error;
  outputs.watch(simulator, "");

  for (const RunOptions::Setup &setup : options.setups)
    if (Error error = load(console, setup))
      return error;
  if (!options.stf.empty())
    if (Error error = runTest(console))
      return error;
  auto addSource = [&](StringRef place, PacketSource &source) {
    uint32_t port = 0;
    place.getAsInteger(10, port);
    simulator.addSource(port, source);
    return Error::success();
  };
  llvm::cantFail(inputs.start(simulator.clock().toNanoseconds(simulator.now()), addSource));
  if (options.isInteractive)
    passed &= runPrompt(console, /*drains=*/options.captures.empty());
  return simulator.finish();
}

Error Run::runNetwork() {
  StringRef path = options.topology;
  llvm::Expected<std::string> text = readTextFile(path);
  if (!text)
    return text.takeError();
  llvm::Expected<Topology> topology = parseTopology(*text, path);
  if (!topology)
    return topology.takeError();
  if (Error error = openOutputs(Clock()))
    return error;

  std::vector<Simulator *> switches;
  for (const Topology::Switch &node : topology->switches) {
    if (node.program.empty() && options.image.empty())
      return errorAt({path.str()}, "switch `" + node.name +
                                       "` has no `program`, and the command line names no config");
    if (Error error =
            addSwitch(node.program.empty() ? options.image : findProgram(path, node.program)))
      return error;
    switches.push_back(simulators.back().get());
    outputs.watch(*switches.back(), node.name);
  }
  Network network(*topology, switches, std::bind_front(&Outputs::deliver, &outputs));
  for (auto [node, console] : llvm::zip_equal(topology->switches, consoles))
    for (const RunOptions::Setup &setup :
         {RunOptions::Setup{node.commands}, {node.runtimeJson, true}})
      if (!setup.path.empty())
        if (Error error = load(console, {findBeside(path, setup.path), setup.isJson}))
          return error;
  if (Error error = inputs.start(0, std::bind_front(&Network::addSource, &network)))
    return error;
  return network.run();
}

Error Run::run() {
  if (Error error = inputs.open())
    return error;
  if (Error error = options.topology.empty() ? runSwitch() : runNetwork())
    return error;
  if (Error error = inputs.finish())
    return error;
  if (Error error = outputs.commit())
    return error;
  llvm::outs().flush();
  if (!options.captures.empty() && !options.isQuiet)
    outputs.printSummary(llvm::errs());
  return Error::success();
}

Error checkStandardOutput() {
  llvm::outs().flush();
  std::error_code cause = llvm::outs().error();
  llvm::outs().clear_error();
  return cause ? errorAt({"<stdout>"}, "cannot write the file: " + cause.message())
               : Error::success();
}

} // namespace

ExitStatus run(const RunOptions &options) {
  auto current = std::make_unique<Run>(options);
  Error error = current->run();
  bool passed = current->passed;
  current.reset();
  error = llvm::joinErrors(checkStandardOutput(), std::move(error));
  if (!error)
    return passed ? ExitStatus::Success : ExitStatus::BadInput;
  const std::string &subject = options.topology.empty() ? options.image : options.topology;
  printDiagnostic(toDiagnostic(std::move(error), {subject}), llvm::errs());
  return ExitStatus::BadInput;
}

} // namespace braid::sim
