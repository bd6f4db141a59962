//===- Names.cpp - Finds objects by the names that people give them -------===//

#include "targets/asic-sim/control/Names.h"

#include "support/Suggest.h"
#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

using llvm::Expected;
using llvm::StringRef;

namespace braid::sim {
namespace {

StringRef dropQualifier(StringRef name) { return name.split('.').second; }

template <typename Objects>
NameIndex indexNames(StringRef kind, std::string owner, const Objects &objects) {
  NameIndex result(kind, std::move(owner));
  uint32_t index = 0;
  for (const auto &object : objects) {
    bool isHidden = false;
    if constexpr (requires { object.hidden(); })
      isHidden = object.hidden();
    if (!isHidden)
      result.add(object.name(), index);
    ++index;
  }
  return result;
}

/// Turns each `$0` into `[0]`.
std::string withBrackets(StringRef name) {
  std::string result;
  while (!name.empty()) {
    StringRef digits = name.front() == '$' ? name.drop_front().take_while(llvm::isDigit) : "";
    result += digits.empty() ? name.take_front().str() : ("[" + digits + "]").str();
    name = name.drop_front(1 + digits.size());
  }
  return result;
}

} // namespace

void NameIndex::add(StringRef name, uint32_t index) {
  name.consume_front(".");
  names.push_back(name);
  for (StringRef suffix = name; !suffix.empty(); suffix = dropQualifier(suffix)) {
    Slot slot{index, suffix.size() == name.size()};
    auto [found, isNew] = suffixes.try_emplace(suffix, slot);
    if (isNew || found->second.isWhole)
      continue;
    if (slot.isWhole)
      found->second = slot;
    else
      found->second.isAmbiguous = true;
  }
}

std::optional<uint32_t> NameIndex::lookup(StringRef name) const {
  name.consume_front(".");
  if (auto found = suffixes.find(name); found != suffixes.end())
    return found->second.isAmbiguous ? std::nullopt : std::optional(found->second.index);
  // The bound keeps a name of many dots from taking quadratic time.
  constexpr unsigned maxExtraQualifiers = 16;
  for (unsigned extra = 0; extra < maxExtraQualifiers && !name.empty(); ++extra) {
    name = dropQualifier(name);
    if (auto found = suffixes.find(name); found != suffixes.end() && found->second.isWhole)
      return found->second.index;
  }
  return std::nullopt;
}

Expected<uint32_t> NameIndex::find(StringRef name) const {
  if (std::optional<uint32_t> index = lookup(name))
    return *index;
  if (!suffixes.contains(name))
    return failure(owner + " has no " + kind + " " + quote(name) +
                   didYouMean(name, llvm::make_first_range(suffixes)));
  std::string dotted = ("." + name).str();
  auto fitting = llvm::to_vector(
      llvm::make_filter_range(names, [&](StringRef whole) { return whole.ends_with(dotted); }));
  return failure(kind + " " + quote(name) + " is ambiguous: it could be `" + fitting[0] + "` or `" +
                 fitting[1] + "`");
}

Names::Names(const v1::ControlPlane &plane)
    : tables(indexNames("table", "the program", plane.tables())),
      profiles(indexNames("action profile", "the program", plane.profiles())),
      counters(indexNames("counter", "the program", plane.counters())),
      meters(indexNames("meter", "the program", plane.meters())),
      registers(indexNames("register", "the program", plane.registers())),
      valueSets(indexNames("value set", "the program", plane.value_sets())) {}

const Names::Members &Names::membersOf(const v1::Table &table) {
  std::unique_ptr<Members> &found = members[&table];
  if (!found) {
    std::string owner = "table `" + table.name() + "`";
    found = std::make_unique<Members>(Members{indexNames("action", owner, table.actions()),
                                              indexNames("key", owner, matchedKeys(table))});
  }
  return *found;
}

Expected<uint32_t> Names::findAction(const v1::Table &table, StringRef name) {
  return membersOf(table).actions.find(name);
}

Expected<uint32_t> Names::findKey(const v1::Table &table, StringRef name) {
  const NameIndex &keys = membersOf(table).keys;
  if (std::optional<uint32_t> index = keys.lookup(name))
    return *index;
  std::string plain = withBrackets(name);
  if (std::optional<uint32_t> index = keys.lookup(plain))
    return *index;
  constexpr StringRef validity[] = {".$valid$", ".isValid()", ".valid", ""};
  StringRef header = plain;
  for (StringRef spelling : validity)
    if (header.consume_back(spelling))
      break;
  for (StringRef spelling : validity)
    if (std::optional<uint32_t> index = keys.lookup((header + spelling).str()))
      return *index;
  return keys.find(plain);
}

CallBuilder::CallBuilder(const v1::Table &table, uint32_t action)
    : declared(table.actions(static_cast<int>(action))), call{.index = action},
      isSet(declared.parameters_size()) {
  call.arguments.resize(isSet.size());
}

llvm::Error CallBuilder::set(StringRef parameter, StringRef value) {
  for (auto [index, candidate] : llvm::enumerate(declared.parameters())) {
    if (candidate.name() != parameter)
      continue;
    if (std::exchange(isSet[index], true))
      return failure("parameter " + quote(parameter) + " is given twice");
    return parseValue(value, candidate.bits()).moveInto(call.arguments[index]);
  }
  if (llvm::is_contained(declared.ignored_parameters(), parameter))
    return llvm::Error::success();
  auto nameOf = [](const v1::NamedBits &candidate) -> StringRef { return candidate.name(); };
  return failure("action `" + declared.name() + "` has no parameter " + quote(parameter) +
                 didYouMean(parameter, llvm::map_range(declared.parameters(), nameOf)));
}

Expected<EntryAction> CallBuilder::finish() {
  for (auto [given, parameter] : llvm::zip_equal(isSet, declared.parameters()))
    if (!given)
      return failure("action `" + declared.name() + "` needs a value for `" + parameter.name() +
                     "`");
  return std::move(call);
}

} // namespace braid::sim
