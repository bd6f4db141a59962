//===- Rules.cpp - Where PSA allows its externs and table properties ------===//
//
// A rule that published programs break, and that Braid can do without, gives a warning.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-p4/psa/Psa.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;

namespace braid::lower_p4 {
namespace {

/// One bit for each of the six programmable blocks.
enum BlockSet : uint8_t {
  IngressParser = 1,
  IngressControl = 2,
  IngressDeparser = 4,
  EgressParser = 8,
  EgressControl = 16,
  EgressDeparser = 32,
  Controls = IngressControl | EgressControl,
  ParsersAndDeparsers = IngressParser | IngressDeparser | EgressParser | EgressDeparser,
};

struct Rule {
  BlockSet blocks;
  StringLiteral spelling;
};

std::optional<Rule> ruleFor(StringRef externName) {
  return StringSwitch<std::optional<Rule>>(externName)
      .Cases({"ActionProfile", "ActionSelector", "Counter", "DirectCounter", "DirectMeter", "Hash",
              "Meter", "Random", "Register"},
             Rule{Controls, "the ingress and egress controls"})
      .Cases({"Checksum", "InternetChecksum"}, Rule{ParsersAndDeparsers, "parsers and deparsers"})
      .Case("Digest", Rule{IngressDeparser, "the ingress deparser"})
      .Default(std::nullopt);
}

void warnNotPortable(Location location, const Twine &message) {
  emitWarning(location, message + " [portability]");
}

SmallVector<StringAttr> selectorKeysOf(p4::TableOp table) {
  SmallVector<StringAttr> names;
  for (p4::KeyOp key : table.getBody().getOps<p4::KeyOp>())
    if (key.getMatchKind() == "selector")
      names.push_back(key.getApiNameAttr());
  return names;
}

} // namespace

void Psa::checkPlacement(p4::PackageOp main) {
  const struct {
    Operation *op;
    BlockSet bit;
    StringLiteral name;
  } roots[] = {{ingress.parser, IngressParser, "the ingress parser"},
               {ingress.control, IngressControl, "the ingress control"},
               {ingress.deparser, IngressDeparser, "the ingress deparser"},
               {egress.parser, EgressParser, "the egress parser"},
               {egress.control, EgressControl, "the egress control"},
               {egress.deparser, EgressDeparser, "the egress deparser"}};
  DenseMap<Operation *, SmallVector<p4::InstanceOp>> declaredIn;
  for (p4::InstanceOp instance : main->getParentOfType<ModuleOp>().getOps<p4::InstanceOp>())
    declaredIn[core.lookup(instance, instance->getAttr("owner"))].push_back(instance);

  for (const auto &root : roots) {
    DenseSet<Operation *> checked;
    auto check = [&](Operation *symbol, Location location) {
      auto instance = dyn_cast_or_null<p4::InstanceOp>(symbol);
      StringRef kind = instance ? instance.getType().getName().getValue() : "";
      std::optional<Rule> rule = ruleFor(kind);
      if (!rule || (rule->blocks & root.bit) || !checked.insert(instance).second)
        return;
      std::string message =
          ("PSA allows `" + kind + "` only in " + rule->spelling + ", and this is in " + root.name)
              .str();
      if (kind == "InternetChecksum")
        return warnNotPortable(location, message);
      InFlightDiagnostic error = core.error(location) << message;
      if (location != instance.getLoc())
        error.attachNote(instance.getLoc()) << "the instance is declared here";
    };
    llvm::SetVector<Operation *> reached;
    reached.insert(root.op);
    for (size_t next = 0; next < reached.size(); ++next)
      reached[next]->walk([&](Operation *op) {
        if (auto use = dyn_cast<p4::UseOp>(op))
          check(core.lookup(op, use.getSymbolAttr()), op->getLoc());
        else if (auto call = dyn_cast<p4::CallOp>(op))
          reached.insert(core.lookup(op, call.getCalleeAttr()));
        else if (auto listed = dyn_cast<p4::TableActionOp>(op))
          reached.insert(core.lookup(op, listed.getActionAttr()));
        else if (auto table = dyn_cast<p4::TableOp>(op); table && table.getSettingsAttr())
          for (NamedAttribute setting : table.getSettingsAttr())
            check(core.lookup(op, setting.getValue()), op->getLoc());
      });
    for (Operation *block : reached)
      for (p4::InstanceOp instance : declaredIn.lookup(block))
        check(instance, instance.getLoc());
  }
}

void Psa::checkProperties(p4::TableOp table, p4::InstanceOp profile) {
  static constexpr std::pair<StringLiteral, StringLiteral> spellings[] = {
      {"implementation", "psa_implementation"},
      {"counters", "psa_direct_counter"},
      {"meters", "psa_direct_meter"},
      {"support_timeout", "psa_idle_timeout"}};
  Location location = table.getLoc();
  DictionaryAttr settings = table.getSettings().value_or(out.getDictionaryAttr({}));
  for (auto [foreign, own] : spellings)
    if (settings.contains(foreign))
      core.error(location) << "PSA has no table property `" << foreign << "`; use `" << own << "`";
  if (Attribute timeout = settings.get("psa_idle_timeout"))
    if (timeout != out.getStringAttr("NO_TIMEOUT") &&
        timeout != out.getStringAttr("NOTIFY_CONTROL"))
      core.error(location) << "`psa_idle_timeout` must be a `PSA_IdleTimeout_t`";

  if (!profile || profile.getType().getName() != "ActionSelector") {
    if (settings.contains("psa_empty_group_action"))
      core.error(location) << "only a table with an `ActionSelector` has groups, and so a "
                              "`psa_empty_group_action`";
    if (!selectorKeysOf(table).empty())
      warnNotPortable(location, "PSA allows `selector` keys only in a table with an "
                                "`ActionSelector`, so these have no effect");
  }
  if (profile)
    checkProfileUse(table, profile);
}

void Psa::checkProfileUse(p4::TableOp table, p4::InstanceOp profile) {
  auto actionsOf = [&](p4::TableOp user) {
    SmallVector<StringRef> names;
    for (p4::TableActionOp listed : user.getBody().getOps<p4::TableActionOp>())
      names.push_back(p4::apiNameOf(core.lookup(user, listed.getActionAttr())));
    llvm::sort(names);
    return names;
  };
  if (p4::apiNameOf(core.lookup(table, table.getDefaultActionAttr())) != "NoAction")
    warnNotPortable(table.getLoc(),
                    "PSA allows no default action in a table with a `psa_implementation`");
  p4::TableOp first = owners.try_emplace(profile, table).first->second;
  std::string sharing = "PSA lets tables share `" + p4::apiNameOf(profile).str() + "` only if ";
  if (actionsOf(first) != actionsOf(table))
    warnNotPortable(table.getLoc(), sharing + "they have the same actions");
  if (selectorKeysOf(first) != selectorKeysOf(table))
    (core.error(table.getLoc()) << sharing << "they have the same `selector` keys")
            .attachNote(first.getLoc())
        << "the other table is here";
}

bool Psa::claim(p4::InstanceOp direct, p4::TableOp table) {
  auto [owner, isNew] = owners.try_emplace(direct, table);
  if (!isNew)
    (core.error(table.getLoc()) << "PSA allows a `" << direct.getType().getName().getValue()
                                << "` to belong to only one table, and `"
                                << p4::apiNameOf(direct).getValue() << "` has one already")
            .attachNote(owner->second.getLoc())
        << "it belongs to this table";
  return isNew;
}

bool Psa::isInOwner(p4::InstanceOp direct) {
  p4::TableOp owner = owners.lookup(direct);
  if (owner && owner == core.currentTable())
    return true;
  StringRef kind = direct.getType().getName();
  InFlightDiagnostic error = core.error();
  error << "PSA allows a `" << kind << "` to be used only in the actions of the table that owns it";
  if (owner)
    error.attachNote(owner.getLoc())
        << "`" << p4::apiNameOf(direct).getValue() << "` belongs to this table";
  else
    error << ", and no table that is applied names `" << p4::apiNameOf(direct).getValue()
          << "` as its `" << (kind == "DirectMeter" ? "psa_direct_meter" : "psa_direct_counter")
          << "`";
  return false;
}

} // namespace braid::lower_p4
