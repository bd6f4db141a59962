//===- StepEngine.cpp - The reference engine, one clock cycle at a time ---===//
//
// Many trips are under way at once, each in another stage, and each stage
// runs in the cycle in which the trip reaches it. So state is touched in the
// order of the hardware, and not packet by packet.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/step/StepEngine.h"

#include "targets/asic-sim/step/TripRunner.h"

#include <deque>

namespace braid::sim {
namespace {

class StepEngine final : public Engine {
public:
  StepEngine(Machine machine, Observer *observer) : machine(machine), observer(observer) {}

  uint32_t entryParser() const override { return machine.program.config.entry_parser(); }

  void begin(Trip &trip) override {
    runClockUntil(trip.beginCycle);
    if (idle.empty())
      idle.push_back(&runners.emplace_back(machine, observer));
    TripRunner *runner = idle.back();
    idle.pop_back();
    runner->begin(trip);
    underWay[trip.gress].push_back(runner);
  }

  void finish(Trip &trip) override {
    runClockUntil(trip.endCycle);
    TripRunner *runner = underWay[trip.gress].front();
    underWay[trip.gress].pop_front();
    runner->deparse();
    idle.push_back(runner);
  }

  /// A write travels down the pipeline behind the last trip, so all of them run ahead of it.
  void settle() override { runClockUntil(never); }

private:
  /// Runs the cycles before `end`, skipping those in which no stage starts.
  void runClockUntil(Cycle end) {
    for (Cycle cycle = 0; cycle < end;) {
      Cycle next = never;
      for (const std::deque<TripRunner *> &pipeline : underWay) {
        for (TripRunner *runner : pipeline) {
          if (runner->nextStageCycle() == cycle)
            runner->runStage();
          next = std::min(next, runner->nextStageCycle());
        }
      }
      cycle = next;
    }
  }

  Machine machine;
  Observer *observer;
  std::deque<TripRunner> runners;
  std::vector<TripRunner *> idle;
  /// Oldest first.
  std::array<std::deque<TripRunner *>, 2> underWay;
};

} // namespace

std::unique_ptr<Engine> makeStepEngine(const Program &program, SwitchState &state,
                                       Observer *observer) {
  return std::make_unique<StepEngine>(Machine{program, state}, observer);
}

} // namespace braid::sim
