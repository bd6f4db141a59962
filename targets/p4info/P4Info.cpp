//===- P4Info.cpp - Describe a P4 program to a P4Runtime controller -------===//
//
// Names every object first, since an alias or a colliding id depends on all the other names.
//
//===----------------------------------------------------------------------===//

#include "targets/p4info/P4Info.h"

#include "targets/p4info/Annotations.h"
#include "targets/p4info/Names.h"
#include "targets/p4info/Objects.h"
#include "targets/p4info/Types.h"

#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/ADT/StringSwitch.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include <set>

namespace braid::p4info {
namespace {

using llvm::StringRef;
using mlir::dyn_cast;
using mlir::Operation;

constexpr int64_t defaultTableSize = 1024;

/// The control-plane name of a table, action or instance.
StringRef nameOf(Operation *op) {
  auto name = op->getAttrOfType<mlir::StringAttr>("api_name");
  return (name ? name : mlir::SymbolTable::getSymbolName(op)).getValue();
}

Annotations annotationsOf(Operation *op) {
  return Annotations(op->getAttrOfType<mlir::DictionaryAttr>("annotations"));
}

/// Empty for an extern that P4Runtime does not know.
std::optional<Kind> kindOf(p4::InstanceOp instance) {
  return llvm::StringSwitch<std::optional<Kind>>(instance.getType().getName())
      .Cases({"action_profile", "action_selector", "ActionProfile", "ActionSelector"},
             Kind::ActionProfile)
      .Cases({"counter", "Counter"}, Kind::Counter)
      .Cases({"direct_counter", "DirectCounter"}, Kind::DirectCounter)
      .Cases({"meter", "Meter"}, Kind::Meter)
      .Cases({"direct_meter", "DirectMeter"}, Kind::DirectMeter)
      .Cases({"register", "Register"}, Kind::Register)
      .Case("Digest", Kind::Digest)
      .Case("value_set", Kind::ValueSet)
      .Default(std::nullopt);
}

/// In both architectures, an extern's size is the first number that its constructor takes.
int64_t sizeOf(p4::InstanceOp instance) {
  for (mlir::Attribute argument : instance.getArguments())
    if (auto number = dyn_cast<mlir::IntegerAttr>(argument))
      return number.getValue().getLimitedValue(INT64_MAX);
  return 0;
}

template <typename Spec>
typename Spec::Unit unitOf(p4::InstanceOp instance) {
  mlir::ArrayAttr arguments = instance.getArguments();
  auto unit = arguments.empty() ? nullptr : dyn_cast<mlir::StringAttr>(arguments.getValue().back());
  std::string name = unit ? unit.getValue().upper() : "";
  typename Spec::Unit result = Spec::UNSPECIFIED;
  Spec::Unit_Parse(name == "PACKETS_AND_BYTES" ? "BOTH" : name, &result);
  return result;
}

void setMatchKind(pb::MatchField &field, StringRef kind) {
  pb::MatchField::MatchType type;
  if (kind == kind.lower() && pb::MatchField::MatchType_Parse(kind.upper(), &type))
    field.set_match_type(type);
  else
    field.set_other_match_type(kind.str());
}

class Builder {
public:
  Builder(mlir::ModuleOp module, p4::PackageOp main)
      : main(main), objects(module, main), types(module, *info.mutable_type_info()) {}

  mlir::LogicalResult build();

  pb::P4Info info;

private:
  void addNames();

  bool isFirst(Kind kind, StringRef name) {
    return described.insert(names.idOf(kind, name)).second;
  }
  bool shouldDescribe(Kind kind, Operation *op);
  void setPreamble(pb::Preamble &preamble, Kind kind, StringRef name,
                   const Annotations &annotations, llvm::ArrayRef<StringRef> consumed = {});
  std::vector<uint32_t> number(llvm::ArrayRef<mlir::DictionaryAttr> members,
                               mlir::Location location);
  std::vector<uint32_t> numberParameters(p4::ActionOp action);
  template <typename Message>
  void describeMember(Message &message, uint32_t id, StringRef name, mlir::Type type,
                      mlir::DictionaryAttr dictionary);

  void addPackage();
  void addAction(p4::ActionOp action);
  void addTable(p4::TableOp table);
  void addDefaultAction(p4::TableOp table, pb::Table &message);
  void addSettings(p4::TableOp table, pb::Table &message);
  void addInstance(p4::InstanceOp instance, Kind kind);
  pb::P4DataTypeSpec describeTypeArgument(p4::InstanceOp instance, size_t position);
  template <typename Message>
  void describeArray(Message &message, p4::InstanceOp instance, size_t indexPosition);
  void addProfile(p4::InstanceOp instance);
  void addValueSet(p4::InstanceOp instance);
  void addControllerHeader(p4::RecordType header);

