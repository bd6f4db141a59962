//===- Completion.cpp - The words that may come next in a command ---------===//

#include "targets/asic-sim/control/Completion.h"

using llvm::ArrayRef;
using llvm::StringRef;

namespace braid::sim {
namespace {

const NameIndex *indexFor(const Names &names, StringRef placeholder) {
  return llvm::StringSwitch<const NameIndex *>(placeholder)
      .Case("TABLE", &names.tables)
      .Case("PROFILE", &names.profiles)
      .Case("COUNTER", &names.counters)
      .Case("METER", &names.meters)
      .Case("REGISTER", &names.registers)
      .Case("VALUE_SET", &names.valueSets)
      .Default(nullptr);
}

/// Those of the table or profile that `owner` names.
std::vector<StringRef> actionsOf(Console &console, StringRef placeholder, StringRef owner) {
  const NameIndex *owners = indexFor(console.names(), placeholder);
  std::optional<uint32_t> index = owners ? owners->lookup(owner) : std::nullopt;
  if (!index)
    return {};
  SwitchState &state = console.simulator.state();
  std::vector<MatchTable *> tables = placeholder == "TABLE" ? std::vector{&state.table(*index)}
                                                            : state.profile(*index).tables().vec();
  std::vector<StringRef> actions;
  for (const MatchTable *table : tables)
    for (const v1::Table::Action &action : table->info.actions())
      actions.push_back(action.name());
  return actions;
}

std::vector<StringRef> candidatesAfter(Console &console, ArrayRef<StringRef> words) {
  while (words.size() >= 2 && words.front() == "at")
    words = words.drop_front(2);
  if (words.empty() || (words.size() == 1 && words.front() == "help")) {
    auto names = console.definitions().keys();
    return {names.begin(), names.end()};
  }
  auto command = console.definitions().find(words.front());
  if (command == console.definitions().end())
    return {};
  llvm::SmallVector<StringRef> usage;
  llvm::SplitString(command->second.usage, usage);
  if (words.size() >= usage.size())
    return {};
  if (usage[words.size()] == "ACTION" && words.size() > 1)
    return actionsOf(console, usage[1], words[1]);
  const NameIndex *index = indexFor(console.names(), usage[words.size()]);
  return index ? index->all().vec() : std::vector<StringRef>();
}

} // namespace

Completions complete(Console &console, StringRef line) {
  line = line.substr(line.rfind(';') + 1);
  Completions result{.typed = line.substr(line.find_last_of(" \t") + 1)};
  llvm::SmallVector<StringRef> words;
  llvm::SplitString(line.drop_back(result.typed.size()), words);
  for (StringRef name : candidatesAfter(console, words)) {
    // A name may be given from any dot on; offer the longest form that fits.
    while (!name.empty() && !name.starts_with(result.typed))
      name = name.split('.').second;
    if (!name.empty())
      result.words.push_back(name);
  }
  llvm::sort(result.words);
  result.words.erase(llvm::unique(result.words), result.words.end());
  return result;
}

} // namespace braid::sim
