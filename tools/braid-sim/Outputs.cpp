//===- Outputs.cpp - All that a run writes --------------------------------===//

#include "tools/braid-sim/Outputs.h"

#include "targets/asic-sim/files/Stats.h"

#include "llvm/Support/FormatVariadic.h"

using llvm::Error;

namespace braid::sim {

/// Commands and stories print to standard output too, and one buffer keeps their lines whole.
static llvm::raw_ostream &streamOf(llvm::StringRef path, AtomicFile &file) {
  return path == "-" ? llvm::outs() : file.stream();
}

Outputs::~Outputs() {
  endTrace();
  for (Watched &watched : switches)
    if (watched.explainer)
      watched.explainer->flush();
}

Error Outputs::open(PcapFolder::Stamps stamps) {
  // The folder comes first, since the other files may be in it.
  if (!options.outDir.empty())
    if (Error error = PcapFolder::create(options.outDir, stamps).moveInto(captures))
      return error;
  for (auto [path, file] : {std::pair(&options.packetsOut, &packetsFile),
                            {&options.eventsOut, &eventsFile},
                            {&options.trace, &traceFile},
                            {&options.stats, &statsFile}})
    if (!path->empty())
      if (Error error = AtomicFile::create(*path).moveInto(*file))
        return error;
  if (packetsFile)
    packets.emplace(streamOf(options.packetsOut, *packetsFile));
  if (traceFile) {
    trace.emplace(streamOf(options.trace, *traceFile));
    trace->objectBegin();
    trace->attribute("displayTimeUnit", "ns");
    trace->attributeBegin("traceEvents");
    trace->arrayBegin();
  }
  return Error::success();
}

void Outputs::endTrace() {
  if (!trace)
    return;
  trace->arrayEnd();
  trace->attributeEnd();
  trace->objectEnd();
  trace.reset();
}

void Outputs::watch(Simulator &simulator, const std::string &name) {
  llvm::raw_ostream &events = eventsFile ? streamOf(options.eventsOut, *eventsFile) : llvm::outs();
  Watched &watched = switches.emplace_back(simulator, name, EventLog(events, name));
  simulator.addListener(watched.events);
  if (options.explains)
    simulator.addObserver(watched.explainer.emplace(
        simulator, llvm::outs(), options.explainedPacket, name.empty() ? "" : name + ": "));
  if (trace)
    simulator.addObserver(watched.tracer.emplace(*trace, simulator.clock(), switches.size(),
                                                 name.empty() ? "switch" : name));
  if (name.empty() && packets)
    simulator.addListener(*packets);
  if (name.empty() && captures)
    simulator.addListener(*captures);
}

void Outputs::deliver(llvm::StringRef node, const Departure &packet) {
  if (packets)
    packets->write(packet, node);
  if (captures)
    captures->write(node, packet);
}

void Outputs::writeStatsFile() {
  llvm::raw_ostream &out = streamOf(options.stats, *statsFile);
  llvm::json::OStream json(out, /*IndentSize=*/2);
  json.object([&] {
    json.attribute("format_version", statsFormatVersion);
    if (options.topology.empty())
      return writeStats(switches.front().simulator, json);
    json.attributeObject("switches", [&] {
      for (Watched &watched : switches)
        json.attributeObject(watched.name, [&] { writeStats(watched.simulator, json); });
    });
  });
  out << '\n';
}

Error Outputs::commit() {
  auto sawIt = [&](const Watched &watched) {
    return watched.simulator.chip().statistics().packetsIn >= options.explainedPacket.value_or(1);
  };
  if (options.explains && llvm::none_of(switches, sawIt))
    printDiagnostic({.severity = Severity::Warning,
                     .message = llvm::formatv("there was no packet {0} to explain",
                                              options.explainedPacket.value_or(1))},
                    llvm::errs());
  endTrace();
  if (statsFile)
    writeStatsFile();
  if (captures)
    if (Error error = captures->commit())
      return error;
  for (AtomicFile *file : {packetsFile.get(), eventsFile.get(), traceFile.get(), statsFile.get()})
    if (file)
      if (Error error = file->commit())
        return error;
  return Error::success();
}

void Outputs::printSummary(llvm::raw_ostream &out) const {
  for (const Watched &watched : switches) {
    Statistics stats = watched.simulator.chip().statistics();
    std::string line = llvm::formatv("{0}: {1} packets in, {2} out, {3} dropped",
                                     watched.name.empty() ? "braid-sim" : watched.name,
                                     stats.packetsIn, stats.packetsOut, stats.dropped());
    for (auto [cause, count] : llvm::enumerate(stats.drops))
      if (count != 0)
        line += llvm::formatv(" ({0} {1})", count, dropCauseName(static_cast<DropCause>(cause)));
    if (stats.packetsOut != 0 && watched.simulator.image()->program())
      line +=
          llvm::formatv("; latency {0} to {1} cycles", stats.latency.min(), stats.latency.max());
    out << line + "\n";
  }
}

} // namespace braid::sim
