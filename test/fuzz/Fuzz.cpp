//===- Fuzz.cpp - libFuzzer targets for every reader of input -------------===//
//
// `braid-fuzz --target=NAME [libFuzzer's arguments]`, in the folder that run.py sets up. A target
// takes what it has read one step further, since a reader's job is to let nothing harmful through.
//
//===----------------------------------------------------------------------===//

#include "driver/CommandLine.h"
#include "placement/workbench/TableGraph.h"
#include "proto/ConfigFile.h"
#include "server/Address.h"
#include "support/TextFile.h"
#include "targets/asic-sim/control/Completion.h"
#include "targets/asic-sim/control/RuntimeJson.h"
#include "targets/asic-sim/control/Stf.h"
#include "targets/asic-sim/files/PcapReader.h"
#include "targets/asic-sim/network/Topology.h"
#include "test/fuzz/Mutate.h"
#include "tools/braid-sim/Images.h"

#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/xxhash.h"

#include <google/protobuf/stubs/logging.h>
#include <sys/mman.h>
#include <unistd.h>

using namespace braid;
using llvm::Error;
using llvm::StringRef;

namespace {

llvm::ExitOnError orExit("braid-fuzz: ");
/// The switches that commands are given to. The first has one of each kind of object.
std::vector<sim::ImageRef> switches;
/// The program that chips and solutions are tried on.
std::string sampleProgram;

/// A path that reads as `bytes`, for readers that take one.
std::string pathHolding(StringRef bytes) {
  static int file = memfd_create("input", 0);
  if (ftruncate(file, 0) || pwrite(file, bytes.data(), bytes.size(), 0) != ssize_t(bytes.size()))
    std::abort();
  return "/proc/self/fd/" + std::to_string(file);
}

/// A choice that is the same each time that an input runs.
unsigned choose(StringRef bytes, unsigned choices) { return llvm::xxh3_64bits(bytes) % choices; }

void show(const Diagnostic &diagnostic) { printDiagnostic(diagnostic, llvm::nulls()); }

/// Stops the run if a message says that Braid, and not its input, is at fault.
void expectNone(StringRef message, llvm::ArrayRef<StringRef> signs) {
  if (llvm::any_of(signs, [&](StringRef sign) { return message.contains(sign); })) {
    llvm::errs() << "internal fault: " << message << '\n';
    std::abort();
  }
}

Error sendPackets(llvm::Expected<sim::ImageRef> image, sim::EngineKind engine) {
  if (!image)
    return image.takeError();
  auto simulator = sim::Simulator::create(*image, {engine});
  if (!simulator)
    return simulator.takeError();
  for (auto [size, byte] : {std::pair(80, 0), {80, 1}, {80, 0xff}, {1, 2}})
    (*simulator)->inject(1, std::vector<uint8_t>(size, byte));
  // Packets that loop may take seconds to reach their limits.
  return (*simulator)->runUntil(5000);
}

Error compileAndRun(CompileRequest request) {
  request.useHost = false;
  CompileResult result = compile(request);
  for (const Diagnostic &diagnostic : result.diagnostics) {
    show(diagnostic);
    expectNone(diagnostic.message, {"please report this", "gave a wrong answer"});
    if (request.language != Language::Mlir && request.target != "input")
      expectNone(diagnostic.message,
                 {"' op ", "config: ingress", "config: egress", "config: stage"});
  }
  if (result.status != ExitStatus::Success)
    return Error::success();
  return sendPackets(sim::loadConfig(result.output, "output"), sim::EngineKind::Step);
}

template <Language Source>
Error fuzzProgram(StringRef bytes) {
  CompileRequest request{.mainFile = "input",
                         .files = {{"input", bytes.str()}},
                         .language = Source,
                         .optimize = choose(bytes, 8) != 0,
                         .verifyEach = true,
                         .placer = "ffl"};
  // Saved IR may name its chip, and then only the default does not contradict it.
  if (choose(bytes, 3) != 0 && !bytes.contains("chip = "))
    request.target = "rmt-xl";
  if (choose(bytes, 5) == 0)
    request.reportFiles = {"report.html"};
  if (choose(bytes, 7) < 2 && Source != Language::Npl && !bytes.contains(".program"))
    request.p4RuntimeFiles = {"p4info.txtpb"};
  return compileAndRun(std::move(request));
}

Error fuzzIr(StringRef bytes) {
  // MLIR's own reader of bytecode is not safe, and so runs in a child process.
  if (bytes.starts_with("ML\xefR"))
    return Error::success();
  Error compiled = fuzzProgram<Language::Mlir>(bytes);
  return joinErrors(std::move(compiled),
                    sendPackets(sim::readImage(pathHolding(bytes)), sim::EngineKind::Auto));
}

Error fuzzChip(StringRef bytes) {
  return compileAndRun({.mainFile = "sample.p4",
                        .files = {{"sample.p4", sampleProgram}, {"input", bytes.str()}},
                        .target = "input",
                        .placer = "ffl"});
}

Error fuzzSolution(StringRef bytes) {
  return compileAndRun({.mainFile = "sample.p4",
                        .files = {{"sample.p4", sampleProgram}, {"input", bytes.str()}},
                        .placementFile = "input"});
}

/// The input is the message alone, since no mutation would get past the frame's checksum.
Error fuzzConfig(StringRef bytes) {
  v1::Config config;
  if (!config.ParseFromArray(bytes.data(), bytes.size()))
    return sim::loadConfig(bytes, "input").takeError();
  // Making native code takes far longer than all the rest.
  return sendPackets(sim::loadConfig(encodeConfig(config), "input"),
                     choose(bytes, 16) == 0 ? sim::EngineKind::Jit : sim::EngineKind::Step);
}

/// Normalizes the text first, as every tool does.
template <Error (*Read)(StringRef text)>
Error fuzzText(StringRef bytes) {
  llvm::Expected<std::string> text = normalizeText(bytes.str(), "input");
  return text ? Read(*text) : text.takeError();
}

/// An STF test may hold any command. A first line such as `#7` chooses the switch.
Error readCommands(StringRef text) {
  size_t index = 0;
  text.split('\n').first.substr(1).getAsInteger(10, index);
  auto simulator =
      orExit(sim::Simulator::create(switches[index % switches.size()], {sim::EngineKind::Step}));
  sim::Console console(*simulator, llvm::nulls());
  console.isVerbose = true;
  console.onBadCommand = show;
  console.readImage = [](StringRef path) { return switches[choose(path, switches.size())]; };
  sim::complete(console, text.rsplit('\n').second);
  return sim::runStf(console, text, "input").takeError();
}

Error readEntries(StringRef text) {
  auto simulator = orExit(sim::Simulator::create(switches.front(), {sim::EngineKind::Step}));
  return sim::loadRuntimeJson(*simulator, text, "input");
}

Error readTopology(StringRef text) { return sim::parseTopology(text, "input").takeError(); }

Error fuzzProblem(StringRef bytes) {
  llvm::Expected<placement::Instance> instance = placement::readInstance(pathHolding(bytes));
  if (!instance)
    return instance.takeError();
  llvm::Expected<placement::Problem> problem = placement::makeProblem(*instance, nullptr);
  if (!problem)
    return problem.takeError();
  const char *placer = std::array{"ffd", "ffl", "ffls", "search"}[choose(bytes, 4)];
  auto objective = placement::Objective(choose(bytes, 3));
  if (Error error = placement::solve(*problem, {placer, objective, /*work=*/500}).takeError())
    expectNone(toString(std::move(error)), {"gave a wrong answer"});
  return Error::success();
}

Error fuzzPcap(StringRef bytes) {
  auto reader = sim::PcapReader::open(pathHolding(bytes));
  if (!reader)
    return reader.takeError();
  for (sim::Arrival arrival; (*reader)->next(arrival);)
    llvm::nulls() << llvm::toHex(arrival.bytes) << llvm::toHex((*reader)->peek(1));
  return (*reader)->takeError();
}

/// Each line is an argument. Nothing is run, and no address is used.
Error fuzzFlags(StringRef bytes) {
  std::vector<std::string> lines;
  for (StringRef line : llvm::split(bytes, '\n'))
    lines.push_back(line.str());
  auto arguments = llvm::map_to_vector(lines, [](const std::string &line) { return line.c_str(); });
  FlagParser flags("braidc", "");
  flags.addValue("--server", "HOST:PORT", "",
                 [](StringRef text) { return service::Address::parse(text).takeError(); });
  CompileCommand command;
  parseCompileCommand(flags, arguments, command);
  return Error::success();
}

enum class Form { Text, Config, Bytes };

struct Target {
  llvm::StringLiteral name;
  Error (*run)(StringRef bytes);
  Form form = Form::Text;
};

constexpr Target targets[] = {
    {"p4-14", fuzzProgram<Language::P4_14>},
    {"p4-16", fuzzProgram<Language::P4_16>},
    {"npl", fuzzProgram<Language::Npl>},
    {"ir", fuzzIr},
    {"config", fuzzConfig, Form::Config},
    {"commands", fuzzText<readCommands>},
    {"entries", fuzzText<readEntries>},
    {"chip", fuzzChip},
    {"topology", fuzzText<readTopology>},
    {"problem", fuzzProblem},
    {"solution", fuzzSolution},
    {"pcap", fuzzPcap, Form::Bytes},
    {"flags", fuzzFlags},
};
const Target *chosen;

size_t copyOut(StringRef bytes, char *data, size_t room) {
  return llvm::copy(bytes.take_front(room), data) - data;
}

} // namespace

