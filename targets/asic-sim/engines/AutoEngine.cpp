//===- AutoEngine.cpp - Steps at first, and compiles once that pays -------===//

#include "targets/asic-sim/engines/AutoEngine.h"

#include "targets/asic-sim/jit/JitEngine.h"
#include "targets/asic-sim/step/StepEngine.h"

namespace braid::sim {
namespace {

class AutoEngine final : public Engine {
public:
  AutoEngine(const Program &program, SwitchState &state, uint64_t steppedTrips)
      : program(program), state(state), step(makeStepEngine(program, state)),
        tripsLeft(steppedTrips) {}

  uint32_t entryParser() const override { return step->entryParser(); }

  void begin(Trip &trip) override {
    if (jit) [[likely]]
      return jit->begin(trip);
    beginStepping(trip);
  }

  void finish(Trip &trip) override {
    if (steppedUnderWay[trip.gress] == 0) {
      needsFinish = steppedUnderWay[Ingress] + steppedUnderWay[Egress] != 0;
      return;
    }
    --steppedUnderWay[trip.gress];
    step->finish(trip);
  }

  void settle() override { step->settle(); }

  NativePipelines *nativePipelines() override {
    return needsFinish || !jit ? nullptr : jit->nativePipelines();
  }

private:
  [[gnu::noinline]] void beginStepping(Trip &trip) {
    if (tripsLeft-- == 0) {
      startCompiling();
      return begin(trip);
    }
    ++steppedUnderWay[trip.gress];
    step->begin(trip);
  }

  /// Where code cannot be generated or run, stepping goes on.
  void startCompiling() {
    // Compiled trips touch state as they begin, so those before them must have done so.
    step->settle();
    llvm::consumeError(makeJitEngine(program, state, {.compilesAtOnce = true}).moveInto(jit));
  }

  const Program &program;
  SwitchState &state;
  std::unique_ptr<Engine> step;
  std::unique_ptr<Engine> jit;
  uint64_t tripsLeft;
  std::array<uint64_t, 2> steppedUnderWay = {};
};

} // namespace

std::unique_ptr<Engine> makeAutoEngine(const Program &program, SwitchState &state,
                                       uint64_t steppedTrips) {
  return std::make_unique<AutoEngine>(program, state, steppedTrips);
}

} // namespace braid::sim
