//===- Main.cpp - braid-sim, the simulator --------------------------------===//

#include "support/Flags.h"
#include "tools/braid-sim/Run.h"

#include <sys/resource.h>

using namespace braid;
using namespace braid::sim;
using llvm::StringRef;

namespace {

constexpr llvm::StringLiteral usage = R"(
Usage: braid-sim CONFIG|PIPE.mlir [FLAG...]
       braid-sim [CONFIG] --topology FILE [FLAG...]

Runs a config from braidc on a cycle-accurate model of its chip. Pipe IR runs on
the interpreter, without timing.
)";

constexpr llvm::StringLiteral epilogue = R"(
Exit status: 0 success, 1 bad input or a failed test, 2 bad usage.

Examples:
  braid-sim router.braid --stf router.stf --explain
  braid-sim router.braid --commands routes.txt --in 0@in.pcap --out-dir out
  braid-sim router.braid --topology topology.json --in h1@ping.pcap --stats -
)";

void addInputFlags(FlagParser &flags, RunOptions &options) {
  auto addSetup = [&](bool isJson) {
    return [&options, isJson](StringRef path) {
      options.setups.push_back({path.str(), isJson});
      return llvm::Error::success();
    };
  };
  flags.section("Input");
  flags.addValue("--commands", "FILE", "Run simple_switch_CLI or `lt` commands", addSetup(false));
  flags.addSwitch("--keep-going", "Warn of a bad line in a command file, and skip it",
                  [&] { options.keepsGoing = true; });
  flags.addValue("--entries", "FILE.json", "Load the P4 tutorials' runtime JSON", addSetup(true));
  flags.addString("--stf", "FILE", "Run a test in p4c's STF format", options.stf);
  flags.addSwitch("--check-all-ports", "Fail on packets at ports that the test does not name",
                  [&] { options.checkAllPorts = true; });
  flags.addValue("--in", "PORT@FILE", "Send a pcap or pcapng file into a port, or from a host",
                 [&](StringRef value) -> llvm::Error {
                   auto [place, path] = value.split('@');
                   if (place.empty() || path.empty())
                     return llvm::createStringError("expected PORT@FILE, as in `0@in.pcap`");
                   options.captures.push_back({place.str(), path.str()});
                   return llvm::Error::success();
                 });
  flags.addSwitch("-i, --interactive", "Read commands at a prompt",
                  [&] { options.isInteractive = true; });
  flags.addString("--topology", "FILE", "Run a network, as in the tutorials' topology.json",
                  options.topology);
  flags.addChoice("--engine", "auto|step|jit", "All give the same bytes in the same cycles",
                  [&](unsigned index) { options.engine = static_cast<EngineKind>(index); });
}

void addOutputFlags(FlagParser &flags, RunOptions &options) {
  flags.section("Output");
  flags.addString("--out-dir", "DIR", "Write DIR/PORT.pcap for each port that sends",
                  options.outDir);
  flags.addSwitch("--nanoseconds", "Write nanosecond pcap even if the input is in microseconds",
                  [&] { options.writesNanoseconds = true; });
  flags.addString("--packets-out", "FILE.jsonl", "Write a line for each packet sent",
                  options.packetsOut);
  flags.addString("--events-out", "FILE.jsonl",
                  "Write digests, idle entries and logs here, not to standard output",
                  options.eventsOut);
  flags.addOptionalValue("--explain", "N", "Tell the story of each packet, or of the Nth",
                         [&](StringRef value) -> llvm::Error {
                           options.explains = true;
                           uint64_t number = 0;
                           if (value.empty())
                             return llvm::Error::success();
                           if (value.getAsInteger(10, number) || number == 0)
                             return llvm::createStringError("expected a packet's number, from 1");
                           options.explainedPacket = number;
                           return llvm::Error::success();
                         });
  flags.addString("--trace", "FILE", "Write a timeline that Perfetto opens", options.trace);
  flags.addString("--stats", "FILE.json", "Write throughput, latency, queues, drops and table hits",
                  options.stats);
  flags.addSwitch("-q, --quiet", "Show no progress and no summary",
                  [&] { options.isQuiet = true; });
}

/// Empty if the flags agree with each other.
std::string findConflict(const RunOptions &options) {
  if (!options.topology.empty()) {
    if (!options.setups.empty() || !options.stf.empty() || options.isInteractive)
      return "in a network, each switch takes its entries from `runtime_json` or `cli_input`, and "
             "packets come from `--in`";
    return "";
  }
  if (options.image.empty())
    return "expected a config";
  for (const RunOptions::Capture &capture : options.captures)
    if (uint32_t port = 0; StringRef(capture.place).getAsInteger(10, port))
      return "`--in` expects a port's number, not `" + capture.place + "`";
  return "";
}

/// Each port's pcap file stays open for the whole run.
void allowManyOpenFiles() {
  if (rlimit limit; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

} // namespace

int main(int argc, const char **argv) {
  FlagParser flags("braid-sim", usage, epilogue);
  RunOptions options;
  addInputFlags(flags, options);
  addOutputFlags(flags, options);
  std::vector<std::string> images;
  if (std::optional<ExitStatus> status = flags.parse({argv + 1, argv + argc}, images))
    return int(*status);
  if (images.size() > 1)
    return int(flags.usageError("expected one config, and `" + images[1] + "` is a second"));
  if (!images.empty())
    options.image = images.front();
  if (std::string conflict = findConflict(options); !conflict.empty())
    return int(flags.usageError(conflict));
  allowManyOpenFiles();
  return int(run(options));
}
