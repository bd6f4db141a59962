//===- Externs.cpp - The externs and table properties of PSA --------------===//

#include "passes/lower-p4/psa/Psa.h"

#include "llvm/ADT/StringSwitch.h"

using namespace mlir;

namespace braid::lower_p4 {

using pipe::HashAlgorithm;

static Type firstTypeArgument(p4::InstanceOp instance) {
  ArrayRef<Type> arguments = instance.getType().getArguments();
  return arguments.empty() || isa<NoneType>(arguments.front()) ? Type() : arguments.front();
}

//===----------------------------------------------------------------------===//
// Objects
//===----------------------------------------------------------------------===//

HashAlgorithm Psa::algorithmOf(p4::InstanceOp instance) {
  StringRef name = Lowering::textArgument(instance, 0);
  auto algorithm = StringSwitch<std::optional<HashAlgorithm>>(name)
                       .Case("IDENTITY", HashAlgorithm::Identity)
                       .Cases({"CRC16", "CRC16_CUSTOM"}, HashAlgorithm::Crc16)
                       .Cases({"CRC32", "CRC32_CUSTOM", "TARGET_DEFAULT"}, HashAlgorithm::Crc32)
                       .Case("ONES_COMPLEMENT16", HashAlgorithm::Csum16)
                       .Default(std::nullopt);
  if (!algorithm)
    core.error(instance.getLoc()) << "PSA has no hash algorithm `" << name << "`";
  return algorithm.value_or(HashAlgorithm::Identity);
}

void Psa::declareChecksum(p4::InstanceOp instance, HashAlgorithm algorithm, unsigned width) {
  std::unique_ptr<RunningSum> &sum = checksums[instance];
  sum = std::make_unique<RunningSum>(core, p4::apiNameOf(instance), algorithm, width);
  if (Operation *block = core.lookup(instance, instance->getAttr("owner")))
    checksumsOf[block].push_back(sum.get());
}

bool Psa::declareInstance(p4::InstanceOp instance) {
  StringRef name = instance.getType().getName(), unit = Lowering::textArgument(instance, 1);
  uint64_t size = Lowering::numberArgument(instance, 0);
  ArrayAttr arguments = instance.getArguments();
  Type type = firstTypeArgument(instance);
  if (name == "Counter") {
    core.declareCounter(instance, size, unit != "BYTES", unit != "PACKETS");
  } else if (name == "Meter") {
    core.declareMeter(instance, size, unit == "BYTES");
  } else if (name == "Register" && type) {
    core.declareRegister(instance, size, type, {}, arguments.size() > 1 ? arguments[1] : nullptr);
  } else if (name == "ActionProfile") {
    core.declareProfile(instance, size);
  } else if (name == "ActionSelector") {
    core.declareProfile(instance, Lowering::numberArgument(instance, 1), algorithmOf(instance),
                        Lowering::numberArgument(instance, 2));
  } else if (name == "Digest" && type) {
    digests[instance] = core.declareDigest(p4::apiNameOf(instance), type);
  } else if (name == "InternetChecksum") {
    declareChecksum(instance, HashAlgorithm::Csum16, 16);
  } else if (name == "Checksum" || name == "Hash" || name == "Random") {
    if (!isa_and_present<IntegerType>(type))
      core.error() << "a `" << name << "` gives a number, so its type must be one";
    else if (name == "Checksum")
      declareChecksum(instance, algorithmOf(instance), scalarWidth(type));
  } else {
    return llvm::is_contained(
        {"DirectCounter", "DirectMeter", "PacketReplicationEngine", "BufferingQueueingEngine"},
        name);
  }
  return true;
}

//===----------------------------------------------------------------------===//
// Tables
//===----------------------------------------------------------------------===//

p4::InstanceOp Psa::instanceIn(p4::TableOp table, StringRef property,
                               ArrayRef<StringRef> externNames) {
  SmallVector<p4::InstanceOp> instances = core.instancesIn(table, property, externNames);
  if (instances.size() > 1)
    core.error(table.getLoc()) << "the property `" << property << "` names just one instance";
  return instances.empty() ? nullptr : instances.front();
}

void Psa::declareEmptyGroupAction(p4::TableOp source, pipe::TableOp table) {
  Attribute given = source.getSettingsAttr().get("psa_empty_group_action");
  auto call = dyn_cast_or_null<ArrayAttr>(given);
  Operation *wanted = call && call.size() == 3 ? core.lookup(source, call[0]) : nullptr;
  for (auto [index, listed] : llvm::enumerate(source.getBody().getOps<p4::TableActionOp>())) {
    Operation *action = core.lookup(source, listed.getActionAttr());
    if (given ? action != wanted || !p4::isDataOf(action, call[1])
              : p4::apiNameOf(action) != "NoAction" || !p4::parametersOf(action).empty())
      continue;
    OpBuilder::InsertionGuard guard(out);
    out.moveTo(table.getBody());
    ArrayAttr data =
        core.actionData(action, given ? cast<ArrayAttr>(call[1]) : out.getArrayAttr({}));
    pipe::DefaultOp::create(out, index, data, given && call[2] == out.getBoolAttr(true),
                            /*empty_group=*/true);
    return;
  }
  if (given)
    core.error(source.getLoc()) << "`psa_empty_group_action` must be an action of the table";
}

void Psa::declareTable(p4::TableOp source, pipe::TableOp table) {
  p4::InstanceOp profile =
      instanceIn(source, "psa_implementation", {"ActionProfile", "ActionSelector"});
  checkProperties(source, profile);
  if (profile)
    table.setProfileAttr(core.symbolOf(profile));
  if (profile && profile.getType().getName() == "ActionSelector")
    declareEmptyGroupAction(source, table);
  if (DictionaryAttr settings = source.getSettingsAttr())
    table.setIdleTimeout(settings.get("psa_idle_timeout") == out.getStringAttr("NOTIFY_CONTROL"));

  p4::InstanceOp counter = instanceIn(source, "psa_direct_counter", {"DirectCounter"});
  if (counter && claim(counter, source)) {
    StringRef unit = Lowering::textArgument(counter, 0);
    core.declareCounter(counter, 0, unit != "BYTES", unit != "PACKETS", table);
  }
  p4::InstanceOp meter = instanceIn(source, "psa_direct_meter", {"DirectMeter"});
  if (meter && claim(meter, source))
    core.declareMeter(meter, 0, Lowering::textArgument(meter, 0) == "BYTES", table);
}

//===----------------------------------------------------------------------===//
// Calls
//===----------------------------------------------------------------------===//

/// The numbers of green, yellow and red.
using Colours = std::array<unsigned, 3>;
constexpr Colours chipColours{0, 1, 2};

static std::optional<Colours> coloursOf(Type type) {
  auto members = dyn_cast<p4::EnumType>(type);
  Colours colours{};
  for (auto [number, name] : llvm::zip(colours, std::array{"GREEN", "YELLOW", "RED"})) {
    std::optional<unsigned> position = members ? members.findMember(name) : std::nullopt;
    if (!position)
      return std::nullopt;
    number = *position;
  }
  return colours;
}

/// The optimizer sees through a choice of constants, so a branch on the result costs no more.
static Value recode(PipeBuilder &out, Value colour, Colours from, Colours to, unsigned width) {
  if (from == to)
    return out.resize(colour, width);
  Value result = out.constant(width, to[0]);
  for (size_t other : {1, 2})
    result = out.select(out.equals(colour, from[other]), out.constant(width, to[other]), result);
  return result;
}

bool Psa::lowerMeter(ExternCall &call, bool isDirect) {
  Type type = call.op.getResult() ? call.op.getResult().getType() : Type();
  std::optional<Colours> colours = type ? coloursOf(type) : std::nullopt;
  bool isAware = call.matches(isDirect ? "v" : "vv") && call.arguments.back().value.type == type;
  if (!colours || (!isAware && !call.matches(isDirect ? "" : "v")))
    return false;
  call.result = out.zero(type);
  if (isDirect && !isInOwner(call.object))
    return true;
  Value index = isDirect ? core.entryIndex() : core.indexOf(call.value(0));
  Value before;
  if (isAware)
    before = recode(out, out.valueOf(call.arguments.back().value), *colours, chipColours, 2);
  Value after = core.mark(call.object, index, before);
  call.result = out.scalar(type, recode(out, after, chipColours, *colours, scalarWidth(type)));
  return true;
}

/// As on bmv2's PSA switch, zeros in front fill the data up to whole bytes.
static Datum hashInput(PipeBuilder &out, const Datum &data) {
  Datum detached = detach(out, data);
  unsigned padding = -out.layouts.wireWidth(data.type) % 8;
  if (padding == 0)
    return detached;
  SmallVector<Leaf> leaves{out.leafOf(out.constant(padding, 0))};
  llvm::append_range(leaves, detached.leaves);
  p4::FieldAttr parts[] = {p4::FieldAttr::get("0", out.getIntegerType(padding)),
                           p4::FieldAttr::get("1", data.type)};
  return out.makeDatum(p4::RecordType::get(out.getContext(), p4::RecordKind::Struct,
                                           out.getStringAttr(""), parts, nullptr),
                       leaves);
}

bool Psa::lowerHash(ExternCall &call) {
  Type type = firstTypeArgument(call.object);
  HashAlgorithm algorithm = algorithmOf(call.object);
  Value hash;
  if (call.matches("v"))
    hash = core.hash({algorithm, hashInput(out, call.value(0)), scalarWidth(type)});
  else if (call.matches("nvn"))
    hash = core.hashInRange(algorithm, hashInput(out, call.value(1)), call.value(0), call.value(2),
                            scalarWidth(type));
  else
    return false;
  call.result = out.scalar(type, hash);
  return true;
}

bool Psa::lowerChecksum(ExternCall &call, StringRef method) {
  RunningSum &sum = *checksums.at(call.object);
  bool isInternet = call.object.getType().getName() == "InternetChecksum";
  Type type = call.op.getResult() ? call.op.getResult().getType() : Type();
  bool givesNumber = isa_and_present<IntegerType>(type) && call.matches("");
  if (method == "clear" && call.matches(""))
    sum.clear();
  else if (method == (isInternet ? "add" : "update") && call.matches("v"))
    sum.add(call.value(0));
  else if (method == "get" && givesNumber)
    call.result = out.scalar(type, sum.result());
  else if (isInternet && method == "subtract" && call.matches("v"))
    sum.add(call.value(0), /*isSubtracted=*/true);
  else if (isInternet && method == "get_state" && givesNumber)
    call.result = out.scalar(type, sum.getState());
  else if (isInternet && method == "set_state" && call.matches("n"))
    sum.setState(out.valueOf(call.value(0)));
  else
    return false;
  return true;
}

bool Psa::lowerMethod(ExternCall &call) {
  StringRef name = call.op.getCallee();
  p4::InstanceOp object = call.object;
  Type type = firstTypeArgument(object);
  auto [kind, method] = name.split('.');
  if (kind != object.getType().getName())
    return false;
  if (checksums.contains(object))
    return lowerChecksum(call, method);
  if (name == "Hash.get_hash")
    return lowerHash(call);
  if (name == "Meter.execute" || name == "DirectMeter.execute")
    return lowerMeter(call, kind == "DirectMeter");

  auto isOfType = [&](Attribute bound) { return p4::isConstantOf(bound, type); };
  ArrayAttr bounds = object.getArguments();
  if (name == "Counter.count" && call.matches("v")) {
    core.count(object, core.indexOf(call.value(0)));
  } else if (name == "DirectCounter.count" && call.matches("")) {
    if (isInOwner(object))
      core.count(object, core.entryIndex());
  } else if (name == "Register.read" && call.matches("v")) {
    call.result = core.readRegister(object, core.indexOf(call.value(0)), type);
  } else if (name == "Register.write" && call.matches("vv") && call.value(1).type == type) {
    core.writeRegister(object, core.indexOf(call.value(0)), call.value(1));
  } else if (name == "Random.read" && call.matches("") && bounds.size() == 2 &&
             llvm::all_of(bounds, isOfType)) {
    call.result =
        core.random(out.constantDatum(type, bounds[0]), out.constantDatum(type, bounds[1]));
  } else if (name == "Digest.pack" && call.matches("v") && call.value(0).type == type) {
    core.notify(digests.at(object), call.value(0));
  } else {
    return false;
  }
  return true;
}

/// The functions that tell a deparser which path the packet is about to take.
bool Psa::lowerPathTest(ExternCall &call) {
  StringRef name = call.op.getCallee();
  auto *path = StringSwitch<PathMetadata *>(name)
                   .Case("psa_clone_i2e", &ingressClone)
                   .Case("psa_resubmit", &resubmitted)
                   .Case("psa_normal", &normal)
                   .Case("psa_clone_e2e", &egressClone)
                   .Case("psa_recirculate", &recirculated)
                   .Default(nullptr);
  SmallVector<Place> actual{path == &egressClone || path == &recirculated ? egress.output
                                                                          : ingress.output};
  if (path == &recirculated)
    actual.push_back(egress.deparserInput);
  if (!path || !llvm::equal(actual, call.arguments, [](const Place &place, const Binding &given) {
        return place.type == given.value.type;
      }))
    return false;

  auto is = [&](StringRef field, uint64_t value, unsigned argument = 0) {
    return out.equals(out.valueOf(out.member(call.value(argument), field)), value);
  };
  Value holds = path == &ingressClone || path == &egressClone ? is("clone", 1) : is("drop", 0);
  if (path == &recirculated)
    holds = out.both(holds, is("egress_port", recirculationPort, 1));
  else if (path == &normal || path == &resubmitted)
    holds = out.both(holds, is("resubmit", path == &resubmitted));
  call.result = out.scalar(out.getI1Type(), holds);

  // A program may also ask about metadata that it has made up.
  if (llvm::equal(actual, call.arguments, [&](const Place &place, const Binding &given) {
        return llvm::equal(out.fieldsOf(place), given.value.leaves,
                           [](const Field &field, Leaf leaf) { return leaf.origin == &field; });
      }))
    path->tests.push_back(holds);
  return true;
}

bool Psa::lowerCall(ExternCall &call) {
  if (call.object)
    return lowerMethod(call);
  StringRef name = call.op.getCallee();
  if ((name != "assert" && name != "assume") || !call.matches("n"))
    return lowerPathTest(call);
  core.check(out.resize(out.valueOf(call.value(0)), 1), ("`" + name + "` failed").str());
  return true;
}

} // namespace braid::lower_p4
