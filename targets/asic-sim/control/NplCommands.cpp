//===- NplCommands.cpp - The commands of Broadcom's NPL model -------------===//
//
// A logical table is one whose first action is `miss`. Its second takes all the
// data fields, and is `rule` in a dynamic table. A third, if there is one, is for
// data written by `_INDEX`, which does not set `_VALID`. A logical register is a
// register `NAME.FIELD` for each field.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/control/Console.h"
#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

#include "support/Numbers.h"
#include "support/Suggest.h"

#include "llvm/ADT/StringSwitch.h"

#include <map>

using llvm::APInt;
using llvm::Error;
using llvm::StringRef;
using llvm::Twine;

namespace braid::sim {
namespace {

constexpr uint32_t entryAction = 1;
constexpr uint32_t slotAction = 2;
/// A dynamic table's outputs are `set.NAME`, each followed by its enable bit.
constexpr llvm::StringLiteral outputPrefix = "set.";
constexpr llvm::StringLiteral enableSuffix = "$enable";

enum class Operation : uint8_t { Insert, Update, Delete, Lookup };

/// The entries of hash and TCAM tables that were given a slot: from slot to handle, by table.
struct Slots {
  uint64_t stateVersion = 0;
  std::map<const MatchTable *, std::map<uint32_t, uint32_t>> handles;
};

APInt readNumber(Command &command, const Twine &what, uint32_t bits, StringRef stops = "") {
  StringRef text = command.word(what, stops);
  StringRef digits = text;
  unsigned radix = llvm::getAutoSenseRadix(digits);
  std::optional<APInt> value =
      digits.size() <= maxValueBits ? parseDigits(digits, radix) : std::nullopt;
  if (!value)
    command.fail("expected a number, not " + quote(text));
  else if (value->getActiveBits() > bits)
    command.fail(quote(text) + " does not fit in " + Twine(bits) + " bits");
  return value.value_or(APInt()).zextOrTrunc(bits);
}

bool isLogical(const v1::Table &table) {
  return !table.hidden() && table.actions_size() > 1 && table.actions(0).name() == "miss";
}

/// A signal of a dynamic table may also go by the end of its name.
bool answersTo(StringRef name, StringRef given) {
  if (given.consume_front_insensitive(outputPrefix) && !name.starts_with(outputPrefix))
    return false;
  return name.consume_back_insensitive(given) && (name.empty() || name.ends_with("."));
}

/// One `lt` command on a table.
class TableRequest {
public:
  TableRequest(Command &command, MatchTable &table, std::map<uint32_t, uint32_t> &slots)
      : command(command), table(table), info(table.info), data(info.actions(entryAction)),
        slots(slots), values(info.keys_size()), masks(info.keys_size()),
        arguments(data.parameters_size()) {}

  Error run(Operation operation);

private:
  bool isDynamic() const { return data.name() == "rule"; }
  template <typename List>
  std::optional<size_t> find(const List &list, StringRef given);
  void readSetting();
  Error buildMatches();
  std::optional<uint32_t> locate(bool ignoresPriority);
  EntryAction buildAction(const EntryAction *old) const;
  Error insert();
  Error erase(uint32_t handle);
  void print(uint32_t handle) const;

  Command &command;
  MatchTable &table;
  const v1::Table &info;
  const v1::Table::Action &data;
  std::map<uint32_t, uint32_t> &slots;