  p4::PackageOp main;
  Objects objects;
  Types types;
  Names names;
  llvm::DenseSet<uint32_t> described;
  llvm::DenseMap<Operation *, std::string> digestNames;
  /// The names of the tables that each action profile or direct resource serves.
  llvm::DenseMap<Operation *, std::set<StringRef>> owners;
  bool failed = false;
};

mlir::LogicalResult Builder::build() {
  addNames();
  addPackage();
  for (p4::TableOp table : objects.tables)
    if (shouldDescribe(Kind::Table, table))
      addTable(table);
  // Of several actions with one name, one that a table lists has the parameters.
  for (bool isListed : {true, false})
    for (p4::ActionOp action : objects.actions)
      if (objects.listedActions.contains(action) == isListed &&
          !annotationsOf(action).has("hidden") && isFirst(Kind::Action, nameOf(action)))
        addAction(action);
  for (p4::InstanceOp instance : objects.instances)
    if (std::optional<Kind> kind = kindOf(instance); kind && shouldDescribe(*kind, instance))
      addInstance(instance, *kind);
  for (p4::ExternCallOp call : objects.digests) {
    const std::string &name = digestNames.at(call);
    if (!isFirst(Kind::Digest, name))
      continue;
    pb::Digest &digest = *info.add_digests();
    setPreamble(*digest.mutable_preamble(), Kind::Digest, name, Annotations({}));
    *digest.mutable_type_spec() = types.describe(call.getArguments()[1].getType(), "");
  }
  for (p4::RecordType header : objects.controllerHeaders)
    addControllerHeader(header);
  return mlir::failure(failed);
}

//===----------------------------------------------------------------------===//
// Names
//===----------------------------------------------------------------------===//

void Builder::addNames() {
  auto add = [&](Kind kind, Operation *op) {
    failed |= mlir::failed(names.add(kind, nameOf(op), annotationsOf(op).id(), op->getLoc()));
  };
  for (p4::TableOp table : objects.tables)
    add(Kind::Table, table);
  for (p4::ActionOp action : objects.actions)
    add(Kind::Action, action);
  for (p4::InstanceOp instance : objects.instances)
    if (std::optional<Kind> kind = kindOf(instance))
      add(*kind, instance);
  // A digest is named after its struct, if it has one.
  unsigned nameless = 0;
  for (p4::ExternCallOp call : objects.digests) {
    auto record = dyn_cast<p4::RecordType>(call.getArguments()[1].getType());
    std::string &name = digestNames[call] = record ? record.getName().str() : "";
    if (name.empty())
      name = "digest_" + std::to_string(nameless++);
    (void)names.add(Kind::Digest, name, std::nullopt, call.getLoc());
  }
  for (p4::RecordType header : objects.controllerHeaders)
    failed |= mlir::failed(names.add(Kind::ControllerHeader, header.getName(),
                                     Annotations(header.getAnnotations()).id(), main.getLoc()));
  names.assignIds();
}

bool Builder::shouldDescribe(Kind kind, Operation *op) {
  if (kind == Kind::Table && annotationsOf(op).has("hidden"))
    return false;
  if (isFirst(kind, nameOf(op)))
    return true;
  mlir::emitError(op->getLoc()) << "two objects of one kind have the control-plane name `"
                                << nameOf(op) << "`";
  failed = true;
  return false;
}

void Builder::setPreamble(pb::Preamble &preamble, Kind kind, StringRef name,
                          const Annotations &annotations, llvm::ArrayRef<StringRef> consumed) {
  preamble.set_id(names.idOf(kind, name));
  preamble.set_name(name.str());
  preamble.set_alias(names.aliasOf(name).str());
  annotations.copyTo(preamble, consumed);
}

/// `members` holds the annotations of each.
std::vector<uint32_t> Builder::number(llvm::ArrayRef<mlir::DictionaryAttr> members,
                                      mlir::Location location) {
  auto ids = numberMembers(
      llvm::map_to_vector(members, [](mlir::DictionaryAttr one) { return Annotations(one).id(); }),
      location);
  failed |= mlir::failed(ids);
  return ids.value_or(std::vector<uint32_t>(members.size()));
}

template <typename Message>
void Builder::describeMember(Message &message, uint32_t id, StringRef name, mlir::Type type,
                             mlir::DictionaryAttr dictionary) {
  Annotations annotations(dictionary);
  message.set_id(id);
  message.set_name(name.str());
  annotations.copyTo(message, {"match"});
  types.describeScalar(message, type, annotations.typeName());
}

/// A parameter or field is known by its `@name`, if it has one.
template <typename Attribute>
std::string memberName(Attribute member) {
  std::string renamed = Annotations(member.getAnnotations()).argument("name").string_value();
  return renamed.empty() ? member.getName().str() : StringRef(renamed).ltrim('.').str();
}

void Builder::addPackage() {
  Annotations annotations = annotationsOf(main);
  pb::PkgInfo &package = *info.mutable_pkg_info();
  package.set_arch(main.getKind() == "PSA_Switch" ? "psa" : "v1model");
  annotations.copyTo(package, {"pkginfo", "platform_property"});
  for (const Annotation &annotation : annotations.all())
    for (const auto &[key, value] : annotation.arguments) {
      if (annotation.name == "pkginfo") {
        if (std::string *slot = llvm::StringSwitch<std::string *>(key)
                                    .Case("name", package.mutable_name())
                                    .Case("version", package.mutable_version())
                                    .Case("arch", package.mutable_arch())
                                    .Case("organization", package.mutable_organization())
                                    .Case("contact", package.mutable_contact())
                                    .Case("url", package.mutable_url())
                                    .Default(nullptr))
          *slot = value.string_value();
      } else if (annotation.name == "platform_property") {
        pb::PlatformProperties &properties = *package.mutable_platform_properties();
        if (key == "multicast_group_table_size")
          properties.set_multicast_group_table_size(value.int64_value());
        else if (key == "multicast_group_table_total_replicas")
          properties.set_multicast_group_table_total_replicas(value.int64_value());
        else if (key == "multicast_group_table_max_replicas_per_entry")
          properties.set_multicast_group_table_max_replicas_per_entry(value.int64_value());
      }
    }
}

//===----------------------------------------------------------------------===//
// Actions and tables
//===----------------------------------------------------------------------===//

std::vector<uint32_t> Builder::numberParameters(p4::ActionOp action) {
  return number(llvm::map_to_vector(p4::dataParametersOf(action),
                                    [](auto one) { return one.getAnnotations(); }),
                action.getLoc());
}

void Builder::addAction(p4::ActionOp action) {
  pb::Action &message = *info.add_actions();
  setPreamble(*message.mutable_preamble(), Kind::Action, nameOf(action), annotationsOf(action));
  if (!objects.listedActions.contains(action))
    return;
  for (auto [parameter, id] :
       llvm::zip_equal(p4::dataParametersOf(action), numberParameters(action))) {
    if (!mlir::isa<mlir::IntegerType, p4::EnumType>(parameter.getType())) {
      mlir::emitError(action.getLoc())
          << "P4Runtime cannot pass `" << parameter.getName().getValue()
          << "`, which is not a number, a `bool` or an enum";
      failed = true;
    }
    describeMember(*message.add_params(), id, memberName(parameter), parameter.getType(),
                   parameter.getAnnotations());
  }
}

void Builder::addTable(p4::TableOp table) {
  pb::Table &message = *info.add_tables();
  setPreamble(*message.mutable_preamble(), Kind::Table, nameOf(table), annotationsOf(table));
  auto keys = llvm::to_vector(table.getBody().getOps<p4::KeyOp>());
  std::vector<uint32_t> ids =
      number(llvm::map_to_vector(keys, [](p4::KeyOp key) { return key.getAnnotationsAttr(); }),
             table.getLoc());
  for (auto [key, id] : llvm::zip_equal(keys, ids)) {
    if (key.getMatchKind() == "selector")
      continue;
    pb::MatchField &field = *message.add_match_fields();
    describeMember(field, id, key.getApiName(), key.getValue().getType(), key.getAnnotationsAttr());
    setMatchKind(field, key.getMatchKind());
  }
  for (auto listed : table.getBody().getOps<p4::TableActionOp>()) {
    Annotations annotations = annotationsOf(listed);
    pb::ActionRef &reference = *message.add_action_refs();
    reference.set_id(names.idOf(Kind::Action, nameOf(objects.resolve(table, listed.getAction()))));
    annotations.copyTo(reference);
    if (annotations.has("tableonly"))
      reference.set_scope(pb::ActionRef::TABLE_ONLY);
    else if (annotations.has("defaultonly"))
      reference.set_scope(pb::ActionRef::DEFAULT_ONLY);
  }
  message.set_is_const_table(table.getConstEntries());
  message.set_has_initial_entries(!table.getBody().getOps<p4::EntryOp>().empty());
  addDefaultAction(table, message);
  addSettings(table, message);
}

void Builder::addDefaultAction(p4::TableOp table, pb::Table &message) {
  auto action = mlir::cast<p4::ActionOp>(objects.resolve(table, table.getDefaultAction()));
  pb::TableActionCall &call = *message.mutable_initial_default_action();
  call.set_action_id(names.idOf(Kind::Action, nameOf(action)));
  if (table.getConstDefault())
    message.set_const_default_action_id(call.action_id());
  for (auto [value, id] : llvm::zip(table.getDefaultArguments(), numberParameters(action)))
    if (auto integer = dyn_cast<mlir::IntegerAttr>(value)) {
      pb::TableActionCall::Argument &argument = *call.add_arguments();
      argument.set_param_id(id);
      argument.set_value(bytesOf(integer.getValue()));
    }
}

void Builder::addSettings(p4::TableOp table, pb::Table &message) {
  message.set_size(defaultTableSize);
  mlir::DictionaryAttr settings = table.getSettingsAttr();
  if (!settings)
    return;
  if (auto size = settings.getAs<mlir::IntegerAttr>("size"); size && !size.getValue().isZero())
    message.set_size(size.getValue().getLimitedValue(INT64_MAX));
  auto timeout = settings.getAs<mlir::IntegerAttr>("support_timeout");
  auto psaTimeout = settings.getAs<mlir::StringAttr>("psa_idle_timeout");
  if ((timeout && !timeout.getValue().isZero()) || (psaTimeout && psaTimeout == "NOTIFY_CONTROL"))
    message.set_idle_timeout_behavior(pb::Table::NOTIFY_CONTROL);

  mlir::Attribute(settings).walk([&](mlir::FlatSymbolRefAttr symbol) {
    auto instance =
        mlir::dyn_cast_or_null<p4::InstanceOp>(objects.resolve(table, symbol.getValue()));
    std::optional<Kind> kind = instance ? kindOf(instance) : std::nullopt;
    if (!kind)
      return;
    owners[instance].insert(nameOf(table));
    uint32_t id = names.idOf(*kind, nameOf(instance));
    if (kind == Kind::ActionProfile)
      message.set_implementation_id(id);
    else
      message.add_direct_resource_ids(id);
  });
}

//===----------------------------------------------------------------------===//
// Externs
//===----------------------------------------------------------------------===//

/// Empty if the extern has no such type argument.
pb::P4DataTypeSpec Builder::describeTypeArgument(p4::InstanceOp instance, size_t position) {
  llvm::ArrayRef<mlir::Type> arguments = instance.getType().getArguments();
  if (position >= arguments.size())
    return {};
  return types.describe(arguments[position], annotationsOf(instance).typeName(position));
}

template <typename Message>
void Builder::describeArray(Message &message, p4::InstanceOp instance, size_t indexPosition) {
  setPreamble(*message.mutable_preamble(), *kindOf(instance), nameOf(instance),
              annotationsOf(instance));
  message.set_size(sizeOf(instance));
  pb::P4DataTypeSpec index = describeTypeArgument(instance, indexPosition);
  if (index.has_new_type())
    *message.mutable_index_type_name() = index.new_type();
}

void Builder::addInstance(p4::InstanceOp instance, Kind kind) {
  auto describeDirect = [&](auto &message) {
    setPreamble(*message.mutable_preamble(), kind, nameOf(instance), annotationsOf(instance));
    message.set_direct_table_id(names.idOf(Kind::Table, *owners[instance].begin()));
    return message.mutable_spec();
  };
  if (kind == Kind::Counter) {
    pb::Counter &counter = *info.add_counters();
    describeArray(counter, instance, instance.getType().getName() == "Counter" ? 1 : 0);
    counter.mutable_spec()->set_unit(unitOf<pb::CounterSpec>(instance));
  } else if (kind == Kind::Meter) {
    pb::Meter &meter = *info.add_meters();
    describeArray(meter, instance, 0);
    meter.mutable_spec()->set_unit(unitOf<pb::MeterSpec>(instance));
  } else if (kind == Kind::Register) {
    pb::Register &reg = *info.add_registers();
    describeArray(reg, instance, 1);
    *reg.mutable_type_spec() = describeTypeArgument(instance, 0);
  } else if (kind == Kind::DirectCounter && owners.contains(instance)) {
    describeDirect(*info.add_direct_counters())->set_unit(unitOf<pb::CounterSpec>(instance));
  } else if (kind == Kind::DirectMeter && owners.contains(instance)) {
    describeDirect(*info.add_direct_meters())->set_unit(unitOf<pb::MeterSpec>(instance));
  } else if (kind == Kind::Digest) {
    pb::Digest &digest = *info.add_digests();
    setPreamble(*digest.mutable_preamble(), kind, nameOf(instance), annotationsOf(instance));
    *digest.mutable_type_spec() = describeTypeArgument(instance, 0);
  } else if (kind == Kind::ActionProfile) {
    addProfile(instance);
  } else if (kind == Kind::ValueSet) {
    addValueSet(instance);
  }
}

void Builder::addProfile(p4::InstanceOp instance) {
  Annotations annotations = annotationsOf(instance);
  pb::ActionProfile &profile = *info.add_action_profiles();
  setPreamble(*profile.mutable_preamble(), Kind::ActionProfile, nameOf(instance), annotations,
              {"max_group_size", "selector_size_semantics", "max_member_weight"});
  for (StringRef table : owners[instance])
    profile.add_table_ids(names.idOf(Kind::Table, table));
  profile.set_size(sizeOf(instance));
  if (!instance.getType().getName().getValue().ends_with_insensitive("selector"))
    return;
  profile.set_with_selector(true);
  profile.set_max_group_size(annotations.argument("max_group_size").int64_value());
  StringRef semantics = annotations.argument("selector_size_semantics").string_value();
  if (semantics.equals_insensitive("sum_of_weights"))
    profile.mutable_sum_of_weights();
  else if (semantics.equals_insensitive("sum_of_members"))
    profile.mutable_sum_of_members()->set_max_member_weight(
        annotations.argument("max_member_weight").int64_value());
}

void Builder::addValueSet(p4::InstanceOp instance) {
  pb::ValueSet &set = *info.add_value_sets();
  setPreamble(*set.mutable_preamble(), Kind::ValueSet, nameOf(instance), annotationsOf(instance));
  set.set_size(sizeOf(instance));
  for (mlir::Type type : instance.getType().getArguments()) {
    auto record = dyn_cast<p4::RecordType>(type);
    auto fields = record ? flattenFields(record)
                         : llvm::SmallVector<p4::FieldAttr>{p4::FieldAttr::get("", type)};
    std::vector<uint32_t> ids =
        number(llvm::map_to_vector(fields, [](auto one) { return one.getAnnotations(); }),
               instance.getLoc());
    for (auto [field, id] : llvm::zip_equal(fields, ids)) {
      pb::MatchField &match = *set.add_match();
      describeMember(match, id, memberName(field), field.getType(), field.getAnnotations());
      std::string kind = Annotations(field.getAnnotations()).argument("match").string_value();
      setMatchKind(match, kind.empty() ? "exact" : kind);
    }
  }
}

void Builder::addControllerHeader(p4::RecordType header) {
  Annotations annotations(header.getAnnotations());
  if (annotations.has("hidden") || !isFirst(Kind::ControllerHeader, header.getName()))
    return;
  pb::ControllerPacketMetadata &message = *info.add_controller_packet_metadata();
  // The id comes from the type's name, but the controller knows it as `packet_in` or `packet_out`.
  pb::Preamble &preamble = *message.mutable_preamble();
  setPreamble(preamble, Kind::ControllerHeader, header.getName(), annotations);
  preamble.set_name(header.getAnnotations().getAs<mlir::StringAttr>("controller_header").str());
  preamble.set_alias(preamble.name());

  llvm::SmallVector<p4::FieldAttr> fields = flattenFields(header);
  std::vector<uint32_t> ids = number(
      llvm::map_to_vector(fields, [](auto one) { return one.getAnnotations(); }), main.getLoc());
  for (auto [field, id] : llvm::zip_equal(fields, ids))
    if (!Annotations(field.getAnnotations()).has("hidden"))
      describeMember(*message.add_metadata(), id, memberName(field), field.getType(),
                     field.getAnnotations());
}

} // namespace

mlir::FailureOr<std::string> buildP4Info(mlir::ModuleOp module) {
  auto main = module.lookupSymbol<p4::PackageOp>("main");
  if (!main)
    return mlir::emitError(module.getLoc()) << "P4Info needs a P4 program with a `main`";
  Builder builder(module, main);
  if (mlir::failed(builder.build()))
    return mlir::failure();
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream stream(&bytes);
    google::protobuf::io::CodedOutputStream coded(&stream);
    coded.SetSerializationDeterministic(true);
    builder.info.SerializeToCodedStream(&coded);
  }
  return bytes;
}

} // namespace braid::p4info
