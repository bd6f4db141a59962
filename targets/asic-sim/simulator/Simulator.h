//===- Simulator.h - One switch, as a library -----------------------------===//
//
// Joins an image, its state, an engine and the event model. It touches no file
// and knows no MLIR; control/ drives it from text, and files/ feeds it.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/model/Switch.h"
#include "targets/asic-sim/simulator/Image.h"
#include "targets/asic-sim/simulator/ObserverList.h"
#include "targets/asic-sim/state/SwitchState.h"

namespace braid::sim {

/// Hears what leaves a switch. It may call `inject` and `schedule`, and leaves writes to state to
/// a scheduled action.
class Listener : public PacketRecorder {
public:
  /// A run is faster if no listener reacts. One that only records never uses the simulator, and may
  /// hear of a packet before digests and log lines of earlier cycles.
  enum class Role { Reacts, Records, RecordsNoPackets };

  virtual ~Listener() = default;
  virtual Role role() const { return Role::Reacts; }
  virtual void digested(const v1::Digest &digest, llvm::ArrayRef<llvm::APInt> fields, Cycle cycle) {
  }
  /// No packet has hit the entry for as long as its timeout.
  virtual void wentIdle(const MatchTable &table, uint32_t handle, Cycle cycle) {}
  /// The program printed a line.
  virtual void logged(llvm::StringRef text, Cycle cycle) {}
};

struct SimulatorOptions {
  EngineKind engine = EngineKind::Auto;
  /// Observers also hear from parser states and stages, which takes the `step` engine.
  bool observeStages = false;
};

class Simulator final : private PacketSink, private PacketRecorder {
public:
  static llvm::Expected<std::unique_ptr<Simulator>> create(ImageRef image,
                                                           SimulatorOptions options = {});
  ~Simulator() override;

  void addListener(Listener &listener) { listeners.push_back(&listener); }
  void removeListener(Listener &listener) { std::erase(listeners, &listener); }
  void addObserver(Observer &observer);

  // Packets and time.

  /// As in `Switch`.
  void inject(uint32_t port, llvm::ArrayRef<uint8_t> bytes, Cycle cycle = 0, uint64_t tag = 0);
  void addSource(uint32_t port, PacketSource &source);

  using Action = llvm::unique_function<llvm::Error()>;
  /// As in `Switch`. If the action fails, so does the run.
  void schedule(Cycle cycle, Action action);

  /// Handles every event up to and including cycle `last`, and moves the clock there.
  llvm::Error runUntil(Cycle last);
  /// Runs until no packet is left. Actions due after that stay scheduled.
  llvm::Error drain() { return runUntil(never); }
  /// Runs until no packet and no action is left.
  llvm::Error finish();
  /// Ends the current run, which returns this error.
  void fail(llvm::Error error);

  Cycle now() const { return model->now(); }
  Clock clock() const { return model->clock(); }
  /// Whether a packet or an action is still to come.
  bool hasWork() const { return pendingActions != 0 || model->hasPackets(); }
  Switch &chip() { return *model; }

  // State.

  /// What software reads and writes: that of the staged image, if there is one.
  SwitchState &state() { return *(staged ? staged : running)->state; }
  /// The same, for a holder that may outlast a swap.
  std::shared_ptr<SwitchState> shareState() { return (staged ? staged : running)->state; }
  /// Changes whenever `state` is another object.
  uint64_t stateVersion() const { return stagedCount; }
  /// What packets read and write.
  SwitchState &runningState() { return *running->state; }
  const ImageRef &image() const { return running->image; }
  /// Groups, sessions and queues belong to the chip, and outlast a swap.
  TrafficSettings &traffic() { return running->state->traffic; }

  /// The entry goes idle when no packet has hit it for this long; 0 for never.
  llvm::Error setTimeout(MatchTable &table, uint32_t handle, uint64_t nanoseconds);

  /// Readies another program, with empty state, while this one goes on forwarding.
  llvm::Error stage(ImageRef image);
  /// From now on packets wait at their ports. When the chip is empty the staged program takes over.
  llvm::Error swap();

  /// The last four bytes of a packet that comes in are a CRC, which the program does not see and
  /// each copy leaves with.
  bool framesHaveCrc = false;
  /// The last four bytes of each packet that goes out become the Ethernet CRC of the rest.
  bool generatesCrc = false;

private:
  class CrcStripper;

  /// A CRC that came in and will go out again. Meanwhile its packet's tag names this.
  struct KeptCrc {
    uint64_t tag;
    uint32_t crc;
  };

  void takeOffCrc(llvm::ArrayRef<uint8_t> &frame, uint64_t &tag);
  std::vector<KeptCrc> keptCrcs;

  /// A program with its state.
  struct Instance {
    ImageRef image;
    std::shared_ptr<SwitchState> state;
    std::unique_ptr<Engine> engine;
    Timing timing;
  };

  explicit Simulator(SimulatorOptions options) : options(options) {}

  llvm::Expected<std::unique_ptr<Instance>> instantiate(ImageRef image);
  void takeOver();
  void scheduleIdleCheck();

  void send(const Departure &departure) override;
  void sent(const Departure &packet) override { send(packet); }
  PacketRecorder *recorder() override;
  void sendWithCrc(const Departure &departure);
  void notify(const Notice &notice, Cycle cycle) override;

  SimulatorOptions options;
  std::unique_ptr<Instance> running;
  std::unique_ptr<Instance> staged;
  std::unique_ptr<Switch> model;
  std::vector<Listener *> listeners;
  ObserverList observers;
  std::vector<std::unique_ptr<PacketSource>> adapters;
  std::vector<uint8_t> framed;

  uint64_t stagedCount = 0;
  bool isRunning = false;
  bool isSwapping = false;
  uint64_t pendingActions = 0;
  Cycle lastActionCycle = 0;
  std::optional<llvm::Error> firstFailure;

  /// Of all that were ever set.
  Cycle shortestTimeout = never;
  /// The check that is scheduled; any other is stale.
  Cycle idleCheckCycle = never;
};

} // namespace braid::sim
