//===- OnePacket.cpp - The compiler and the simulator as libraries --------===//
//
// `one-packet PROGRAM HEX` compiles a program, sends it a packet on port 0 and prints what leaves.
//
//===----------------------------------------------------------------------===//

#include "driver/Driver.h"
#include "targets/asic-sim/simulator/Simulator.h"

#include "llvm/ADT/StringExtras.h"

using namespace braid;

namespace {

struct Printer : sim::Listener {
  void sent(const sim::Departure &packet) override {
    llvm::outs() << "port " << packet.port << ": " << llvm::toHex(packet.bytes) << "\n";
  }
};

} // namespace

int main(int argc, char **argv) {
  std::string packet;
  if (argc != 3 || !llvm::tryGetFromHex(argv[2], packet)) {
    llvm::errs() << "usage: one-packet PROGRAM HEX\n";
    return int(ExitStatus::BadUsage);
  }
  CompileRequest request;
  request.mainFile = argv[1];
  CompileResult result = compile(request);
  for (const Diagnostic &diagnostic : result.diagnostics)
    printDiagnostic(diagnostic, llvm::errs());
  if (result.status != ExitStatus::Success)
    return int(result.status);

  llvm::ExitOnError orExit("one-packet: ");
  Printer printer;
  auto simulator = orExit(sim::Simulator::create(orExit(sim::loadConfig(result.output, "config"))));
  simulator->addListener(printer);
  simulator->inject(0, llvm::arrayRefFromStringRef(packet));
  orExit(simulator->finish());
}