// libFuzzer chooses these names.
// NOLINTBEGIN(readability-identifier-naming)

extern "C" size_t LLVMFuzzerMutate(char *data, size_t size, size_t room);

extern "C" int LLVMFuzzerInitialize(int *count, char ***arguments) {
  google::protobuf::SetLogHandler(nullptr);
  for (StringRef argument : llvm::ArrayRef(*arguments, *count))
    for (const Target &target : targets)
      if (argument == ("--target=" + target.name).str())
        chosen = &target;
  if (!chosen)
    orExit(llvm::createStringError("give --target=NAME; see docs/fuzzing.md"));
  sampleProgram = orExit(readTextFile("sample.p4"));
  auto nextPath = [] { return "switches/" + std::to_string(switches.size()) + ".braid"; };
  do
    switches.push_back(orExit(sim::loadConfigFile(nextPath())));
  while (chosen->name == "commands" && llvm::sys::fs::exists(nextPath()));
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char *data, size_t size) {
  llvm::handleAllErrors(chosen->run({data, size}), [](std::unique_ptr<llvm::ErrorInfoBase> error) {
    show(toDiagnostic(Error(std::move(error))));
  });
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(char *data, size_t size, size_t room, unsigned seed) {
  fuzz::Random random(seed);
  if (chosen->form == Form::Bytes || random.chance(0.2))
    return LLVMFuzzerMutate(data, size, room);
  if (chosen->form == Form::Text)
    return copyOut(fuzz::mutateText({data, size}, random), data, room);
  v1::Config config;
  config.ParseFromArray(data, size);
  fuzz::mutateMessage(config, random);
  return copyOut(config.SerializeAsString(), data, room);
}

/// libFuzzer asks for this as often as for a mutation, but a splice is far less often valid.
extern "C" size_t LLVMFuzzerCustomCrossOver(const char *first, size_t firstSize, const char *second,
                                            size_t secondSize, char *data, size_t room,
                                            unsigned seed) {
  fuzz::Random random(seed);
  if (chosen->form != Form::Text || random.chance(0.8))
    return 0;
  return copyOut(fuzz::spliceLines({first, firstSize}, {second, secondSize}, random), data, room);
}

// NOLINTEND(readability-identifier-naming)
