//===- Switch.h - The event-driven model of a whole chip ------------------===//
//
// Ports, arbitration, the timing of both pipelines and the traffic manager.
// What a pipeline does to a packet is the engine's business, so every engine
// sees the same trips in the same cycles. docs/timing.md has the rules.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/model/Engine.h"
#include "targets/asic-sim/model/Observer.h"
#include "targets/asic-sim/model/Statistics.h"

#include "llvm/ADT/FunctionExtras.h"
#include "llvm/Support/Error.h"

#include <memory>

namespace braid::sim {

struct TrafficSettings;

/// A copy that has made this many trips is dropped if it asks for another.
constexpr uint32_t maxTrips = 4096;
/// A longer packet is dropped, on arrival or when it has grown.
constexpr uint32_t maxPacketBytes = 1 << 20;

/// What a copy of a packet counts as, against the limits on copies that loop.
constexpr uint32_t costOfCopy(size_t bytes) { return 1 + bytes / 2048; }

struct Arrival {
  llvm::ArrayRef<uint8_t> bytes;
  /// On the switch's clock. The packet waits if its port is busy then.
  uint64_t nanoseconds = 0;
  /// Every copy of the packet leaves with this.
  uint64_t tag = 0;
};

class PacketSource : public Lookahead {
public:
  virtual ~PacketSource() = default;
  /// False at the end. The bytes need last only until the next call.
  virtual bool next(Arrival &arrival) = 0;
};

struct Departure {
  uint32_t port = 0;
  llvm::ArrayRef<uint8_t> bytes;
  /// When the first bit of the original came in, and when this copy's first bit went out.
  Cycle cycleIn = 0;
  Cycle cycleOut = 0;
  uint64_t tag = 0;
};

class PacketRecorder {
public:
  /// Called in the order of `cycleOut`.
  virtual void sent(const Departure &packet) {}

protected:
  ~PacketRecorder() = default;
};

/// A sink may call `inject`, `schedule` and `stop`. It must leave state to a scheduled action.
class PacketSink {
public:
  virtual ~PacketSink() = default;
  /// Called in the order of `cycleOut`.
  virtual void send(const Departure &departure) = 0;
  /// A digest or a log line.
  virtual void notify(const Notice &notice, Cycle cycle) {}
  /// A sink that never calls the switch may name what takes departures in the place of `send`. It
  /// may then hear of one early: before notices of earlier cycles, or a failure in one.
  virtual PacketRecorder *recorder() { return nullptr; }
};

class Switch {
public:
  /// The engine, settings and sink must outlive their use here.
  Switch(const Timing &timing, Engine &engine, const TrafficSettings &traffic, PacketSink &sink);
  ~Switch();

  void setObserver(Observer *observer);

  /// The source is read one packet ahead of the chip, so memory does not grow with its length.
  void addSource(uint32_t port, PacketSource &source);
  /// Copies one packet, which arrives at `cycle` or now, whichever is later, and after those
  /// injected on that port before it.
  void inject(uint32_t port, llvm::ArrayRef<uint8_t> bytes, Cycle cycle = 0, uint64_t tag = 0);

  using Action = llvm::unique_function<void()>;
  /// Runs `action` first thing in `cycle`, or as soon as can be if that is past. Trips that began
  /// earlier see none of its writes, later ones see all, and it sees all that earlier ones do.
  void schedule(Cycle cycle, Action action);
  /// From `cycle` on packets wait at their ports; `action` runs once the chip is empty.
  void scheduleWhenEmpty(Cycle cycle, Action action);
  /// Changes the program. The chip must be empty, and its clock rate stay the same.
  void load(const Timing &timing, Engine &engine, const TrafficSettings &traffic);

  /// In both directions, in place of the chip's rate; 0 for no time on the wire.
  void setPortRate(uint32_t port, uint64_t bitsPerSecond);

  /// Handles every event up to and including cycle `last`, and moves the clock there. State may be
  /// read and written between runs. Fails if an assertion of the program does.
  llvm::Error runUntil(Cycle last);
  /// Runs until no packet is left and the ports are idle. Actions due after that stay scheduled.
  llvm::Error drain() { return runUntil(never); }
  /// Makes the current run return after this cycle.
  void stop();

  Cycle now() const;
  /// `never` if there is nothing left to do.
  Cycle nextEvent() const;
  /// Whether any is in the chip, or still to arrive.
  bool hasPackets() const;
  Clock clock() const;
  Statistics statistics() const;

private:
  class Model;
  std::unique_ptr<Model> model;
};

} // namespace braid::sim
