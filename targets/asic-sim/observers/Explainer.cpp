//===- Explainer.cpp - A packet's story, in the program's own terms -------===//

#include "targets/asic-sim/observers/Explainer.h"

#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/loader/Loader.h"
#include "targets/asic-sim/loader/Operands.h"

#include "llvm/Support/FormatVariadic.h"

using llvm::formatv;
using llvm::StringRef;
using llvm::Twine;

namespace braid::sim {
namespace {

constexpr unsigned detailIndent = 28;

StringRef nameOf(Gress gress) { return gress == Ingress ? "ingress" : "egress"; }

std::string describePacket(llvm::ArrayRef<uint8_t> bytes) {
  constexpr size_t shownBytes = 64;
  return formatv("{0} bytes: {1}{2}", bytes.size(), llvm::toHex(bytes.take_front(shownBytes), true),
                 bytes.size() > shownBytes ? "..." : "");
}

std::string describeSend(const Send &send, const TripFacts &facts) {
  if (send.next == Send::Next::Wire)
    return formatv("goes to the wire of port {0}", facts.egressPort);
  if (send.next == Send::Next::Ingress)
    return send.content == Send::Content::Received   ? "is resubmitted to ingress"
           : send.content == Send::Content::Deparsed ? "is recirculated to ingress"
                                                     : "goes round ingress again";
  switch (send.destination) {
  case Send::Destination::Direct:
    return "goes straight to egress";
  case Send::Destination::Port:
    return formatv("goes to port {0}", send.target);
  case Send::Destination::Group:
    return formatv("goes to multicast group {0}", send.target);
  case Send::Destination::Session:
    return formatv("goes to mirror session {0}", send.target);
  case Send::Destination::Bitmap:
    return "goes to a bitmap of ports";
  }
  return "";
}

/// Groups of operands that are read together. A result that only feeds a temporary may be work
/// that the compiler did ahead of a branch, so it does not count as the program's read.
llvm::SmallVector<OperandList> readsOf(const v1::Unit &unit, const Observer::UnitResult &result,
                                       const FieldIndex &fields) {
  if (unit.has_gateway())
    return {operandsRead(unit.gateway())};
  llvm::SmallVector<OperandList> reads(1);
  for (const v1::Operand &key : unit.match().keys())
    reads.front().push_back(&key);
  const v1::Word &word =
      unit.has_match() ? unit.match().words(static_cast<int>(result.outcome / 2)) : unit.step();
  for (const v1::Instruction &instruction : word.instructions())
    if (!instruction.has_destination() || fields.isNamed(instruction.destination(), result.unit))
      reads.push_back(operandsRead(instruction));
  return reads;
}

} // namespace

Explainer::Layout::Layout(const v1::Pipeline &config)
    : config(config), fields(config), testedBits(config.container_bits_size()) {
  for (const v1::Send &send : config.deparser().sends())
    for (const v1::Operand *operand : operandsRead(send.condition()))
      forEachContainerSlice(
          *operand, [&](const v1::Slice &slice) { testedBits[slice.index()] |= maskOf(slice); });
}

Explainer::Explainer(Simulator &simulator, llvm::raw_ostream &out, std::optional<uint64_t> wanted,
                     std::string label)
    : simulator(simulator), out(out), wanted(wanted), label(std::move(label)) {}

//===----------------------------------------------------------------------===//
// Stories and their lines
//===----------------------------------------------------------------------===//

Explainer::Story *Explainer::storyOf(const Trip &trip) {
  return wanted && *wanted != trip.facts.packet + 1 ? nullptr : &stories[trip.facts.packet];
}

Explainer::Copy *Explainer::copyOf(const Trip &trip) {
  Story *story = storyOf(trip);
  if (!story)
    return nullptr;
  auto [found, isNew] = story->live.try_emplace(trip.copy, story->copies.size());
  if (isNew)
    story->copies.push_back({formatv("  copy {0}:\n", story->copies.size())});
  if (isNew && found->second == 0)
    story->copies.front().text = formatv("{0}packet {1} arrives on port {2} in cycle {3}, {4}\n",
                                         label, trip.facts.packet + 1, trip.facts.ingressPort,
                                         trip.facts.cycleIn, describePacket(trip.bytes.view()));
  return &story->copies[found->second];
}

void Explainer::print(const Story &story) {
  // Names come from the user's files, and must not reach a terminal as commands.
  for (const Copy &copy : story.copies)
    for (char letter : copy.text)
      out << (letter != '\n' && std::iscntrl(static_cast<unsigned char>(letter)) ? '?' : letter);
  out << '\n';
}

void Explainer::finishCopy(const Trip &copy) {
  Story &story = *storyOf(copy);
  story.live.erase(copy.copy);
  if (!story.live.empty())
    return;
  print(story);
  stories.erase(copy.facts.packet);
}

void Explainer::flush() {
  for (const Story &story : llvm::make_second_range(stories))
    print(story);
  stories.clear();
}

std::string Explainer::placeOf(const v1::Origin &origin) const {
  if (origin.line() == 0 || origin.file() >= static_cast<uint32_t>(config->source_files_size()))
    return "";
  return formatv("  ({0}:{1})", config->source_files(static_cast<int>(origin.file())),
                 origin.line());
}

void Explainer::tell(Copy &copy, Cycle cycle, StringRef where, const Twine &what,
                     const v1::Origin *origin) const {
  copy.text += formatv("  cycle {0,-6} {1,-10} {2}{3}\n", cycle, where, what.str(),
                       origin ? placeOf(*origin) : "");
}

void Explainer::tellDetail(Copy &copy, const Twine &what) {
  copy.text += std::string(detailIndent, ' ') + what.str() + '\n';
}

//===----------------------------------------------------------------------===//
// The event model
//===----------------------------------------------------------------------===//

void Explainer::tripBegan(const Trip &trip) {
  if (image != simulator.image()) {
    image = simulator.image();
    config = image->program() ? &image->program()->config : nullptr;
    if (config) {
      layouts[Ingress].emplace(config->ingress());
      layouts[Egress].emplace(config->egress());
    }
  }
  if (Copy *copy = copyOf(trip)) {
    copy->decider.clear();
    tell(*copy, trip.beginCycle, nameOf(trip.gress), "begins");
  }
}

void Explainer::tripEnded(const Trip &trip) {
  Copy *copy = copyOf(trip);
  if (!copy)
    return;
  for (const Notice &notice : trip.notices) {
    if (notice.kind == Notice::Kind::Digest)
      tell(*copy, trip.endCycle, "deparser",
           "sends digest " + image->controlPlane().digests(static_cast<int>(notice.digest)).name());
    else
      tell(*copy, trip.endCycle, "deparser",
           (notice.kind == Notice::Kind::Log ? "logs: " : "fails: ") + notice.text);
  }
}

void Explainer::copyMade(uint64_t parent, const Send &send, const Trip &trip, Cycle cycle) {
  Copy *copy = copyOf(trip);
  if (!copy)
    return;
  if (Story &story = *storyOf(trip); parent != trip.copy)
    tell(story.copies[story.live.lookup(parent)], cycle, "deparser",
         formatv("makes copy {0}", story.live.lookup(trip.copy)));
  const v1::Origin *origin = nullptr;
  if (config)
    origin = &layouts[trip.gress]->config.deparser().sends(static_cast<int>(send.index)).origin();
  tell(*copy, cycle, "deparser", describeSend(send, trip.facts), origin);
}

void Explainer::dequeued(const Trip &trip, Cycle cycle) {
  const TripFacts &facts = trip.facts;
  if (Copy *copy = copyOf(trip))
    tell(*copy, cycle, "queue",
         formatv("leaves queue {0} of port {1}, after {2} cycles behind {3} packets", facts.queue,
                 facts.egressPort, cycle - facts.enqueueCycle, facts.enqueueDepth));
}

void Explainer::dropped(const Trip &trip, DropCause cause, Cycle cycle) {
  Copy *copy = copyOf(trip);
  if (!copy)
    return;
  tell(*copy, cycle, "dropped", describeDropCause(cause));
  if (cause == DropCause::QueueFull)
    tellDetail(*copy, formatv("queue {0} of port {1}", trip.facts.queue, trip.facts.egressPort));
  if (config && (cause == DropCause::IngressProgram || cause == DropCause::EgressProgram))
    tellDetail(*copy, copy->decider.empty() ? "nothing in this trip chose to send it"
                                            : "decided by " + copy->decider);
  finishCopy(trip);
}

void Explainer::sent(const Trip &trip, Cycle cycle) {
  Copy *copy = copyOf(trip);
  if (!copy)
    return;
  tell(*copy, cycle, "sent",
       formatv("on port {0}, {1} cycles after it arrived", trip.facts.egressPort,
               cycle - trip.facts.cycleIn));
  tellDetail(*copy, describePacket(trip.bytes.view()));
  finishCopy(trip);
}

//===----------------------------------------------------------------------===//
// Parser states and stages
//===----------------------------------------------------------------------===//

void Explainer::containersLoaded(const Trip &trip, Containers containers) {
  if (Copy *copy = copyOf(trip))
    copy->containers = containers.vec();
}

void Explainer::noteChanges(Copy &copy, const Layout &layout, Containers after,
                            std::optional<uint32_t> unit, const Twine &actor) {
  for (const v1::FieldName *field : layout.fields.changed(copy.containers, after, unit)) {
    std::string value = formatValue(FieldIndex::valueOf(field->location(), after));
    if (unit)
      value += ", was " + formatValue(FieldIndex::valueOf(field->location(), copy.containers));
    tellDetail(copy, field->name() + " = " + value);
  }
  for (auto [old, now, tested] : llvm::zip_equal(copy.containers, after, layout.testedBits))
    if ((old ^ now) & tested)
      copy.decider = actor.str();
  copy.containers = after.vec();
}

void Explainer::stateVisited(const Trip &trip, uint32_t index, bool tooShort, Containers containers,
                             Cycle cycle) {
  Copy *copy = copyOf(trip);
  if (!copy)
    return;
  const Layout &layout = *layouts[trip.gress];
  const v1::ParserState &state = layout.config.states(static_cast<int>(index));
  std::string actor = "state " + state.name();
  tell(*copy, cycle, "parser", actor + (tooShort ? ": the packet is too short" : ""),
       &state.origin());
  noteChanges(*copy, layout, containers, std::nullopt, actor + placeOf(state.origin()));
}

std::string Explainer::describeMatch(const v1::Unit &unit, const UnitResult &result) const {
  const v1::Table &table = config->control_plane().tables(static_cast<int>(unit.match().table()));
  std::string call =
      formatCall(table.actions(static_cast<int>(result.outcome / 2)), result.arguments);
  if (result.outcome % 2 != 0)
    return formatv("table {0}: hit entry {1}, action {2}", table.name(), result.entry, call);
  return formatv("table {0}: miss, action {1}", table.name(), call);
}

void Explainer::unitRan(const Trip &trip, const UnitResult &result, Containers before,
                        Containers after, Cycle cycle) {
  Copy *copy = copyOf(trip);
  if (!copy)
    return;
  const Layout &layout = *layouts[trip.gress];
  const v1::Unit &unit = layout.config.units(static_cast<int>(result.unit));
  std::string actor = unit.has_match() ? describeMatch(unit, result) : "statements";
  if (unit.has_gateway())
    actor = "if " + layout.fields.describe(unit.gateway(), before, result.unit) +
            (result.outcome ? ": true" : ": false");
  size_t start = copy->text.size();
  tell(*copy, cycle, "stage " + std::to_string(unit.stage()), actor, &unit.origin());
  size_t headlineEnd = copy->text.size();

  if (unit.has_match()) {
    const v1::Table &table = config->control_plane().tables(static_cast<int>(unit.match().table()));
    for (auto [key, value] : llvm::zip(table.keys(), result.keys))
      tellDetail(*copy, "key " + key.name() + " is " + formatValue(value));
  }
  FieldIndex::Fields invalid;
  for (const OperandList &operands : readsOf(unit, result, layout.fields))
    invalid.insert_range(layout.fields.invalidReads(operands, before, result.unit));
  for (const v1::FieldName *field : invalid)
    tellDetail(*copy, "warning: reads " + field->name() + ", whose header is invalid");
  noteChanges(*copy, layout, after, result.unit, actor + placeOf(unit.origin()));
  // A step that touched only the compiler's temporaries is no part of the story.
  if (unit.has_step() && copy->text.size() == headlineEnd)
    copy->text.resize(start);
}

} // namespace braid::sim
