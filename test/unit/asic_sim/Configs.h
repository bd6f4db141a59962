//===- Configs.h - Builds configs in code, and runs packets through them --===//

#pragma once

#include "targets/asic-sim/loader/Loader.h"
#include "targets/asic-sim/model/Switch.h"
#include "targets/asic-sim/state/SwitchState.h"

#include <functional>
#include <string>
#include <vector>

namespace braid::sim::test {

v1::Operand sliceOf(v1::Slice::Source source, uint32_t index, uint32_t offset, uint32_t bits);
inline v1::Operand container(uint32_t index, uint32_t bits, uint32_t offset = 0) {
  return sliceOf(v1::Slice::CONTAINER, index, offset, bits);
}
inline v1::Operand packetBits(uint32_t offset, uint32_t bits) {
  return sliceOf(v1::Slice::PACKET, 0, offset, bits);
}
v1::Operand constant(const llvm::APInt &value);
inline v1::Operand constant(uint64_t value, uint32_t bits) {
  return constant(llvm::APInt(bits, value));
}
v1::Operand concat(llvm::ArrayRef<v1::Operand> parts);

v1::Instruction instruction(v1::Opcode opcode, const v1::Operand &destination,
                            llvm::ArrayRef<v1::Operand> sources, uint32_t object = 0);
v1::Condition condition(v1::Opcode opcode, const v1::Operand &left, const v1::Operand &right);

/// Gives every table and state object the blocks that it needs, in the stages that use it.
void assignMemory(v1::Config &config);

using EngineMaker = std::function<std::unique_ptr<Engine>(const Program &, SwitchState &)>;
std::unique_ptr<Engine> stepEngine(const Program &program, SwitchState &state);
std::unique_ptr<Engine> quickJitEngine(const Program &program, SwitchState &state);
/// Optimizes each pipeline after its first trip.
std::unique_ptr<Engine> eagerJitEngine(const Program &program, SwitchState &state);

/// A chip that runs a valid config, and keeps what comes out.
struct Rig final : PacketSink {
  struct Sent {
    uint32_t port;
    std::string hex;
    Cycle cycleIn;
    Cycle cycleOut;
  };

  Rig(const v1::Config &config, const EngineMaker &makeEngine);

  void inject(uint32_t port, llvm::StringRef hex, Cycle cycle = 0);
  /// Sends one packet to port 0, and returns those that leave, in hex with spaces between.
  std::string exchange(llvm::StringRef hex);

  void send(const Departure &departure) override;
  void notify(const Notice &notice, Cycle cycle) override;
  PacketRecorder *recorder() override { return &express; }

  struct Express final : PacketRecorder {
    explicit Express(Rig &rig) : rig(rig) {}
    void sent(const Departure &packet) override {
      ++packets;
      rig.send(packet);
    }

    Rig &rig;
    uint64_t packets = 0;
  } express{*this};

  std::unique_ptr<Program> program;
  std::unique_ptr<SwitchState> state;
  std::unique_ptr<Engine> engine;
  Switch chip;
  std::vector<Sent> sent;
  std::vector<std::pair<Notice, Cycle>> notices;
};

} // namespace braid::sim::test
