//===- Pipeline.h - When trips begin and end in one pipeline --------------===//
//
// Trips leave a pipeline in the order in which they entered, so those under
// way are a plain list.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/model/Lists.h"

namespace braid::sim {

class PipelineTimer {
public:
  void configure(const Timing &timing, Gress gress) {
    cyclesPerState = timing.cyclesPerState;
    cycles = timing.pipelines[gress].stageCycles + timing.deparserCycles +
             (gress == Ingress ? timing.managerCycles : 0);
    runsAlone = timing.pipelines[gress].runsAlone || timing.pipelinesExclude;
    parserFreeAt.assign(timing.parsers, 0);
    nextParser = parserFreeAt.data();
  }

  /// Times a trip whose parser has run, and returns when it ends.
  [[gnu::always_inline]] Cycle admit(Trip &trip, Cycle begin) {
    Cycle stagesCycle = std::max(begin + trip.statesVisited * cyclesPerState, stagesOpenAt);
    Cycle end = stagesCycle + cycles;
    Cycle *parser = nextParser;
    *parser++ = stagesCycle;
    if (parser == std::to_address(parserFreeAt.end()))
      parser = parserFreeAt.data();
    openAt = std::max(begin + 1, *parser);
    if (runsAlone) [[unlikely]]
      openAt = end;
    nextParser = parser;
    stagesOpenAt = stagesCycle + 1;
    trip.stagesCycle = stagesCycle;
    trip.endCycle = end;
    return end;
  }

  /// The next trip may begin then.
  Cycle openAt = 0;

private:
  /// The next trip may enter stage 0 then.
  Cycle stagesOpenAt = 0;
  Cycle cyclesPerState = 0;
  /// From stage 0 to the trip's end.
  Cycle cycles = 0;
  bool runsAlone = false;
  /// Parsers are used in turn; each holds its packet until that enters the stages.
  std::vector<Cycle> parserFreeAt;
  Cycle *nextParser = nullptr;
};

struct Pipeline : PipelineTimer {
  void push(Trip &trip) {
    endDue = std::min(endDue, trip.endCycle);
    underWay.push(trip);
  }

  Trip &pop() {
    Trip &trip = underWay.pop();
    endDue = underWay.empty() ? never : underWay.front().endCycle;
    return trip;
  }

  TripList underWay;
  /// When the first of those ends.
  Cycle endDue = never;
  /// Copies sent straight here, which go before ports and queues.
  TripList returning;
  /// When another trip can begin. The event loop keeps this up to date during a run.
  Cycle feedDue = never;
};

} // namespace braid::sim
