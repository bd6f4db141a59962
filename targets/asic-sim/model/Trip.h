//===- Trip.h - One packet's way through one pipeline ---------------------===//

#pragma once

#include "targets/asic-sim/model/Bytes.h"
#include "targets/asic-sim/model/Timing.h"

#include "llvm/ADT/APInt.h"

#include <string>
#include <vector>

namespace braid::sim {

constexpr uint32_t noParser = ~0U;
constexpr uint32_t noTruncation = ~0U;

/// What a trip asks for as it ends. The enums are those of `Send` in config.proto.
struct Send {
  enum class Content : uint8_t { Deparsed, Received, Fields };
  enum class Next : uint8_t { Wire, Ingress, Egress };
  enum class Destination : uint8_t { Direct, Port, Group, Session, Bitmap };
  /// Sums up the sends that the express lane can make: of fields or a deparsed packet to a port's
  /// queue, or of a deparsed packet direct to the wire. Neither is truncated.
  enum class Route : uint8_t { Other, ToQueue, ToWire };

  Content content = Content::Deparsed;
  Next next = Next::Wire;
  Destination destination = Destination::Direct;
  /// Only native code sets it.
  Route route = Route::Other;
  /// The port, group or session.
  uint32_t target = 0;
  uint32_t queue = 0;
  uint32_t parser = noParser;
  uint32_t truncate = noTruncation;
  /// Which of the program's sends this is; only observers read it.
  uint32_t index = 0;
  /// Becomes the next trip's `carried`. Its format is the engine's own.
  Bytes carried;
  /// Bit i % 8 of byte i / 8 is port i.
  Bytes bitmap;
};

/// A message to software. It is delivered as its trip ends, so all engines give the same order.
struct Notice {
  enum class Kind : uint8_t { Digest, Log, Failure };

  Kind kind = Kind::Log;
  uint32_t digest = 0;
  std::vector<llvm::APInt> fields;
  /// Of a log or a failure. A failure stops the run.
  std::string text;
  std::string file;
  uint32_t line = 0;
};

/// `Input.Kind` of config.proto.
enum class Fact : uint8_t {
  IngressPort,
  EgressPort,
  Length,
  Instance,
  Queue,
  EnqueueDepth,
  DequeueDepth,
  IngressTime,
  EnqueueTime,
  QueueDelay,
  TripTime,
};

/// What every copy of a packet inherits.
struct TripFacts {
  /// Packets are numbered from 0 as they enter the chip.
  uint64_t packet = 0;
  /// The source's own mark.
  uint64_t tag = 0;
  Cycle cycleIn = 0;
  Cycle ingressCycle = 0;
  Cycle enqueueCycle = 0;
  Cycle dequeueCycle = 0;
  uint32_t ingressPort = 0;
  uint32_t egressPort = 0;
  uint32_t length = 0;
  uint32_t instance = 0;
  uint32_t queue = 0;
  uint32_t enqueueDepth = 0;
  uint32_t dequeueDepth = 0;
  /// The length to cut to when the packet is next deparsed.
  uint32_t truncate = noTruncation;
  /// The trips that came before this one.
  uint32_t earlierTrips = 0;
};

/// Lets an engine load what later packets will need. No result may depend on it.
class Lookahead {
public:
  /// The packet that comes `distance` after the next, if it is at hand. Those that were shown
  /// before are passed over.
  virtual llvm::ArrayRef<uint8_t> peek(unsigned distance) { return {}; }

protected:
  ~Lookahead() = default;
};

/// Trips are pooled, and keep their buffers from one packet to the next.
struct Trip {
  /// Times are in nanoseconds.
  uint64_t fact(Fact fact, Clock clock = {}) const;

  /// The new send has its default values, and carries nothing.
  Send &addSend() {
    if (sendCount == sends.size()) [[unlikely]]
      makeRoomForSend();
    Send &send = sends[sendCount++];
    send.target = send.queue = send.index = send.carried.size = 0;
    send.route = Send::Route::Other;
    send.parser = noParser;
    send.truncate = noTruncation;
    return send;
  }

  void makeRoomForSend() {
    sends.emplace_back();
    firstSend = sends.data();
  }

  // The model sets these for the engine.

  TripFacts facts;
  Gress gress = Ingress;
  /// The parser to run, or `noParser`.
  uint32_t parser = noParser;
  /// In bits. The engine moves it on as it parses.
  uint32_t position = 0;
  Bytes bytes;
  /// Empty for a packet fresh from a port.
  Bytes carried;
  /// During `Engine::begin` of a packet's first trip: its source, if it has one.
  Lookahead *lookahead = nullptr;
  /// Names this copy of the packet, over all its trips.
  uint64_t copy = 0;
  /// Meters and idle timeouts read this time.
  Cycle beginCycle = 0;
  /// The start of stage 0, and the end of the trip. Known once `Engine::begin` has returned.
  Cycle stagesCycle = 0;
  Cycle endCycle = 0;

  // The engine sets these for the model.

  uint32_t statesVisited = 0;
  /// The parser did not stop, so nothing else ran and the packet is dropped.
  bool parserLooped = false;
  /// The emitted headers and the tail, if a send's content is `Deparsed`.
  Bytes deparsed;
  uint32_t sendCount = 0;
  /// Only the first `sendCount` are in use. There is always room for one.
  std::vector<Send> sends = std::vector<Send>(1);
  /// For generated code, which does not know a vector's layout.
  Send *firstSend = sends.data();
  std::vector<Notice> notices;

  /// The next in whichever of the model's lists holds this trip.
  Trip *link = nullptr;
};

inline uint64_t Trip::fact(Fact fact, Clock clock) const {
  switch (fact) {
  case Fact::IngressPort:
    return facts.ingressPort;
  case Fact::EgressPort:
    return facts.egressPort;
  case Fact::Length:
    return facts.length;
  case Fact::Instance:
    return facts.instance;
  case Fact::Queue:
    return facts.queue;
  case Fact::EnqueueDepth:
    return facts.enqueueDepth;
  case Fact::DequeueDepth:
    return facts.dequeueDepth;
  case Fact::IngressTime:
    return clock.toNanoseconds(facts.ingressCycle);
  case Fact::EnqueueTime:
    return clock.toNanoseconds(facts.enqueueCycle);
  case Fact::QueueDelay:
    return clock.toNanoseconds(facts.dequeueCycle - facts.enqueueCycle);
  case Fact::TripTime:
    return clock.toNanoseconds(beginCycle);
  }
  return 0;
}

} // namespace braid::sim