  bool omitsKeys = false;
  std::optional<uint32_t> slot;
  std::optional<uint32_t> priority;
  llvm::SmallVector<std::optional<APInt>, 4> values, masks, arguments;
  TableEntry entry;
};

template <typename List>
std::optional<size_t> TableRequest::find(const List &list, StringRef given) {
  llvm::SmallVector<size_t, 2> found;
  for (auto [index, item] : llvm::enumerate(list)) {
    if (item.name() == given)
      return index;
    if (answersTo(item.name(), given))
      found.push_back(index);
  }
  if (found.size() > 1)
    command.fail(quote(given) + " could be `" + list[found[0]].name() + "` or `" +
                 list[found[1]].name() + "`");
  return found.empty() ? std::nullopt : std::optional(found.front());
}

void TableRequest::readSetting() {
  StringRef name = command.word("FIELD=VALUE", "=");
  auto readInto = [&](std::optional<APInt> &place, uint32_t bits) {
    if (place)
      command.fail(quote(name) + " is given twice");
    command.expect("=");
    place = readNumber(command, "a value", bits);
  };
  auto readSmall = [&] {
    command.expect("=");
    return uint32_t(readNumber(command, "a number", 32).getZExtValue());
  };
  StringRef masked = name;
  std::optional<size_t> index;
  if (name.equals_insensitive("_INDEX")) {
    slot = readSmall();
  } else if ((index = find(info.keys(), name))) {
    readInto(values[*index], info.keys(*index).bits());
  } else if ((index = find(data.parameters(), name))) {
    readInto(arguments[*index], data.parameters(*index).bits());
  } else if (masked.consume_back_insensitive("_MASK") && (index = find(info.keys(), masked))) {
    if (info.keys(*index).kind() == v1::Table::EXACT)
      command.fail("the keys of `" + info.name() + "` take no masks");
    readInto(masks[*index], info.keys(*index).bits());
  } else if (name.equals_insensitive("entry_priority")) {
    priority = readSmall();
  } else if (name.equals_insensitive("_KEY_TYPE")) {
    readSmall();
  } else {
    Suggester suggester(name);
    for (const v1::Table::Key &key : info.keys())
      suggester.consider(key.name());
    for (const v1::NamedBits &parameter : data.parameters())
      suggester.consider(parameter.name());
    command.fail("`" + info.name() + "` has no field " + quote(name) + suggester.hint());
  }
}

Error TableRequest::buildMatches() {
  bool isBySlot = slot && info.indexed();
  if (slot && *slot >= info.size())
    return failure("index " + Twine(*slot) + " is past the end of table `" + info.name() +
                   "`, which has " + Twine(info.size()) + " entries");
  unsigned low = 0;
  for (const v1::Table::Key &key : info.keys())
    low += key.bits();
  int64_t prefixBits = 0;
  for (auto [key, given, givenMask] : llvm::zip_equal(info.keys(), values, masks)) {
    low -= key.bits();
    bool mayOmit = omitsKeys || isDynamic();
    if (!given && !isBySlot && !mayOmit && !(key.name() == "_INDEX" && info.size() == 1))
      return failure("the key `" + key.name() + "` is missing; `-a` makes missing keys 0");
    if (!givenMask && key.kind() == v1::Table::TERNARY && !mayOmit)
      return failure("the key `" + key.name() + "` needs `" + key.name() + "_MASK`");
    APInt value = given.value_or(APInt(key.bits(), 0));
    if (isBySlot)
      value = APInt(32, *slot).lshr(std::min(low, 32U)).zextOrTrunc(key.bits());
    bool isWhole =
        key.kind() == v1::Table::EXACT || (given && (key.kind() == v1::Table::LPM || isDynamic()));
    APInt mask = givenMask.value_or(isWhole ? APInt::getAllOnes(key.bits()) : APInt(key.bits(), 0));
    if (key.kind() == v1::Table::LPM && mask.countl_one() != mask.popcount())
      return failure("`" + key.name() + "_MASK` must be a prefix: ones, and then zeros");
    prefixBits += key.kind() == v1::Table::LPM ? mask.popcount() : 0;
    entry.matches.push_back({value & mask, mask});
  }
  // The longer prefix wins, or the higher priority, and then the lower slot.
  entry.priority = prefixBits != 0 ? prefixBits : int64_t{priority.value_or(0)} * info.size();
  if (prefixBits == 0 && slot && !info.indexed())
    entry.priority -= *slot;
  return Error::success();
}

std::optional<uint32_t> TableRequest::locate(bool ignoresPriority) {
  if (slot && !info.indexed()) {
    auto known = slots.find(*slot);
    bool isNamed = known != slots.end();
    // An entry that was given no slot has its handle as its slot.
    if (!isNamed && (!ignoresPriority || llvm::is_contained(llvm::make_second_range(slots), *slot)))
      return std::nullopt;
    uint32_t handle = isNamed ? known->second : *slot;
    return llvm::errorToBool(table.checkHandle(handle)) ? std::nullopt : std::optional(handle);
  }
  std::optional<uint32_t> handle = table.find(entry);
  if (handle || !ignoresPriority || !table.needsPriority())
    return handle;
  auto isSame = [](const KeyMatch &a, const KeyMatch &b) {
    return a.first == b.first && a.second == b.second;
  };
  for (uint32_t each : table.handles())
    if (llvm::equal(table.entry(each).matches, entry.matches, isSame))
      return each;
  return std::nullopt;
}

EntryAction TableRequest::buildAction(const EntryAction *old) const {
  bool isOnlyData = slot && info.actions_size() > int(slotAction);
  EntryAction action{.index = old ? old->index : isOnlyData ? slotAction : entryAction};
  for (auto [index, parameter] : llvm::enumerate(data.parameters())) {
    bool isEnabled =
        index > 0 && StringRef(parameter.name()).ends_with(enableSuffix) && arguments[index - 1];
    action.arguments.push_back(arguments[index].value_or(
        old && !isEnabled ? old->arguments[index] : APInt(parameter.bits(), isEnabled)));
  }
  return action;
}

Error TableRequest::erase(uint32_t handle) {
  if (slot)
    slots.erase(*slot);
  else
    std::erase_if(slots, [&](const auto &each) { return each.second == handle; });
  return table.erase(handle);
}

Error TableRequest::insert() {
  entry.action = buildAction(nullptr);
  std::optional<uint32_t> old = slot ? locate(/*ignoresPriority=*/false) : std::nullopt;
  if (std::optional<uint32_t> twin = table.find(entry); old && twin && twin != old)
    return failure("entry exists in table `" + info.name() + "`, in another slot");
  if (old && info.indexed()) {
    entry.action.index = table.entry(*old).action.index;
    return table.modify(*old, entry.action);
  }
  if (old)
    if (Error error = erase(*old))
      return error;
  llvm::Expected<uint32_t> handle = table.add(entry);
  if (handle && slot && !info.indexed())
    slots[*slot] = *handle;
  return handle.takeError();
}

void TableRequest::print(uint32_t handle) const {
  TableEntry found = table.entry(handle);
  command.out << info.name();
  for (auto [key, match] : llvm::zip_equal(info.keys(), found.matches)) {
    command.out << ' ' << key.name() << '=' << formatValue(match.first);
    if (key.kind() != v1::Table::EXACT)
      command.out << ' ' << key.name() << "_MASK=" << formatValue(match.second);
  }
  llvm::ArrayRef<APInt> stored = found.action.arguments;
  for (auto [index, parameter] : llvm::enumerate(data.parameters())) {
    StringRef name = parameter.name();
    bool isOff =
        name.starts_with(outputPrefix) && index + 1 < stored.size() && stored[index + 1] == 0;
    if (!name.ends_with(enableSuffix) && !isOff)
      command.out << ' ' << name << '=' << formatValue(stored[index]);
  }
  command.out << '\n';
}

Error TableRequest::run(Operation operation) {
  while (command.more()) {
    if (command.accept("-a"))
      omitsKeys = true;
    else
      readSetting();
  }
  if (Error error = command.end())
    return error;
  omitsKeys |= slot && operation != Operation::Insert;
  if (Error error = buildMatches())
    return error;
  if (operation == Operation::Insert) {
    // A slot that holds data but is not valid is free.
    std::optional<uint32_t> old = !slot && info.indexed() ? table.find(entry) : std::nullopt;
    if (old && table.entry(*old).action.index == slotAction)
      return table.modify(*old, buildAction(nullptr));
    return insert();
  }
  std::optional<uint32_t> handle = locate(/*ignoresPriority=*/true);
  if (!handle)
    return failure("entry not found in table `" + info.name() + "`");
  if (operation == Operation::Delete)
    return erase(*handle);
  if (operation == Operation::Lookup) {
    print(*handle);
    return Error::success();
  }
  EntryAction old = table.entry(*handle).action;
  return table.modify(*handle, buildAction(&old));
}

StringRef fieldOf(const Register &cell) { return StringRef(cell.info.name()).rsplit('.').second; }

llvm::SmallVector<Register *> findRegisterFields(SwitchState &state, StringRef name) {
  llvm::SmallVector<Register *> fields;
  for (auto [index, info] : llvm::enumerate(state.info().registers()))
    if (info.size() == 1 && StringRef(info.name()).rsplit('.').first.equals_insensitive(name))
      fields.push_back(&state.registerArray(index));
  return fields;
}

Error runOnRegister(Command &command, llvm::ArrayRef<Register *> fields, Operation operation) {
  llvm::DenseMap<Register *, APInt> values;
  while (command.more()) {
    if (command.accept("-a"))
      continue;
    StringRef name = command.word("FIELD=VALUE", "=");
    const auto *field = llvm::find_if(
        fields, [&](const Register *each) { return fieldOf(*each).equals_insensitive(name); });
    if (field == fields.end() && !name.equals_insensitive("_INDEX"))
      command.fail("this register has no field " + quote(name));
    command.expect("=");
    if (field != fields.end())
      values[*field] = readNumber(command, "a value", (*field)->info.bits());
    else if (readNumber(command, "an index", 32) != 0)
      command.fail("a register has only index 0");
  }
  if (Error error = command.end())
    return error;
  for (Register *field : fields) {
    if (operation == Operation::Lookup)
      command.out << field->info.name() << '=' << formatValue(field->read(0)) << '\n';
    else if (operation == Operation::Delete)
      field->reset();
    else if (values.contains(field) || operation == Operation::Insert)
      field->write(0, values.lookup_or(field, APInt(field->info.bits(), 0)));
  }
  return Error::success();
}

Error list(Command &command) {
  bool isLong = command.accept("-l");
  bool isBrief = command.accept("-b");
  llvm::SmallVector<StringRef> wanted;
  while (command.more())
    wanted.push_back(command.word("a name"));
  isLong |= !isBrief && !wanted.empty();
  auto isWanted = [&](StringRef name) {
    return wanted.empty() ||
           llvm::any_of(wanted, [&](StringRef each) { return name.contains_insensitive(each); });
  };
  const v1::ControlPlane &plane = command.simulator.state().info();
  for (const v1::Table &table : plane.tables()) {
    if (!isLogical(table) || !isWanted(table.name()))
      continue;
    command.out << table.name() << '\n';
    if (!isLong)
      continue;
    for (const v1::Table::Key &key : table.keys())
      command.out << "  key bit[" << key.bits() << "] " << key.name() << '\n';
    for (const v1::NamedBits &field : table.actions(entryAction).parameters())
      if (!StringRef(field.name()).ends_with(enableSuffix))
        command.out << "  bit[" << field.bits() << "] " << field.name() << '\n';
  }
  StringRef last;
  for (const v1::Register &cell : plane.registers()) {
    auto [name, field] = StringRef(cell.name()).rsplit('.');
    if (cell.size() != 1 || !isWanted(name))
      continue;
    if (std::exchange(last, name) != name)
      command.out << name << '\n';
    if (isLong)
      command.out << "  bit[" << cell.bits() << "] " << field << '\n';
  }
  return command.end();
}

MatchTable *findTable(Command &command, StringRef name) {
  SwitchState &state = command.simulator.state();
  if (std::optional<uint32_t> index = command.console.names().tables.lookup(name))
    return &state.table(*index);
  for (auto [index, table] : llvm::enumerate(state.info().tables()))
    if (name.equals_insensitive(table.name()))
      return &state.table(index);
  return nullptr;
}

Error logicalTable(Command &command, Slots &slots) {
  StringRef name = command.word("a table");
  MatchTable *table = findTable(command, name);
  if (!table && name.equals_insensitive("list"))
    return list(command);
  llvm::SmallVector<Register *> fields;
  if (!table && (fields = findRegisterFields(command.simulator.state(), name)).empty())
    command.fail("there is no table or register " + quote(name) +
                 didYouMean(name, command.console.names().tables.all()));
  else if (table && !isLogical(table->info))
    command.fail(quote(name) + " is no logical table of an NPL program");
  StringRef verb = command.word("`insert`, `update`, `delete` or `lookup`");
  auto operation = llvm::StringSwitch<std::optional<Operation>>(verb)
                       .CaseLower("insert", Operation::Insert)
                       .CaseLower("update", Operation::Update)
                       .CaseLower("delete", Operation::Delete)
                       .CaseLower("lookup", Operation::Lookup)
                       .Default(std::nullopt);
  if (!operation)
    command.fail("expected `insert`, `update`, `delete` or `lookup`, not " + quote(verb));
  if (!operation || !command.ok())
    return command.end();
  if (!table)
    return runOnRegister(command, fields, *operation);
  if (slots.stateVersion != command.simulator.stateVersion())
    slots = {command.simulator.stateVersion()};
  return TableRequest(command, *table, slots.handles[table]).run(*operation);
}

Error repeat(Command &command) {
  StringRef variable = command.word("a variable", "=");
  auto readBound = [&](StringRef what) -> int64_t {
    int64_t sign = command.accept("-") ? -1 : 1;
    return sign * readNumber(command, what, 48, ",").getSExtValue();
  };
  command.expect("=");
  int64_t first = readBound("the first value");
  command.expect(",");
  int64_t last = readBound("the last value");
  int64_t step = command.accept(",") ? readBound("a step") : 1;
  if (step == 0)
    command.fail("the step cannot be 0");
  else if ((last - first) / step >= int64_t{maxNestedCommands})
    command.fail("a loop runs at most " + Twine(maxNestedCommands) + " times");
  StringRef body = command.word("a command in quotes");
  if (Error error = command.end())
    return error;

  auto isNameLetter = [](char letter) { return llvm::isAlnum(letter) || letter == '_'; };
  llvm::SmallVector<StringRef> betweenUses;
  size_t start = 0;
  for (size_t at = body.find('$'); at != StringRef::npos; at = body.find('$', at + 1)) {
    if (body.substr(at + 1).take_while(isNameLetter) != variable)
      continue;
    betweenUses.push_back(body.slice(start, at));
    start = at + 1 + variable.size();
  }
  betweenUses.push_back(body.substr(start));
  for (int64_t value = first; step > 0 ? value <= last : value >= last; value += step) {
    std::string text = llvm::join(betweenUses, std::to_string(value));
    if (Error error = command.console.execute(text))
      return error;
  }
  return Error::success();
}

Error transmit(Command &command) {
  uint32_t count = command.number("a number of packets");
  llvm::SmallVector<uint32_t> ports;
  StringRef data;
  while (command.more()) {
    StringRef name = command.word("`pl=` or `data=`", "=");
    if (!name.equals_insensitive("pl") && !name.equals_insensitive("data"))
      command.fail("expected `pl=` or `data=`, not " + quote(name));
    command.expect("=");
    if (name.equals_insensitive("data"))
      data = command.word("the packet in hex");
    else
      do
        ports.push_back(readNumber(command, "a port", 32, ",").getZExtValue());
      while (command.accept(","));
  }
  data.consume_front_insensitive("0x");
  if (ports.empty() || data.empty())
    command.fail("`tx` needs `pl=` and `data=`");
  if (Error error = command.end())
    return error;
  for (uint32_t round = 0; round < count; ++round)
    for (uint32_t port : ports)
      if (Error error = command.console.execute(("packet " + Twine(port) + " " + data).str()))
        return error;
  return Error::success();
}

Console::Handler setting(bool Simulator::*flag) {
  return [flag](Command &command) -> Error {
    bool value = command.number("0 or 1") != 0;
    if (Error error = command.end())
      return error;
    command.simulator.*flag = value;
    return Error::success();
  };
}

} // namespace

void addNplCommands(Console &console) {
  console.define(
      "lt TABLE insert|update|delete|lookup [-a] FIELD=VALUE...",
      "Use a logical table or register of NPL; `lt list [-l]` names them",
      [slots = Slots()](Command &command) mutable { return logicalTable(command, slots); });
  console.define("for i=FIRST,LAST[,STEP] 'COMMAND'", "Repeat a command, with each value for $i",
                 repeat);
  console.define("tx COUNT pl=PORT[,PORT...] data=0xHEX", "Send packets", transmit);
  console.define("pkt_has_crc 0|1", "Whether the last four bytes that come in are a CRC",
                 setting(&Simulator::framesHaveCrc));
  console.define("crc_gen_en 0|1", "Whether the last four bytes that go out become a new CRC",
                 setting(&Simulator::generatesCrc));
  console.define("debug_level LEVEL", "Accepted for Broadcom's scripts; has no effect",
                 [](Command &command) {
                   command.number("a level");
                   return command.end();
                 });
}

} // namespace braid::sim
