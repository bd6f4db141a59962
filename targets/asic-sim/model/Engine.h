//===- Engine.h - What runs a program's pipelines for the event model -----===//

#pragma once

#include "targets/asic-sim/model/Trip.h"

namespace braid::sim {

/// Runs whole trips of one pipeline, with no call through the engine.
struct NativePipeline {
  void run(Trip &trip) {
    --tripsLeft;
    function(&trip, context);
  }

  void (*function)(Trip *trip, void *context) = nullptr;
  void *context = nullptr;
  /// At 0, the next trip must go through `Engine::begin`.
  uint64_t tripsLeft = 0;
};

using NativePipelines = std::array<NativePipeline, 2>;

/// The trips of one pipeline finish in the order in which they began. An engine may do all of a
/// trip's work in `begin`, and then needs nothing else.
class Engine {
public:
  virtual ~Engine() = default;

  /// The ingress parser for packets that arrive on a port.
  virtual uint32_t entryParser() const = 0;

  /// Runs at least the parser, and sets `statesVisited`.
  virtual void begin(Trip &trip) = 0;

  /// After this the trip's sends, deparsed bytes and notices are complete.
  virtual void finish(Trip &trip) {}

  /// Software is about to read or write state: does all that trips under way will do to it.
  virtual void settle() {}
  /// Null unless no trip needs `finish`. Valid until software writes state.
  virtual NativePipelines *nativePipelines() { return nullptr; }

  /// An engine clears this if no trip needs `finish`, now or later.
  bool needsFinish = true;
};

} // namespace braid::sim
