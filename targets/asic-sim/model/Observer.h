//===- Observer.h - Hooks for explaining and tracing a run ----------------===//

#pragma once

#include "targets/asic-sim/model/Statistics.h"
#include "targets/asic-sim/model/Trip.h"

namespace braid::sim {

/// Each copy's events come in their order; those of different copies interleave. `Trip::copy` and
/// `TripFacts::packet` tell them apart.
class Observer {
public:
  virtual ~Observer() = default;

  // From the event model.

  /// Comes before the engine sees the trip. A packet's first has `facts.earlierTrips == 0`.
  virtual void tripBegan(const Trip &trip) {}
  /// The trip's sends are known, and none has been acted on.
  virtual void tripEnded(const Trip &trip) {}
  /// A send of copy `parent` made `copy`. The last one that a trip makes keeps the parent's number.
  virtual void copyMade(uint64_t parent, const Send &send, const Trip &copy, Cycle cycle) {}
  /// The queue is `facts.egressPort` and `facts.queue`.
  virtual void enqueued(const Trip &copy, Cycle cycle) {}
  virtual void dequeued(const Trip &copy, Cycle cycle) {}
  virtual void dropped(const Trip &copy, DropCause cause, Cycle cycle) {}
  virtual void sent(const Trip &copy, Cycle cycle) {}

  // From the `step` engine only. Indices are into the lists of the trip's pipeline in the config.

  using Containers = llvm::ArrayRef<uint32_t>;

  /// What the send carried and the inputs are in the containers.
  virtual void containersLoaded(const Trip &trip, Containers containers) {}
  /// `containers` are as the state left them. If `tooShort`, it did nothing.
  virtual void stateVisited(const Trip &trip, uint32_t state, bool tooShort, Containers containers,
                            Cycle cycle) {}

  struct UnitResult {
    uint32_t unit = 0;
    /// As in `Unit.Enable`.
    uint32_t outcome = 0;
    /// Of a match: the index of the entry, the keys, and the action's arguments.
    uint32_t entry = 0;
    llvm::ArrayRef<llvm::APInt> keys;
    llvm::ArrayRef<llvm::APInt> arguments;
  };
  /// `before` is what the stage read; `after` also has the writes of this unit and earlier ones.
  virtual void unitRan(const Trip &trip, const UnitResult &result, Containers before,
                       Containers after, Cycle cycle) {}
};

} // namespace braid::sim
