//===- TableCommands.cpp - The `table_*` commands of simple_switch_CLI ----===//

#include "targets/asic-sim/control/Console.h"
#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/state/Failure.h"

using llvm::Error;
using llvm::Twine;

namespace braid::sim {
namespace {

using Kind = EntryAction::Kind;

/// In these commands the lower priority wins; in the table, the higher. bmv2 turns P4Runtime's
/// priorities round in the same way.
int64_t flipPriority(int64_t priority) { return INT32_MAX - priority; }

void readMatches(Command &command, const MatchTable *table, TableEntry &entry) {
  if (!command.ok())
    return;
  for (const v1::Table::Key &key : matchedKeys(table->info)) {
    if (command.accept("=>"))
      command.fail("expected a value for key `" + key.name() + "`");
    llvm::StringRef text = command.word(Twine("a value for key `") + key.name() + "`", "=");
    if (!command.ok())
      return;
    entry.matches.push_back(command.check(parseMatch(text, key)));
  }
}

void readPriority(Command &command, const MatchTable *table, TableEntry &entry) {
  if (command.ok() && table->needsPriority())
    entry.priority = flipPriority(command.number("a priority"));
}

EntryAction readTarget(Command &command, Kind kind) {
  return {kind, command.number(kind == Kind::Member ? "a member's handle" : "a group's handle")};
}

template <Kind TargetKind>
Error add(Command &command) {
  MatchTable *table = command.table();
  uint32_t action = TargetKind == Kind::Call ? command.action(table) : 0;
  TableEntry entry;
  readMatches(command, table, entry);
  if (command.more() && !command.accept("=>"))
    command.fail("expected `=>` after the " + Twine(entry.matches.size()) +
                 (entry.matches.size() == 1 ? " key" : " keys") + " of table `" +
                 table->info.name() + "`");
  entry.action =
      TargetKind == Kind::Call ? command.arguments(table, action) : readTarget(command, TargetKind);
  readPriority(command, table, entry);
  if (Error error = command.end())
    return error;
  llvm::Expected<uint32_t> handle = table->add(entry);
  if (handle && command.console.isVerbose)
    command.out << "Entry has been added with handle " << *handle << '\n';
  return handle.takeError();
}

template <Kind TargetKind>
Error modify(Command &command) {
  MatchTable *table = command.table();
  uint32_t action = TargetKind == Kind::Call ? command.action(table) : 0;
  uint32_t handle = command.handle(table);
  command.accept("=>");
  EntryAction target =
      TargetKind == Kind::Call ? command.arguments(table, action) : readTarget(command, TargetKind);
  if (Error error = command.end())
    return error;
  return table->modify(handle, target);
}

template <Kind TargetKind>
Error setDefault(Command &command) {
  MatchTable *table = command.table();
  uint32_t action = TargetKind == Kind::Call ? command.action(table) : 0;
  command.accept("=>");
  EntryAction target =
      TargetKind == Kind::Call ? command.arguments(table, action) : readTarget(command, TargetKind);
  if (Error error = command.end())
    return error;
  return table->setDefault(target);
}

Error setEmptyGroupAction(Command &command) {
  MatchTable *table = command.table();
  EntryAction call = command.arguments(table, command.action(table));
  if (Error error = command.end())
    return error;
  return table->setEmptyGroupAction(call);
}

Error erase(Command &command) {
  MatchTable *table = command.table();
  uint32_t handle = command.handle(table);
  if (Error error = command.end())
    return error;
  return table->erase(handle);
}

Error setTimeout(Command &command) {
  MatchTable *table = command.table();
  uint32_t handle = command.handle(table);
  bool hasUnit = command.peek().ends_with_insensitive("s");
  uint64_t nanoseconds = hasUnit ? command.check(parseDuration(command.word("a time")))
                                 : command.number("a number of milliseconds") * uint64_t{1'000'000};
  if (Error error = command.end())
    return error;
  return command.simulator.setTimeout(*table, handle, nanoseconds);
}

std::string formatTarget(const MatchTable &table, const EntryAction &target) {
  if (target.kind == Kind::Call)
    return formatCall(table.info.actions(static_cast<int>(target.index)), target.arguments);
  return (target.kind == Kind::Member ? "member " : "group ") + std::to_string(target.index);
}

void printEntry(const MatchTable &table, uint32_t handle, llvm::raw_ostream &out) {
  TableEntry entry = table.entry(handle);
  out << handle << ':';
  for (auto [key, match] : llvm::zip(matchedKeys(table.info), entry.matches))
    out << ' ' << key.name() << '=' << formatMatch(match, key);
  out << " => " << formatTarget(table, entry.action);
  if (table.needsPriority())
    out << " priority " << flipPriority(entry.priority);
  if (uint64_t timeout = table.timeout(handle))
    out << " timeout " << timeout << "ns";
  out << '\n';
}

Error dumpEntry(Command &command) {
  MatchTable *table = command.table();
  uint32_t handle = command.handle(table);
  if (Error error = command.end())
    return error;
  printEntry(*table, handle, command.out);
  return Error::success();
}

Error dumpEntryFromKey(Command &command) {
  MatchTable *table = command.table();
  TableEntry entry;
  readMatches(command, table, entry);
  readPriority(command, table, entry);
  if (Error error = command.end())
    return error;
  std::optional<uint32_t> handle = table->find(entry);
  if (!handle)
    return failure("table `" + table->info.name() + "` has no such entry");
  printEntry(*table, *handle, command.out);
  return Error::success();
}

Error dump(MatchTable &table, llvm::raw_ostream &out) {
  for (uint32_t handle : table.handles())
    printEntry(table, handle, out);
  out << "default => " << formatTarget(table, table.defaultAction()) << '\n';
  return Error::success();
}

Error printCount(MatchTable &table, llvm::raw_ostream &out) {
  out << table.entryCount() << '\n';
  return Error::success();
}

Error printActions(MatchTable &table, llvm::raw_ostream &out) {
  for (const v1::Table::Action &action : table.info.actions()) {
    out << "  action " << action.name() << '(';
    llvm::interleaveComma(action.parameters(), out, [&](const v1::NamedBits &parameter) {
      out << parameter.name() << ": " << parameter.bits() << " bits";
    });
    out << ")\n";
  }
  return Error::success();
}

Error printInfo(MatchTable &table, llvm::raw_ostream &out) {
  out << table.info.name() << ": " << table.entryCount() << " of " << table.info.size()
      << " entries\n";
  for (const v1::Table::Key &key : table.info.keys())
    out << "  key " << key.name() << ": " << key.bits() << " bits, "
        << llvm::StringRef(v1::Table::MatchKind_Name(key.kind())).lower() << '\n';
  if (table.profile())
    out << "  profile " << table.profile()->info.name() << '\n';
  return printActions(table, out);
}

Error clear(MatchTable &table, llvm::raw_ostream &) { return table.clear(); }
Error resetDefault(MatchTable &table, llvm::raw_ostream &) { return table.resetDefault(); }

/// For commands whose only argument is a table.
template <Error (*Work)(MatchTable &, llvm::raw_ostream &)>
Error withTable(Command &command) {
  MatchTable *table = command.table();
  if (Error error = command.end())
    return error;
  return Work(*table, command.out);
}

Error showActions(Command &command) {
  std::set<llvm::StringRef> names;
  for (const v1::Table &table : command.simulator.state().info().tables())
    if (!table.hidden())
      for (const v1::Table::Action &action : table.actions())
        names.insert(action.name());
  for (llvm::StringRef name : names)
    command.out << name << '\n';
  return command.end();
}

} // namespace

void addTableCommands(Console &console) {
  console.define("table_add TABLE ACTION KEY... => ARGUMENT... [PRIORITY]",
                 "Add an entry; the lower priority wins", add<Kind::Call>);
  console.define("table_modify TABLE ACTION HANDLE [=>] ARGUMENT...", "Change an entry's action",
                 modify<Kind::Call>);
  console.define("table_delete TABLE HANDLE", "Delete an entry", erase);
  console.define("table_clear TABLE", "Delete all entries", withTable<clear>);
  console.define("table_set_default TABLE ACTION ARGUMENT...", "Set the default action",
                 setDefault<Kind::Call>);
  console.define("table_set_empty_group_action TABLE ACTION ARGUMENT...",
                 "Set what runs for a group that has no member", setEmptyGroupAction);
  console.define("table_reset_default TABLE", "Restore the program's default action",
                 withTable<resetDefault>);
  console.define("table_set_timeout TABLE HANDLE MILLISECONDS|TIME",
                 "Report the entry when no packet has hit it for so long", setTimeout);

  console.define("table_indirect_add TABLE KEY... => MEMBER [PRIORITY]",
                 "Add an entry that names a member", add<Kind::Member>);
  console.define("table_indirect_add_with_group TABLE KEY... => GROUP [PRIORITY]",
                 "Add an entry that names a group", add<Kind::Group>);
  console.define("table_indirect_modify TABLE HANDLE MEMBER", "Point an entry at a member",
                 modify<Kind::Member>);
  console.define("table_indirect_modify_with_group TABLE HANDLE GROUP", "Point an entry at a group",
                 modify<Kind::Group>);
  console.define("table_indirect_delete TABLE HANDLE", "Delete an entry", erase);
  console.define("table_indirect_set_default TABLE MEMBER", "Make a member the default",
                 setDefault<Kind::Member>);
  console.define("table_indirect_set_default_with_group TABLE GROUP", "Make a group the default",
                 setDefault<Kind::Group>);
  console.define("table_indirect_reset_default TABLE", "Restore the program's default action",
                 withTable<resetDefault>);

  console.define("table_dump TABLE", "Print all entries", withTable<dump>);
  console.define("table_dump_entry TABLE HANDLE", "Print an entry", dumpEntry);
  console.define("table_dump_entry_from_key TABLE KEY... [PRIORITY]", "Find and print an entry",
                 dumpEntryFromKey);
  console.define("table_num_entries TABLE", "Print the number of entries", withTable<printCount>);
  console.define("table_info TABLE", "Print a table's keys and actions", withTable<printInfo>);
  console.define("table_show_actions TABLE", "Print a table's actions", withTable<printActions>);
  console.define("show_actions", "List the actions", showActions);
}

} // namespace braid::sim
