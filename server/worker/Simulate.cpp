//===- Simulate.cpp - The method that the simulator answers ---------------===//

#include "server/Messages.h"
#include "server/worker/Handlers.h"
#include "support/TextFile.h"
#include "targets/asic-sim/control/RuntimeJson.h"
#include "targets/asic-sim/control/Stf.h"
#include "targets/asic-sim/files/JsonLines.h"
#include "targets/asic-sim/files/Stats.h"

using llvm::Error;
using llvm::StringRef;

namespace braid::service {
namespace {

/// Collects packets and printed text, and sends them whenever they fill a part.
class Recorder final : public sim::Listener, public llvm::raw_ostream {
public:
  Recorder() : raw_ostream(/*unbuffered=*/true) {}

  void sent(const sim::Departure &departure) override {
    v1::SimulateResponse::Packet &packet = *response.add_packets();
    packet.set_port(departure.port);
    packet.set_data(departure.bytes.data(), departure.bytes.size());
    packet.set_cycle_in(departure.cycleIn);
    packet.set_cycle_out(departure.cycleOut);
    grow(packet.ByteSizeLong() + 4);
  }

  /// Sends what is left, with how the run ended.
  void finish(const v1::SimulateResponse &ending) {
    response.MergeFrom(ending);
    sendReply(response);
  }

private:
  void write_impl(const char *data, size_t size) override {
    printed += size;
    for (StringRef text(data, size); !text.empty(); text = text.substr(partBytes)) {
      response.mutable_output_part()->append(text.take_front(partBytes));
      grow(text.take_front(partBytes).size());
    }
  }
  uint64_t current_pos() const override { return printed; }

  void grow(size_t bytes) {
    if ((unsent += bytes) < partBytes)
      return;
    sendReply(response);
    response.Clear();
    unsent = 0;
  }

  v1::SimulateResponse response;
  size_t unsent = 0;
  uint64_t printed = 0;
};

std::string nameOf(const v1::File &file, StringRef field) {
  return file.path().empty() ? ("<" + field + ">").str() : unescapeText(file.path());
}

/// Calls `use` with the file's normalized text and its name.
Error withText(const v1::File &file, StringRef field,
               llvm::function_ref<Error(StringRef, StringRef)> use) {
  std::string name = nameOf(file, field);
  llvm::Expected<std::string> text = normalizeText(file.content(), name);
  return text ? use(*text, name) : text.takeError();
}

/// A failed test is not an error here: it sets the outcome itself.
Error run(const v1::SimulateRequest &request, Recorder &recorder, v1::SimulateResponse &ending) {
  llvm::Expected<sim::ImageRef> image =
      sim::loadConfig(request.config().content(), nameOf(request.config(), "config"));
  if (!image)
    return image.takeError();
  sim::EventLog events(recorder);
  auto created = sim::Simulator::create(*image, {static_cast<sim::EngineKind>(request.engine())});
  if (!created)
    return created.takeError();
  sim::Simulator &simulator = **created;
  simulator.addListener(recorder);
  simulator.addListener(events);
  sim::Console console(simulator, recorder);

  bool passed = true;
  auto loadEntries = [&](StringRef text, StringRef name) {
    return sim::loadRuntimeJson(simulator, text, name);
  };
  auto runCommands = [&](StringRef text, StringRef name) { return console.runScript(text, name); };
  auto runTest = [&](StringRef text, StringRef name) -> Error {
    auto report = sim::runStf(console, text, name, request.check_all_ports());
    if (!report)
      return report.takeError();
    for (const Diagnostic &diagnostic : report->diagnostics)
      *ending.add_diagnostics() = toMessage(diagnostic);
    passed = report->passed();
    return Error::success();
  };

  for (const v1::File &file : request.entries())
    if (Error error = withText(file, "entries", loadEntries))
      return error;
  for (const v1::File &file : request.commands())
    if (Error error = withText(file, "commands", runCommands))
      return error;
  if (request.has_stf())
    if (Error error = withText(request.stf(), "stf", runTest))
      return error;
  for (const v1::SimulateRequest::Packet &packet : request.packets())
    simulator.inject(packet.port(), llvm::arrayRefFromStringRef(packet.data()), packet.cycle());
  if (Error error = simulator.finish())
    return error;
  if (Error error = withText(request.final_commands(), "final_commands", runCommands))
    return error;

  llvm::raw_string_ostream stats(*ending.mutable_stats_json());
  llvm::json::OStream json(stats);
  json.object([&] { sim::writeStats(simulator, json); });
  ending.set_outcome(passed ? v1::OUTCOME_SUCCESS : v1::OUTCOME_BAD_INPUT);
  return Error::success();
}

} // namespace

Error handleSimulate(v1::SimulateRequest &message) {
  if (!message.has_config())
    return llvm::createStringError("`config` is missing");
  if (!v1::SimulateRequest::Engine_IsValid(message.engine()))
    return llvm::createStringError("`engine` has an unknown value");
  for (const v1::SimulateRequest::Packet &packet : message.packets())
    if (packet.cycle() >> 62)
      return llvm::createStringError("a packet's `cycle` must be below 2^62");
  Recorder recorder;
  v1::SimulateResponse ending;
  if (Error error = run(message, recorder, ending)) {
    ending.set_outcome(v1::OUTCOME_BAD_INPUT);
    *ending.add_diagnostics() =
        toMessage(toDiagnostic(std::move(error), {nameOf(message.config(), "config")}));
  }
  recorder.finish(ending);
  return Error::success();
}

} // namespace braid::service
