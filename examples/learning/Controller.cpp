//===- Controller.cpp - Learns MAC addresses from digests -----------------===//
//
//   braidc learning.p4 && learning-controller learning.braid
//
// learning.h is the output of `braidc learning.p4 --emit api`.
//
//===----------------------------------------------------------------------===//

#include "examples/learning/learning.h"

#include "llvm/Support/FormatVariadic.h"

using namespace braid;
using llvm::Error;
namespace tables = learning_api::tables;

namespace {

constexpr uint32_t floodGroup = 1;
/// How long a digest takes to reach software.
constexpr sim::Cycle reactionCycles = 2'000;
constexpr uint64_t agingNanoseconds = 1'000'000;

class Controller {
public:
  explicit Controller(learning_api::Switch &device) : device(device) {
    device.sighting.subscribe([this](const auto &seen) { return learn(seen); }, reactionCycles);
    device.sources.onIdle([this](uint32_t handle) { return forget(handle); });
  }

private:
  Error learn(const learning_api::digests::sighting &seen) {
    // More frames may have been reported while the first digest was on its way.
    if (device.sources.find({seen.address}))
      return Error::success();
    llvm::Expected<uint32_t> source =
        device.sources.add({seen.address}, tables::sources::NoAction{});
    if (!source)
      return source.takeError();
    llvm::Expected<uint32_t> destination =
        device.destinations.add({seen.address}, tables::destinations::forward{.port = seen.port});
    if (!destination)
      return destination.takeError();
    stations[*source] = {seen.address.get(), *destination};
    llvm::outs() << llvm::formatv("learned {0:x-12} on port {1}\n", seen.address.get(),
                                  seen.port.get());
    return device.sources.setTimeout(*source, agingNanoseconds);
  }

  Error forget(uint32_t source) {
    Station station = stations[source];
    llvm::outs() << llvm::formatv("forgot {0:x-12}\n", station.address);
    return llvm::joinErrors(device.sources.erase(source),
                            device.destinations.erase(station.destination));
  }

  struct Station {
    uint64_t address;
    uint32_t destination;
  };

  learning_api::Switch &device;
  /// By their handles in `sources`.
  std::map<uint32_t, Station> stations;
};

class Printer : public sim::Listener {
  void sent(const sim::Departure &packet) override {
    llvm::outs() << "  out on port " << packet.port << '\n';
  }
};

/// Host N is on port N, and its address is 02:00:00:00:00:0N.
Error sendFrame(sim::Simulator &simulator, uint8_t from, uint8_t to, sim::Cycle pause) {
  llvm::outs() << llvm::formatv("host {0:d} sends to host {1:d}\n", from, to);
  simulator.inject(from, {2, 0, 0, 0, 0, to, 2, 0, 0, 0, 0, from, 0x88, 0xb5});
  return simulator.runUntil(simulator.now() + pause);
}

} // namespace

int main(int argc, const char **argv) {
  if (argc != 2) {
    llvm::errs() << "usage: learning-controller learning.braid\n";
    return 2;
  }
  llvm::ExitOnError check;
  auto simulator = check(sim::Simulator::create(check(sim::loadConfigFile(argv[1]))));
  auto device = check(api::attach<learning_api::Switch>(*simulator));
  check(simulator->traffic().multicast.createGroup(floodGroup, {{1}, {2}, {3}}));
  Controller controller(*device);
  Printer printer;
  simulator->addListener(printer);

  sim::Cycle aging = simulator->clock().toCycles(agingNanoseconds);
  check(sendFrame(*simulator, 1, 2, aging / 100));
  check(sendFrame(*simulator, 2, 1, aging / 100));
  check(sendFrame(*simulator, 1, 2, 2 * aging));
  check(sendFrame(*simulator, 1, 2, aging / 100));
}
