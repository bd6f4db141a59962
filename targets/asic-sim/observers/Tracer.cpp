//===- Tracer.cpp - A timeline of a run, for Perfetto ---------------------===//

#include "targets/asic-sim/observers/Tracer.h"

#include "llvm/Support/Format.h"
#include "llvm/Support/FormatVariadic.h"

using llvm::StringRef;

namespace braid::sim {

static std::string queueName(const Trip &copy) {
  return llvm::formatv("port {0} queue {1}", copy.facts.egressPort, copy.facts.queue);
}

Tracer::Tracer(llvm::json::OStream &json, Clock clock, unsigned process, StringRef name)
    : json(json), clock(clock), process(process) {
  event("M", "process_name", 0,
        [&] { json.attributeObject("args", [&] { json.attribute("name", name); }); });
}

void Tracer::event(StringRef phase, StringRef name, Cycle cycle, llvm::function_ref<void()> more) {
  json.object([&] {
    json.attribute("ph", phase);
    json.attribute("name", name);
    json.attribute("pid", process);
    json.attribute("tid", process);
    // In microseconds. A double would print with stray digits.
    json.attributeBegin("ts");
    json.rawValue([&](llvm::raw_ostream &out) {
      uint64_t nanoseconds = clock.toNanoseconds(cycle);
      out << nanoseconds / 1000 << llvm::format(".%03u", unsigned(nanoseconds % 1000));
    });
    json.attributeEnd();
    more();
  });
}

/// Packets overlap in a pipeline, so spans are asynchronous events; those of one name share a
/// track.
void Tracer::span(StringRef name, const Trip &copy, Cycle first, Cycle last) {
  std::string id = "0x" + llvm::utohexstr(++spanCount);
  auto identify = [&] {
    json.attribute("cat", "packet");
    json.attributeObject("id2", [&] { json.attribute("local", id); });
  };
  event("b", name, first, [&] {
    identify();
    json.attributeObject("args", [&] {
      json.attribute("packet", copy.facts.packet + 1);
      json.attribute("ingress_port", copy.facts.ingressPort);
      json.attribute("bytes", copy.facts.length);
      json.attribute("cycles", last - first);
    });
  });
  event("e", name, last, identify);
}

void Tracer::depth(const Trip &copy, uint32_t packets, Cycle cycle) {
  event("C", queueName(copy), cycle,
        [&] { json.attributeObject("args", [&] { json.attribute("packets", packets); }); });
}

void Tracer::tripEnded(const Trip &trip) {
  bool isIngress = trip.gress == Ingress;
  if (trip.facts.earlierTrips == 0)
    span("1 arriving", trip, trip.facts.cycleIn, trip.beginCycle);
  if (trip.stagesCycle != trip.beginCycle)
    span(isIngress ? "2 ingress parser" : "5 egress parser", trip, trip.beginCycle,
         trip.stagesCycle);
  span(isIngress ? "3 ingress pipeline" : "6 egress pipeline", trip, trip.stagesCycle,
       trip.endCycle);
}

void Tracer::enqueued(const Trip &copy, Cycle cycle) {
  depth(copy, copy.facts.enqueueDepth + 1, cycle);
}

void Tracer::dequeued(const Trip &copy, Cycle cycle) {
  depth(copy, copy.facts.dequeueDepth, cycle);
  if (cycle != copy.facts.enqueueCycle)
    span("4 queued", copy, copy.facts.enqueueCycle, cycle);
}

void Tracer::dropped(const Trip &copy, DropCause cause, Cycle cycle) {
  span(("dropped: " + dropCauseName(cause)).str(), copy, cycle, cycle);
}

void Tracer::sent(const Trip &copy, Cycle cycle) {
  span("sent on port " + std::to_string(copy.facts.egressPort), copy, cycle, cycle);
}

} // namespace braid::sim
