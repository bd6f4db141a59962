//===- Pipeline.cpp - How packets travel through v1model ------------------===//
//
// Headers are parsed before ingress and deparsed after egress, so between the two they travel as
// fields. Only a clone from ingress starts egress with bytes, which a second parser reads.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-p4/v1model/V1Model.h"

using namespace mlir;

namespace braid::lower_p4 {

using pipe::Content;
using pipe::Destination;
using pipe::InputKind;
using pipe::Next;
using pipe::Side;

/// bmv2 counts time in microseconds.
constexpr uint64_t nanosecondsPerTick = 1000;

/// An older `v1model.p4` lacks some fields. No code can use those, so they get storage of their
/// own.
Field &V1Model::fieldOf(const Place &record, StringRef name) {
  auto type = dyn_cast<p4::RecordType>(record.type);
  if (std::optional<unsigned> position = type ? type.findField(name) : std::nullopt) {
    Place place = out.part(record, *position);
    if (place.isFixed() && isa<IntegerType, p4::EnumType>(place.type) &&
        llvm::is_contained(llvm::seq(1U, 65U), scalarWidth(place.type)))
      return place.field();
    core.error() << "`" << name << "` of the standard metadata must be a number of 1 to 64 bits";
  }
  return out.allocateField("$" + name, 16);
}

static Place parserErrorOf(PipeBuilder &out, const Place &standard) {
  if (cast<p4::RecordType>(standard.type).findField("parser_error"))
    return out.member(standard, "parser_error");
  auto type = p4::EnumType::get(out.getContext(), out.getStringAttr("error"), out.getArrayAttr({}));
  return out.allocate("$parser_error", type, /*isLocal=*/true);
}

bool V1Model::allocateStorage(const Blocks &blocks) {
  SmallVector<p4::ParameterAttr> parameters = p4::parametersOf(blocks.ingress);
  headers = out.allocate("hdr", parameters[0].getType());
  metadata = out.allocate("meta", parameters[1].getType());
  standard = out.allocate("standard_metadata", parameters[2].getType());
  auto record = dyn_cast<p4::RecordType>(standard.type);
  for (StringRef name : {"ingress_port", "egress_spec", "egress_port"})
    if (!record || !record.findField(name)) {
      core.error() << "the standard metadata of `V1Switch` needs the field `" << name << "`";
      return false;
    }
  // `mark_to_drop` takes these for numbers.
  for (StringRef name : {"egress_spec", "mcast_grp"})
    standardField(name);
  if (!isa<p4::EnumType>(parserErrorOf(out, standard).type))
    core.error() << "`parser_error` of the standard metadata must have the type `error`";
  return !core.hasFailed();
}

void V1Model::declareInputs() {
  static constexpr struct {
    Side side;
    StringLiteral field;
    InputKind kind;
    uint64_t divisor = 0;
  } inputs[] = {
      {Side::Ingress, "ingress_port", InputKind::IngressPort},
      {Side::Ingress, "packet_length", InputKind::Length},
      {Side::Ingress, "ingress_global_timestamp", InputKind::IngressTime, nanosecondsPerTick},
      {Side::Egress, "egress_port", InputKind::EgressPort},
      {Side::Egress, "packet_length", InputKind::Length},
      {Side::Egress, "egress_rid", InputKind::Instance},
      {Side::Egress, "enq_qdepth", InputKind::EnqueueDepth},
      {Side::Egress, "deq_qdepth", InputKind::DequeueDepth},
      {Side::Egress, "qid", InputKind::Queue},
      {Side::Egress, "enq_timestamp", InputKind::EnqueueTime, nanosecondsPerTick},
      {Side::Egress, "deq_timedelta", InputKind::QueueDelay, nanosecondsPerTick},
      {Side::Egress, "egress_global_timestamp", InputKind::TripTime, nanosecondsPerTick},
  };
  for (const auto &input : inputs)
    if (Field &field = standardField(input.field); field.op)
      out.input(input.side, field, input.kind, input.divisor);
}

/// What it writes to metadata is lost, as on bmv2.
pipe::ParserOp V1Model::buildCloneParser(p4::ParserOp parser) {
  Place ownMetadata = out.allocate("clone.meta", metadata.type, /*isLocal=*/true);
  Place ownStandard = out.allocate("clone.standard_metadata", standard.type, /*isLocal=*/true);
  pipe::ParserOp built =
      core.buildParser(parser, Side::Egress, {Place(), headers, ownMetadata, ownStandard},
                       parserErrorOf(out, ownStandard));
  if (Field &port = fieldOf(ownStandard, "ingress_port"); port.isRead)
    out.input(Side::Egress, port, InputKind::IngressPort);
  return built;
}

/// Whether the block, or one that it applies, names the field of a record.
static bool mentionsField(Lowering &core, Operation *block, StringRef name) {
  llvm::SetVector<Operation *> reached;
  reached.insert(block);
  bool mentions = false;
  for (size_t next = 0; next < reached.size(); ++next)
    reached[next]->walk([&](Operation *op) {
      if (auto member = dyn_cast<p4::MemberOp>(op))
        mentions |= member.getField() == name;
      else if (auto call = dyn_cast<p4::CallOp>(op))
        reached.insert(core.lookup(call, call.getCalleeAttr()));
    });
  return mentions;
}

void V1Model::lowerPackage(p4::PackageOp main) {
  Blocks blocks{core.blockOf<p4::ParserOp>(main, 0, 4),  core.blockOf<p4::ControlOp>(main, 1, 2),
                core.blockOf<p4::ControlOp>(main, 2, 3), core.blockOf<p4::ControlOp>(main, 3, 3),
                core.blockOf<p4::ControlOp>(main, 4, 2), core.blockOf<p4::ControlOp>(main, 5, 2)};
  if (core.hasFailed() || !allocateStorage(blocks))
    return;
  entry = core.buildParser(blocks.parser, Side::Ingress, {Place(), headers, metadata, standard},
                           parserErrorOf(out, standard));

  Field &length = standardField("packet_length");
  if (mentionsField(core, blocks.egress, "packet_length"))
    growth = &out.allocateField("$growth", length.width);
  core.enterControl(Side::Ingress);
  core.runControl(blocks.verify, {headers, metadata});
  core.runControl(blocks.ingress, {headers, metadata, standard});

  core.enterControl(Side::Egress);
  // A clone from egress may bring some, even if ingress adds none.
  if (growth)
    out.write(length, out.apply<arith::AddIOp>(out.read(length), out.read(*growth)));
  core.runControl(blocks.egress, {headers, metadata, standard});
  if (!core.appliesTable(blocks.update) && !core.appliesTable(blocks.deparser))
    core.enterDeparser(Side::Egress);
  // A clone has the headers that egress left. Values cannot pass from a control to its deparser.
  Datum headersOfClone = out.load(headers);
  bool isInDeparser = isa<pipe::DeparserOp>(out.getInsertionBlock()->getParentOp());
  core.runControl(blocks.update, {headers, metadata});
  core.runControl(blocks.deparser, {Place(), headers});
  if (core.hasFailed())
    return;
  core.enterDeparser(Side::Egress);
  core.emitHeaders();
  if (!isInDeparser)
    headersOfClone = out.load(headers);
  out.setLoc(main.getLoc());
  endEgress(headersOfClone);

  pipe::ParserOp cloneParser;
  if (cloneToEgress[size_t(Side::Ingress)].choice)
    cloneParser = buildCloneParser(blocks.parser);
  core.enterDeparser(Side::Ingress);
  out.setLoc(main.getLoc());
  endIngress(cloneParser);
  declareInputs();
}

//===----------------------------------------------------------------------===//
// The ends of trips
//===----------------------------------------------------------------------===//

void V1Model::forRequest(const Request &request, function_ref<void(const FieldList &)> body) {
  for (auto [index, kept] : llvm::enumerate(request.lists))
    out.ifThen(out.equals(out.read(*request.choice), index + 1), [&] { body(kept); });
}

Value V1Model::isAbsent(const Request &request) {
  return request.choice ? out.equals(out.read(*request.choice), 0) : out.constant(1, 1);
}

Send V1Model::makeSend(Content content, Next next, Path path) {
  Send send{.content = content, .next = next};
  if (Field &type = standardField("instance_type"); type.op)
    send.sets.emplace_back(&type, out.constant(type.width, uint64_t(path)));
  return send;
}

/// As on bmv2, `ingress_port` is metadata like any other, and is 0 unless it is kept.
Send V1Model::makeSendToIngress(Content content, Path path, const FieldList &kept) {
  Send send = makeSend(content, Next::Ingress, path);
  Field &port = standardField("ingress_port");
  send.destination = Destination::Port;
  send.target = out.resize(llvm::is_contained(kept, &port) ? out.read(port) : Value(),
                           std::min(port.width, 32U));
  send.parser = entry;
  send.keeps = kept;
  return send;
}

void V1Model::sendTruncated(Send send) {
  out.ifThen(
      isTruncated ? out.read(*isTruncated) : out.constant(1, 0),
      [&] {
        Send truncated = send;
        truncated.truncate = out.read(*truncatedLength);
        core.send(truncated);
      },
      [&] { core.send(send); });
}

void V1Model::endIngress(pipe::ParserOp cloneParser) {
  auto target = [&](Field &field) {
    return out.resize(out.read(field), std::min(field.width, 32U));
  };
  forRequest(cloneToEgress[size_t(Side::Ingress)], [&](const FieldList &kept) {
    Send send = makeSend(Content::Received, Next::Egress, Path::IngressClone);
    send.destination = Destination::Session;
    send.target = target(*session);
    send.parser = cloneParser;
    send.keeps = kept;
    llvm::erase(send.keeps, &standardField("egress_spec"));
    core.send(send);
  });
  forRequest(cloneToIngress[size_t(Side::Ingress)], [&](const FieldList &kept) {
    core.send(makeSendToIngress(Content::Received, Path::IngressClone, kept));
  });
  forRequest(resubmit, [&](const FieldList &kept) {
    core.send(makeSendToIngress(Content::Received, Path::Resubmitted, kept));
  });

  Field &group = standardField("mcast_grp"), &port = standardField("egress_spec");
  auto forward = [&](Path path, Destination destination, Field &where) {
    Send send = makeSend(Content::Fields, Next::Egress, path);
    send.destination = destination;
    send.target = target(where);
    if (Field &priority = standardField("priority"); priority.lastWrite)
      send.queue = target(priority);
    for (const Place &place : {headers, metadata, standard})
      core.keep(send, place);
    // Egress starts with a packet that is not marked to be dropped.
    llvm::erase(send.keeps, &port);
    for (Field *own : {isTruncated, truncatedLength, growth,
                       path == Path::Normal ? recirculate.choice : nullptr})
      if (own)
        send.keeps.push_back(own);
    core.send(send);
  };
  out.ifThen(isAbsent(resubmit), [&] {
    out.ifThen(
        group.lastWrite ? out.equals(out.read(group), 0) : out.constant(1, 1),
        [&] {
          out.ifThen(out.complement(out.equals(out.read(port), dropPort)),
                     [&] { forward(Path::Normal, Destination::Port, port); });
        },
        [&] { forward(Path::Replicated, Destination::Group, group); });
  });
}

void V1Model::endEgress(const Datum &headersBeforeDeparser) {
  Field &port = standardField("egress_spec");
  forRequest(cloneToEgress[size_t(Side::Egress)], [&](const FieldList &kept) {
    Send send = makeSend(Content::Fields, Next::Egress, Path::EgressClone);
    send.destination = Destination::Session;
    send.target = out.read(*session);
    send.keeps = kept;
    llvm::erase(send.keeps, &port);
    core.keep(send, headers);
    if (growth)
      send.keeps.push_back(growth);
    for (const Leaf &leaf : headersBeforeDeparser.leaves)
      if (leaf.origin && !leaf.isUnchanged())
        send.sets.emplace_back(leaf.origin, out.valueOf(leaf));
    core.send(send);
  });
  forRequest(cloneToIngress[size_t(Side::Egress)], [&](const FieldList &kept) {
    core.send(makeSendToIngress(Content::Deparsed, Path::IngressClone, kept));
  });
  out.ifThen(out.complement(out.equals(out.read(port), dropPort)), [&] {
    forRequest(recirculate, [&](const FieldList &kept) {
      sendTruncated(makeSendToIngress(Content::Deparsed, Path::Recirculated, kept));
    });
    out.ifThen(isAbsent(recirculate), [&] { sendTruncated({}); });
  });
}

} // namespace braid::lower_p4
