//===- Pipeline.cpp - The packet paths of PSA -----------------------------===//

#include "passes/lower-p4/psa/Psa.h"

using namespace mlir;

namespace braid::lower_p4 {

using pipe::Content;
using pipe::Destination;
using pipe::InputKind;
using pipe::Next;
using pipe::Side;

static Type parameterType(Operation *block, unsigned position) {
  return p4::valueType(block->getRegion(0).getArgument(position).getType());
}

//===----------------------------------------------------------------------===//
// What the include file declares, which may be the user's own
//===----------------------------------------------------------------------===//

bool Psa::findBlocks(p4::PackageOp main) {
  for (auto [half, position] : {std::pair(&ingress, 0U), std::pair(&egress, 2U)}) {
    ArrayAttr arguments = main.getArguments();
    auto pipeline = dyn_cast_or_null<p4::PackageOp>(
        position < arguments.size() ? core.lookup(main, arguments[position]) : nullptr);
    if (!pipeline) {
      core.error() << "argument " << position + 1 << " of `PSA_Switch` must be a pipeline";
      return false;
    }
    half->parser = core.blockOf<p4::ParserOp>(pipeline, 0, half == &ingress ? 6 : 7);
    half->control = core.blockOf<p4::ControlOp>(pipeline, 1, 4);
    half->deparser = core.blockOf<p4::ControlOp>(pipeline, 2, 7);
  }
  return !core.hasFailed();
}

uint32_t Psa::constantNamed(p4::PackageOp main, StringRef name) {
  auto constants = main->getAttrOfType<DictionaryAttr>("constants");
  auto number = constants ? constants.getAs<IntegerAttr>(name) : nullptr;
  if (number && number.getValue().isIntN(32))
    return number.getValue().getZExtValue();
  core.error(main.getLoc()) << "`psa.p4` must declare `" << name << "`, of at most 32 bits";
  return 0;
}

bool Psa::hasFields(Type type, ArrayRef<StringRef> names) {
  // Fields start as zero, so these must be the first members of their types.
  static constexpr std::pair<StringLiteral, StringLiteral> enums[] = {{"packet_path", "NORMAL"},
                                                                      {"parser_error", "NoError"}};
  auto record = dyn_cast<p4::RecordType>(type);
  for (StringRef name : names) {
    std::optional<unsigned> position = record ? record.findField(name) : std::nullopt;
    Type field = position ? record.getFields()[*position].getType() : Type();
    const auto *row = llvm::find_if(enums, [&](auto known) { return known.first == name; });
    bool fits = false;
    if (auto members = dyn_cast_or_null<p4::EnumType>(field))
      fits = row != std::end(enums) && members.findMember(row->second) == 0U;
    else if (auto number = dyn_cast_or_null<IntegerType>(field))
      fits = row == std::end(enums) && number.getWidth() >= 1 &&
             number.getWidth() <= (name.ends_with("timestamp") ? 64U : 32U);
    if (!fits) {
      core.error() << "the standard metadata of `PSA_Switch` needs the field `" << name
                   << "`, as the specification declares it";
      return false;
    }
  }
  return true;
}

bool Psa::allocateStorage() {
  auto allocate = [&](const Twine &name, Operation *block, unsigned position) {
    return out.allocate(name, parameterType(block, position));
  };
  for (auto [half, name] : {std::pair(&ingress, "ingress"), std::pair(&egress, "egress")}) {
    half->parserInput = allocate(name + Twine(".parser.istd"), half->parser, 3);
    half->input = allocate(name + Twine(".istd"), half->control, 2);
    half->output = allocate(name + Twine(".ostd"), half->control, 3);
  }
  egress.deparserInput = allocate("egress.edstd", egress.deparser, 6);

  resubmitted = {out, "resubmit_meta", parameterType(ingress.parser, 4)};
  recirculated = {out, "recirculate_meta", parameterType(ingress.parser, 5)};
  normal = {out, "normal_meta", parameterType(egress.parser, 4)};
  ingressClone = {out, "clone_i2e_meta", parameterType(egress.parser, 5)};
  egressClone = {out, "clone_e2e_meta", parameterType(egress.parser, 6)};

  return hasFields(ingress.parserInput.type, {"ingress_port", "packet_path"}) &&
         hasFields(ingress.input.type,
                   {"ingress_port", "packet_path", "ingress_timestamp", "parser_error"}) &&
         hasFields(ingress.output.type, {"class_of_service", "clone", "clone_session_id", "drop",
                                         "resubmit", "multicast_group", "egress_port"}) &&
         hasFields(egress.parserInput.type, {"egress_port", "packet_path"}) &&
         hasFields(egress.input.type, {"class_of_service", "egress_port", "packet_path", "instance",
                                       "egress_timestamp", "parser_error"}) &&
         hasFields(egress.output.type, {"clone", "clone_session_id", "drop"}) &&
         hasFields(egress.deparserInput.type, {"egress_port"});
}

//===----------------------------------------------------------------------===//
// Trips
//===----------------------------------------------------------------------===//

void Psa::beginBlock(Operation *block) {
  // A parser sets a constant for free, where the control would spend an instruction.
  if (block == ingress.parser)
    out.write(fieldOf(ingress.output, "drop"), 1);
  for (RunningSum *checksum : checksumsOf.lookup(block))
    checksum->clear();
}

void Psa::runHalf(Side side, ArrayRef<Place> parserMetadata, ArrayRef<Place> deparserMetadata) {
  Half &half = side == Side::Ingress ? ingress : egress;
  StringRef prefix = side == Side::Ingress ? "" : "egress.";
  Place headers = out.allocate(prefix + "hdr", parameterType(half.control, 0));
  Place metadata = out.allocate(prefix + "meta", parameterType(half.control, 1));

  SmallVector<Place> arguments{Place(), headers, metadata, half.parserInput};
  llvm::append_range(arguments, parserMetadata);
  half.entry =
      core.buildParser(half.parser, side, arguments, out.member(half.input, "parser_error"));
  core.enterControl(side);
  core.runControl(half.control, {headers, metadata, half.input, half.output});

  arguments = {Place()};
  llvm::append_range(arguments, deparserMetadata);
  arguments.append({headers, metadata, half.output});
  if (side == Side::Egress)
    arguments.push_back(half.deparserInput);
  if (!core.appliesTable(half.deparser))
    core.enterDeparser(side);
  core.runControl(half.deparser, arguments);
  if (core.hasFailed())
    return;
  core.enterDeparser(side);
  core.emitHeaders();
}

void Psa::lowerPackage(p4::PackageOp main) {
  if (!findBlocks(main) || !allocateStorage())
    return;
  recirculationPort = constantNamed(main, "PSA_PORT_RECIRCULATE");
  uint32_t cpuPort = constantNamed(main, "PSA_PORT_CPU");
  uint32_t cpuSession = constantNamed(main, "PSA_CLONE_SESSION_TO_CPU");
  checkPlacement(main);
  if (!core.hasFailed())
    runHalf(Side::Ingress, {resubmitted.read, recirculated.read},
            {ingressClone.written, resubmitted.written, normal.written});
  if (!core.hasFailed())
    runHalf(Side::Egress, {normal.read, ingressClone.read, egressClone.read},
            {egressClone.written, recirculated.written});
  if (core.hasFailed())
    return;

  // Only now is it known which fields the next trip reads.
  out.setLoc(main.getLoc());
  endEgress();
  endIngress();
  declareInputs();
  out.declare<pipe::SessionOp>(cpuSession, cpuPort);
}

void Psa::declareInputs() {
  const struct {
    Side side;
    const Place &record;
    StringLiteral field;
    InputKind kind;
  } inputs[] = {
      {Side::Ingress, ingress.parserInput, "ingress_port", InputKind::IngressPort},
      {Side::Ingress, ingress.input, "ingress_port", InputKind::IngressPort},
      {Side::Ingress, ingress.input, "ingress_timestamp", InputKind::TripTime},
      {Side::Egress, egress.parserInput, "egress_port", InputKind::EgressPort},
      {Side::Egress, egress.input, "egress_port", InputKind::EgressPort},
      {Side::Egress, egress.input, "class_of_service", InputKind::Queue},
      {Side::Egress, egress.input, "instance", InputKind::Instance},
      {Side::Egress, egress.input, "egress_timestamp", InputKind::TripTime},
      {Side::Egress, egress.deparserInput, "egress_port", InputKind::EgressPort},
  };
  for (const auto &input : inputs)
    if (Field &field = fieldOf(input.record, input.field); field.op)
      out.input(input.side, field, input.kind);
}

//===----------------------------------------------------------------------===//
// The ends of trips
//===----------------------------------------------------------------------===//

/// A field that no code writes is a constant, so a path that is never taken is never built.
Value Psa::readOutput(const Half &half, StringRef name) {
  Field &field = fieldOf(half.output, name);
  return field.lastWrite ? out.read(field) : out.constant(field.width, 0);
}

Send Psa::makeSend(Content content, const Half &next, StringRef path,
                   const PathMetadata &metadata) {
  Send send{.content = content,
            .next = &next == &ingress ? Next::Ingress : Next::Egress,
            .parser = next.entry};
  for (const Place &record : {next.parserInput, next.input}) {
    Place place = out.member(record, "packet_path");
    if (place.field().op)
      send.sets.emplace_back(&place.field(),
                             out.valueOf(out.constantDatum(place.type, out.getStringAttr(path))));
  }
  metadata.addTo(send, out, out.program().getDeparser(core.side()));
  return send;
}

void Psa::sendClone(const Half &from, Content content, StringRef path,
                    const PathMetadata &metadata) {
  out.ifThen(out.resize(readOutput(from, "clone"), 1), [&] {
    Send send = makeSend(content, egress, path, metadata);
    send.destination = Destination::Session;
    send.target = readOutput(from, "clone_session_id");
    core.send(send);
  });
}

void Psa::endIngress() {
  auto forward = [&](StringRef path, Destination destination, StringRef target) {
    Send send = makeSend(Content::Deparsed, egress, path, normal);
    send.destination = destination;
    send.target = readOutput(ingress, target);
    if (Field &queue = fieldOf(ingress.output, "class_of_service"); queue.lastWrite)
      send.queue = out.read(queue);
    core.send(send);
  };
  auto sendNormally = [&] {
    out.ifThen(
        out.equals(readOutput(ingress, "multicast_group"), 0),
        [&] { forward("NORMAL_UNICAST", Destination::Port, "egress_port"); },
        [&] { forward("NORMAL_MULTICAST", Destination::Group, "multicast_group"); });
  };
  core.enterDeparser(Side::Ingress);
  sendClone(ingress, Content::Received, "CLONE_I2E", ingressClone);
  out.ifThen(out.equals(readOutput(ingress, "drop"), 0), [&] {
    out.ifThen(out.equals(readOutput(ingress, "resubmit"), 0), sendNormally,
               [&] { core.send(makeSend(Content::Received, ingress, "RESUBMIT", resubmitted)); });
  });
}

void Psa::endEgress() {
  auto recirculate = [&] {
    Send send = makeSend(Content::Deparsed, ingress, "RECIRCULATE", recirculated);
    send.destination = Destination::Port;
    send.target = out.constant(32, recirculationPort);
    core.send(send);
  };
  core.enterDeparser(Side::Egress);
  sendClone(egress, Content::Deparsed, "CLONE_E2E", egressClone);
  out.ifThen(out.equals(readOutput(egress, "drop"), 0), [&] {
    out.ifThen(out.equals(out.read(fieldOf(egress.input, "egress_port")), recirculationPort),
               recirculate, [&] { core.send({}); });
  });
}

} // namespace braid::lower_p4
