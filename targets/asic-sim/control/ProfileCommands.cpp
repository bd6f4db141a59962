//===- ProfileCommands.cpp - Members and groups of action profiles --------===//
//
// Each command has two spellings: `act_prof_*` names the profile, and the older
// `table_indirect_*` names a table that uses it.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/control/Console.h"
#include "targets/asic-sim/control/Values.h"

using llvm::Error;

namespace braid::sim {
namespace {

/// Members take their actions from the first table that uses the profile.
const MatchTable *firstUser(Command &command, const ActionProfile &profile) {
  if (!profile.tables().empty())
    return profile.tables().front();
  command.fail("no table uses profile `" + profile.info.name() + "`");
  return nullptr;
}

ActionProfile::Member readMember(Command &command, const MatchTable *table, uint32_t action) {
  command.accept("=>");
  EntryAction call = command.arguments(table, action);
  if (!command.ok())
    return {};
  return {table->info.actions(static_cast<int>(action)).name(), std::move(call.arguments)};
}

Error announce(Command &command, llvm::StringRef what, llvm::Expected<uint32_t> handle) {
  if (handle && command.console.isVerbose)
    command.out << what << " has been created with handle " << *handle << '\n';
  return handle.takeError();
}

Error createMember(Command &command, ActionProfile &profile) {
  const MatchTable *table = firstUser(command, profile);
  ActionProfile::Member member = readMember(command, table, command.action(table));
  if (Error error = command.end())
    return error;
  return announce(command, "Member", profile.createMember(std::move(member)));
}

Error modifyMember(Command &command, ActionProfile &profile) {
  const MatchTable *table = firstUser(command, profile);
  uint32_t action = command.action(table);
  uint32_t handle = command.number("a member's handle");
  ActionProfile::Member member = readMember(command, table, action);
  if (Error error = command.end())
    return error;
  return profile.modifyMember(handle, std::move(member));
}

Error deleteMember(Command &command, ActionProfile &profile) {
  uint32_t member = command.number("a member's handle");
  if (Error error = command.end())
    return error;
  return profile.deleteMember(member);
}

Error createGroup(Command &command, ActionProfile &profile) {
  if (Error error = command.end())
    return error;
  return announce(command, "Group", profile.createGroup());
}

Error deleteGroup(Command &command, ActionProfile &profile) {
  uint32_t group = command.number("a group's handle");
  if (Error error = command.end())
    return error;
  return profile.deleteGroup(group);
}

template <Error (ActionProfile::*Change)(uint32_t, uint32_t)>
Error changeGroup(Command &command, ActionProfile &profile) {
  uint32_t member = command.number("a member's handle");
  uint32_t group = command.number("a group's handle");
  if (Error error = command.end())
    return error;
  return (profile.*Change)(member, group);
}

void printMember(const ActionProfile &profile, uint32_t handle, llvm::raw_ostream &out) {
  const ActionProfile::Member &member = *profile.members()[handle];
  for (const v1::Table::Action &action : profile.tables().front()->info.actions()) {
    if (action.name() == member.action) {
      out << "member " << handle << " => " << formatCall(action, member.arguments) << '\n';
      return;
    }
  }
}

void printGroup(const ActionProfile &profile, uint32_t handle, llvm::raw_ostream &out) {
  out << "group " << handle << " => members [";
  llvm::interleaveComma(profile.groups()[handle]->members, out);
  out << "]\n";
}

Error dumpMember(Command &command, ActionProfile &profile) {
  uint32_t member = command.number("a member's handle");
  command.check(profile.checkMember(member));
  if (Error error = command.end())
    return error;
  printMember(profile, member, command.out);
  return Error::success();
}

Error dumpGroup(Command &command, ActionProfile &profile) {
  uint32_t group = command.number("a group's handle");
  command.check(profile.checkGroup(group));
  if (Error error = command.end())
    return error;
  printGroup(profile, group, command.out);
  return Error::success();
}

Error dump(Command &command, ActionProfile &profile) {
  if (Error error = command.end())
    return error;
  for (auto [handle, member] : llvm::enumerate(profile.members()))
    if (member)
      printMember(profile, handle, command.out);
  for (auto [handle, group] : llvm::enumerate(profile.groups()))
    if (group)
      printGroup(profile, handle, command.out);
  return Error::success();
}

struct ProfileCommand {
  llvm::StringRef byProfile;
  llvm::StringRef byTable;
  llvm::StringRef summary;
  Error (*handler)(Command &, ActionProfile &);
};

constexpr ProfileCommand profileCommands[] = {
    {"act_prof_create_member PROFILE ACTION ARGUMENT...",
     "table_indirect_create_member TABLE ACTION ARGUMENT...", "Create a member", createMember},
    {"act_prof_modify_member PROFILE ACTION MEMBER [=>] ARGUMENT...",
     "table_indirect_modify_member TABLE ACTION MEMBER [=>] ARGUMENT...",
     "Change a member's action", modifyMember},
    {"act_prof_delete_member PROFILE MEMBER", "table_indirect_delete_member TABLE MEMBER",
     "Delete a member", deleteMember},
    {"act_prof_create_group PROFILE", "table_indirect_create_group TABLE", "Create a group",
     createGroup},
    {"act_prof_delete_group PROFILE GROUP", "table_indirect_delete_group TABLE GROUP",
     "Delete a group", deleteGroup},
    {"act_prof_add_member_to_group PROFILE MEMBER GROUP",
     "table_indirect_add_member_to_group TABLE MEMBER GROUP", "Put a member in a group",
     changeGroup<&ActionProfile::addToGroup>},
    {"act_prof_remove_member_from_group PROFILE MEMBER GROUP",
     "table_indirect_remove_member_from_group TABLE MEMBER GROUP", "Take a member out of a group",
     changeGroup<&ActionProfile::removeFromGroup>},
    {"act_prof_dump_member PROFILE MEMBER", "table_dump_member TABLE MEMBER", "Print a member",
     dumpMember},
    {"act_prof_dump_group PROFILE GROUP", "table_dump_group TABLE GROUP", "Print a group",
     dumpGroup},
    {"act_prof_dump PROFILE", "table_dump_profile TABLE", "Print all members and groups", dump},
};

} // namespace

void addProfileCommands(Console &console) {
  for (const ProfileCommand &spelt : profileCommands) {
    console.define(spelt.byProfile, spelt.summary, [&spelt](Command &command) {
      ActionProfile *profile = command.profile();
      return command.ok() ? spelt.handler(command, *profile) : command.end();
    });
    console.define(spelt.byTable, spelt.summary, [&spelt](Command &command) {
      MatchTable *table = command.table();
      if (table && !table->profile())
        command.fail("table `" + table->info.name() + "` has no action profile");
      return command.ok() ? spelt.handler(command, *table->profile()) : command.end();
    });
  }
}

} // namespace braid::sim
