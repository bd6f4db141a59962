//===- ExpressLane.h - Carries a packet through the chip in one go --------===//
//
// Most packets wait for nothing: one copy goes through ingress, an empty queue
// and egress, to a free wire. Trips end in order, so no later packet can come
// before such a packet at any of those steps. The lane therefore takes all its
// steps at once, each at its own cycle, with no events in between. At the first
// step that is not that simple it leaves the packet in its pipeline, just as
// the event loop would have it.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/model/Datapath.h"

namespace braid::sim {

/// Whether ingress and egress can affect each other only through the traffic manager.
inline bool allowsExpressLane(const Timing &timing) {
  return !timing.pipelinesExclude && !timing.ingressSendsToWire;
}

/// Carries on the trips that are under way, and then new arrivals, up to cycle `last`. No copy may
/// be waiting, in the buffer or for a wire. Returns the cycle of the last drop, or 0.
Cycle runExpressLane(Datapath &datapath, NativePipelines &code, PacketRecorder &recorder,
                     Cycle last);

} // namespace braid::sim
