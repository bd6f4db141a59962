//===- ActionProfile.cpp - Actions that entries share, alone or in groups -===//

#include "targets/asic-sim/state/ActionProfile.h"

#include "targets/asic-sim/state/Failure.h"
#include "targets/asic-sim/state/Handles.h"
#include "targets/asic-sim/state/MatchTable.h"

#include "llvm/ADT/STLExtras.h"

using llvm::Error;
using llvm::Twine;

namespace braid::sim {

Error ActionProfile::publish(uint32_t handle, const Member &member) {
  llvm::SmallVector<EntryAction, 2> calls;
  for (MatchTable *table : users) {
    const auto &actions = table->info.actions();
    auto action = llvm::find_if(actions, [&](const v1::Table::Action &candidate) {
      return candidate.name() == member.action &&
             llvm::equal(member.arguments, candidate.parameters(),
                         [](const llvm::APInt &value, const v1::NamedBits &parameter) {
                           return value.getBitWidth() == parameter.bits();
                         });
    });
    if (action == actions.end())
      return failure("table `" + table->info.name() + "`, which uses profile `" + info.name() +
                     "`, has no action `" + member.action + "` with these parameters");
    calls.push_back({EntryAction::Kind::Call, static_cast<uint32_t>(action - actions.begin()),
                     member.arguments});
  }
  for (auto [table, call] : llvm::zip_equal(users, calls))
    table->setMember(handle, call);
  return Error::success();
}

llvm::Expected<uint32_t> ActionProfile::createMember(Member member) {
  if (memberSlots.size() - freeMembers >= info.size())
    return failure("profile `" + info.name() + "` is full: it holds " + Twine(info.size()) +
                   " members");
  uint32_t handle = takeSlot(memberSlots, freeMembers);
  if (Error error = publish(handle, member)) {
    ++freeMembers;
    return error;
  }
  member.uses = 0;
  memberSlots[handle] = std::move(member);
  return handle;
}

Error ActionProfile::modifyMember(uint32_t handle, Member member) {
  if (Error error = checkMember(handle))
    return error;
  if (Error error = publish(handle, member))
    return error;
  member.uses = memberSlots[handle]->uses;
  memberSlots[handle] = std::move(member);
  return Error::success();
}

Error ActionProfile::deleteMember(uint32_t handle) {
  if (Error error = checkMember(handle))
    return error;
  if (memberSlots[handle]->uses != 0)
    return failure("an entry still uses member " + Twine(handle) + " of `" + info.name() + "`");
  for (std::optional<Group> &group : groupSlots)
    if (group)
      llvm::erase(group->members, handle);
  memberSlots[handle].reset();
  ++freeMembers;
  return Error::success();
}

llvm::Expected<uint32_t> ActionProfile::createGroup() {
  if (!info.has_selector())
    return failure("profile `" + info.name() + "` has no selector, so it has no groups");
  uint32_t handle = takeSlot(groupSlots, freeGroups);
  groupSlots[handle] = Group();
  return handle;
}

Error ActionProfile::deleteGroup(uint32_t handle) {
  if (Error error = checkGroup(handle))
    return error;
  if (groupSlots[handle]->uses != 0)
    return failure("an entry still uses group " + Twine(handle) + " of `" + info.name() + "`");
  groupSlots[handle].reset();
  ++freeGroups;
  return Error::success();
}

Error ActionProfile::addToGroup(uint32_t member, uint32_t group) {
  if (Error error = checkMember(member))
    return error;
  if (Error error = checkGroup(group))
    return error;
  std::vector<uint32_t> &members = groupSlots[group]->members;
  auto place = llvm::lower_bound(members, member);
  if (place != members.end() && *place == member)
    return failure("member " + Twine(member) + " is already in group " + Twine(group));
  members.insert(place, member);
  return Error::success();
}

Error ActionProfile::removeFromGroup(uint32_t member, uint32_t group) {
  if (Error error = checkGroup(group))
    return error;
  if (std::erase(groupSlots[group]->members, member) == 0)
    return failure("member " + Twine(member) + " is not in group " + Twine(group));
  return Error::success();
}

void ActionProfile::clear() {
  memberSlots.clear();
  groupSlots.clear();
  freeMembers = freeGroups = 0;
}

Error ActionProfile::checkMember(uint32_t handle) const {
  if (handle >= memberSlots.size() || !memberSlots[handle])
    return failure("profile `" + info.name() + "` has no member " + Twine(handle));
  return Error::success();
}

Error ActionProfile::checkGroup(uint32_t handle) const {
  if (handle >= groupSlots.size() || !groupSlots[handle])
    return failure("profile `" + info.name() + "` has no group " + Twine(handle));
  return Error::success();
}

} // namespace braid::sim
