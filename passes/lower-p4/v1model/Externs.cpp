//===- Externs.cpp - The externs and table properties of v1model ----------===//

#include "passes/lower-p4/v1model/V1Model.h"

#include "dialects/pipe/Bits.h"

#include "llvm/ADT/StringSwitch.h"

using namespace mlir;

namespace braid::lower_p4 {

using pipe::HashAlgorithm;

static StringRef externName(p4::InstanceOp instance) { return instance.getType().getName(); }

static Type cellType(p4::InstanceOp instance) {
  ArrayRef<Type> arguments = instance.getType().getArguments();
  return arguments.empty() ? Type() : arguments.front();
}

HashAlgorithm V1Model::algorithmNamed(StringRef name) {
  auto algorithm = StringSwitch<std::optional<HashAlgorithm>>(name)
                       .Case("crc16_custom", HashAlgorithm::Crc16)
                       .Case("crc32_custom", HashAlgorithm::Crc32)
                       .Case("random", HashAlgorithm::Xxh64)
                       .Default(pipe::symbolizeHashAlgorithm(name));
  if (!algorithm)
    core.error() << "the architecture has no hash algorithm `" << name << "`";
  return algorithm.value_or(HashAlgorithm::Identity);
}

//===----------------------------------------------------------------------===//
// Objects
//===----------------------------------------------------------------------===//

bool V1Model::declareInstance(p4::InstanceOp instance) {
  StringRef name = externName(instance), unit = Lowering::textArgument(instance, 1);
  uint64_t size = Lowering::numberArgument(instance, 0);
  if (name == "counter")
    core.declareCounter(instance, size, unit != "bytes", unit != "packets");
  else if (name == "meter")
    core.declareMeter(instance, size, unit == "bytes");
  else if (name == "register" && cellType(instance))
    core.declareRegister(instance, size, cellType(instance));
  else if (name == "action_profile")
    core.declareProfile(instance, size);
  else if (name == "action_selector")
    core.declareProfile(instance, Lowering::numberArgument(instance, 1),
                        algorithmNamed(Lowering::textArgument(instance, 0)),
                        Lowering::numberArgument(instance, 2));
  else
    return name == "direct_counter" || name == "direct_meter" || name == "Checksum16" ||
           (name == "direct_register" && cellType(instance));
  return true;
}

void V1Model::declareTable(p4::TableOp source, pipe::TableOp table) {
  for (p4::InstanceOp profile :
       core.instancesIn(source, "implementation", {"action_profile", "action_selector"}))
    table.setProfileAttr(core.symbolOf(profile));
  if (DictionaryAttr settings = source.getSettingsAttr())
    if (auto timeout = settings.getAs<IntegerAttr>("support_timeout"))
      table.setIdleTimeout(!timeout.getValue().isZero());

  static constexpr std::pair<StringLiteral, StringLiteral> properties[] = {
      {"counters", "direct_counter"}, {"meters", "direct_meter"}, {"registers", "direct_register"}};
  for (auto [property, kind] : properties) {
    for (p4::InstanceOp instance : core.instancesIn(source, property, {kind})) {
      auto [owner, isNew] = owners.try_emplace(instance, source);
      if (!isNew) {
        (core.error(source.getLoc()) << "`" << p4::apiNameOf(instance).getValue()
                                     << "` is direct, and so can serve only one table")
                .attachNote(owner->second.getLoc())
            << "it also serves this one";
        continue;
      }
      directState[source].push_back(instance);
      StringRef unit = Lowering::textArgument(instance, 0);
      if (property == "counters")
        core.declareCounter(instance, 0, unit != "bytes", unit != "packets", table);
      else if (property == "meters")
        core.declareMeter(instance, 0, unit == "bytes", table);
      else if (cellType(instance))
        core.declareRegister(instance, 0, cellType(instance), table);
      if (property == "meters")
        directMeters[instance].result = findMeterResult(source, instance);
    }
  }
}

/// The place outside the table's actions into which the first of them reads the meter, if any.
Value V1Model::findMeterResult(p4::TableOp table, p4::InstanceOp meter) {
  for (p4::TableActionOp listed : table.getBody().getOps<p4::TableActionOp>()) {
    Region &action = core.lookup(table, listed.getActionAttr())->getRegion(0);
    for (p4::ExternCallOp call : action.getOps<p4::ExternCallOp>()) {
      if (call.getCallee() != "direct_meter.read" || call.getNumOperands() != 2)
        continue;
      auto object = call.getOperand(0).getDefiningOp<p4::UseOp>();
      Value root = call.getOperand(1);
      while (auto member = root.getDefiningOp<p4::MemberOp>())
        root = member.getBase();
      if (object && core.lookup(call, object.getSymbolAttr()) == meter &&
          !action.isAncestor(root.getParentRegion()))
        return call.getOperand(1);
    }
  }
  return {};
}

/// As on bmv2, a miss leaves the place as it is.
void V1Model::storeColour(const Place &place, Value colour) {
  if (isa_and_present<IntegerType, p4::EnumType>(place.type))
    out.ifThen(core.hit(), [&] { out.store(place, colour); });
}

/// Direct counters and meters run whether or not the action calls them. A miss has a cell of its
/// own, which software does not see, and in which a meter is always green.
void V1Model::beginAction(p4::TableOp table) {
  for (p4::InstanceOp instance : directState.lookup(table)) {
    if (externName(instance) == "direct_counter")
      core.count(instance, core.entryIndex());
    if (externName(instance) != "direct_meter")
      continue;
    DirectMeter &meter = directMeters[instance];
    meter.colour = core.mark(instance, core.entryIndex());
    if (meter.result)
      storeColour(core.resolve(meter.result), meter.colour);
  }
}

void V1Model::readDirectMeter(const DirectMeter &meter, const Place &place) {
  Place written = meter.result ? core.resolve(meter.result) : Place();
  if (written.type != place.type || !written.isFixed() || !place.isFixed() ||
      &written.field() != &place.field())
    storeColour(place, meter.colour);
}

bool V1Model::lowerDirectMethod(ExternCall &call) {
  StringRef name = call.op.getCallee();
  bool isCount = name == "direct_counter.count" && call.matches("");
  bool isMeter = name == "direct_meter.read" && call.matches("V") &&
                 isa<IntegerType, p4::EnumType>(call.place(0).type);
  bool isRead = name == "direct_register.read" && call.matches("V") &&
                call.place(0).type == cellType(call.object);
  bool isWrite = name == "direct_register.write" && call.matches("v") &&
                 call.value(0).type == cellType(call.object);
  if (!isCount && !isMeter && !isRead && !isWrite)
    return false;
  if (!core.currentTable() || owners.lookup(call.object) != core.currentTable())
    core.warn("this does nothing outside the actions of a table that `" +
              p4::apiNameOf(call.object).getValue() + "` serves");
  else if (isMeter)
    readDirectMeter(directMeters.at(call.object), call.place(0));
  else if (isRead)
    out.store(call.place(0), core.readRegister(call.object, core.entryIndex(), call.place(0).type));
  else if (isWrite)
    core.writeRegister(call.object, core.entryIndex(), call.value(0));
  return true;
}

bool V1Model::lowerMethod(ExternCall &call) {
  StringRef name = call.op.getCallee();
  p4::InstanceOp object = call.object;
  if (name.split('.').first != externName(object))
    return false;
  if (name == "counter.count" && call.matches("v")) {
    core.count(object, core.indexOf(call.value(0)));
  } else if (name == "meter.execute_meter" && call.matches("vV") &&
             isa<IntegerType, p4::EnumType>(call.place(1).type)) {
    out.store(call.place(1), core.mark(object, core.indexOf(call.value(0))));
  } else if (name == "register.read" && call.matches("Vv") &&
             call.place(0).type == cellType(object)) {
    out.store(call.place(0),
              core.readRegister(object, core.indexOf(call.value(1)), cellType(object)));
  } else if (name == "register.write" && call.matches("vv") &&
             call.value(1).type == cellType(object)) {
    core.writeRegister(object, core.indexOf(call.value(0)), call.value(1));
  } else if (name == "Checksum16.get" && call.matches("v")) {
    call.result = out.scalar(out.getIntegerType(16, /*isSigned=*/false),
                             core.hash({HashAlgorithm::Csum16, call.value(0), 16}));
  } else {
    return lowerDirectMethod(call);
  }
  return true;
}

//===----------------------------------------------------------------------===//
// Where the packet goes
//===----------------------------------------------------------------------===//

void V1Model::markToDrop(const Place &metadata) {
  out.store(out.member(metadata, "egress_spec"), out.constant(32, dropPort));
  if (cast<p4::RecordType>(metadata.type).findField("mcast_grp"))
    out.store(out.member(metadata, "mcast_grp"), Value());
}

/// Of several lengths, the shortest holds.
void V1Model::truncate(Value length) {
  if (!isTruncated) {
    isTruncated = &out.allocateField("$truncate.wanted", 1);
    truncatedLength = &out.allocateField("$truncate.length", 32);
  } else {
    length = out.select(out.read(*isTruncated),
                        out.apply<arith::MinUIOp>(out.read(*truncatedLength), length), length);
  }
  out.write(*truncatedLength, length);
  out.write(*isTruncated, 1);
}

/// bmv2 adds a header's length to the `packet_length` that egress sees, or takes it away.
void V1Model::beforeSetValid(const Place &header, bool valid) {
  if (!growth || !isHeader(header.type))
    return;
  Datum before = out.load(header);
  unsigned fixedBits = 0;
  Value bytes = out.constant(growth->width, 0);
  for (auto [slot, leaf] : llvm::zip(out.layouts.slotsOf(header.type), before.leaves)) {
    fixedBits += slot.role == Role::Data ? slot.width : 0;
    if (slot.role == Role::Length && !valid)
      bytes =
          out.resize(out.shiftRight(out.valueOf(leaf), out.constant(2, 3), false), growth->width);
  }
  bytes = out.apply<arith::AddIOp>(bytes, out.constant(growth->width, fixedBits / 8));
  out.ifThen(out.equals(out.valueOf(before.leaves.front()), !valid), [&] {
    Value sum = out.read(*growth);
    out.write(*growth,
              valid ? out.apply<arith::AddIOp>(sum, bytes) : out.apply<arith::SubIOp>(sum, bytes));
  });
}

void V1Model::appendAnnotated(const Place &place, const APInt &index, FieldList &fields) {
  auto record = dyn_cast<p4::RecordType>(place.type);
  if (!record)
    return;
  auto isIndex = [&](Attribute item) {
    auto number = dyn_cast<IntegerAttr>(item);
    return number && APInt::isSameValue(number.getValue(), index);
  };
  for (auto [position, field] : llvm::enumerate(record.getFields())) {
    Place part = out.part(place, position);
    DictionaryAttr annotations = field.getAnnotations();
    auto lists = annotations ? annotations.getAs<ArrayAttr>("field_list") : nullptr;
    if (lists && llvm::any_of(lists, isIndex))
      llvm::append_range(fields, llvm::make_pointer_range(out.fieldsOf(part)));
    else
      appendAnnotated(part, index, fields);
  }
}

/// The argument is the index of a `@field_list` or, in the older spellings, a list of fields.
V1Model::FieldList V1Model::fieldsToKeep(const Datum &argument, bool isIndex) {
  FieldList fields;
  if (isIndex) {
    if (std::optional<APInt> index = pipe::constantOf(out.pack(argument)))
      appendAnnotated(metadata, *index, fields);
    else
      core.error() << "the index of a field list must be a constant";
    return fields;
  }
  auto holds = [&](const Place &place, const Field *field) {
    ArrayRef<Field> all = out.fieldsOf(place);
    return !std::less()(field, all.begin()) && std::less()(field, all.end());
  };
  for (const Leaf &leaf : argument.leaves) {
    if (holds(metadata, leaf.origin) || holds(standard, leaf.origin))
      fields.push_back(leaf.origin);
    else if (leaf.origin || leaf.value)
      core.warn("a copy of the packet keeps only the fields of this list that are metadata");
  }
  return fields;
}

void V1Model::ask(Request &request, StringRef name, FieldList kept) {
  if (!request.choice)
    request.choice = &out.allocateField(name, 32);
  size_t index = llvm::find(request.lists, kept) - request.lists.begin();
  if (index == request.lists.size())
    request.lists.push_back(std::move(kept));
  out.write(*request.choice, index + 1);
}

bool V1Model::lowerCopy(ExternCall &call) {
  StringRef name = call.op.getCallee();
  bool isIndex = name.consume_back("_preserving_field_list");
  bool isIngress = core.side() == pipe::Side::Ingress;
  if ((name == "resubmit" || name == "recirculate") && call.matches(isIndex ? "n" : "v")) {
    if (name == "recirculate")
      ask(recirculate, "$recirculate", fieldsToKeep(call.value(0), isIndex));
    else if (isIngress)
      ask(resubmit, "$resubmit", fieldsToKeep(call.value(0), isIndex));
    else
      core.warn("a packet cannot be resubmitted from egress, so this does nothing");
    return true;
  }
  bool hasList = isIndex || name == "clone3";
  if ((name != "clone" && name != "clone3") || !call.matches(hasList ? "vnv" : "vn"))
    return false;
  // As on bmv2, a clone is of the side that asks for it, whatever its type says.
  FieldList kept = hasList ? fieldsToKeep(call.value(2), isIndex) : FieldList();
  if (StringAttr type = call.value(0).text; type && type.getValue().ends_with("2I")) {
    ask(cloneToIngress[size_t(core.side())], "$clone_to_ingress", std::move(kept));
    return true;
  }
  if (!session)
    session = &out.allocateField("$clone.session", 32);
  out.write(*session, out.resize(out.valueOf(call.value(1)), 32));
  ask(cloneToEgress[size_t(core.side())], "$clone", std::move(kept));
  return true;
}

//===----------------------------------------------------------------------===//
// Other functions
//===----------------------------------------------------------------------===//

bool V1Model::lowerChecksum(ExternCall &call) {
  StringRef name = call.op.getCallee();
  bool withPayload = name.consume_back("_with_payload");
  bool isUpdate = name == "update_checksum";
  if ((!isUpdate && name != "verify_checksum") || !call.matches(isUpdate ? "nvNc" : "nvnc") ||
      scalarWidth(call.value(0).type) != 1)
    return false;
  HashRequest request{.algorithm = algorithmNamed(call.value(3).text),
                      .data = call.value(1),
                      .width = scalarWidth(isUpdate ? call.place(2).type : call.value(2).type),
                      .withPayload = withPayload};
  // As on bmv2, a checksum in an invalid header is left alone.
  Field *target = isUpdate ? (call.place(2).isFixed() ? &call.place(2).field() : nullptr)
                           : call.value(2).leaves.front().origin;
  Field *valid = target ? target->valid : nullptr;
  core.ifHolds(call.op.getArguments().front(), [&] {
    out.ifThen(valid ? out.read(*valid) : out.constant(1, 1), [&] {
      if (valid)
        out.setKnown(*valid, out.numberAttr(1, 1));
      Value sum = core.hash(request);
      if (isUpdate)
        return out.store(call.place(2), sum);
      out.ifThen(out.compare(PipeBuilder::Predicate::ne, sum, out.pack(call.value(2))),
                 [&] { out.write(standardField("checksum_error"), 1); });
    });
  });
  return true;
}

/// A digest is named after its struct, as in P4Info.
void V1Model::digest(const Datum &data, p4::ExternCallOp op) {
  auto record = dyn_cast<p4::RecordType>(data.type);
  StringRef name = record ? record.getName().getValue() : "";
  FlatSymbolRefAttr &symbol = digests[{data.type, name.empty() ? op.getOperation() : nullptr}];
  if (!symbol)
    symbol = core.declareDigest(
        name.empty() ? "digest_" + std::to_string(namelessDigests++) : name.str(), data.type);
  core.notify(symbol, data);
}

bool V1Model::lowerCall(ExternCall &call) {
  if (call.object)
    return lowerMethod(call);
  StringRef name = call.op.getCallee();
  if (name == "mark_to_drop" && call.matches("")) {
    markToDrop(standard);
  } else if (name == "mark_to_drop" && call.matches("V") && call.place(0).type == standard.type) {
    markToDrop(call.place(0));
  } else if (name == "hash" && call.matches("Ncnvn")) {
    out.store(call.place(0),
              core.hashInRange(algorithmNamed(call.value(1).text), call.value(3), call.value(2),
                               call.value(4), scalarWidth(call.place(0).type)));
  } else if (name == "random" && call.matches("Nnn") && call.place(0).type == call.value(1).type &&
             call.place(0).type == call.value(2).type) {
    out.store(call.place(0), core.random(call.value(1), call.value(2)));
  } else if (name == "digest" && call.matches("nv")) {
    digest(call.value(1), call.op);
  } else if (name == "truncate" && call.matches("n")) {
    truncate(out.resize(out.valueOf(call.value(0)), 32));
  } else if ((name == "assert" || name == "assume") && call.matches("n")) {
    core.check(out.resize(out.valueOf(call.value(0)), 1), ("`" + name + "` failed").str());
  } else if (name == "log_msg" && (call.matches("c") || call.matches("cv"))) {
    core.log(call.value(0).text, call.matches("c") ? Datum() : call.value(1));
  } else {
    return lowerChecksum(call) || lowerCopy(call);
  }
  return true;
}

} // namespace braid::lower_p4
