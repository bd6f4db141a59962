//===- ActionProfile.h - Actions that entries share, alone or in groups ---===//

#pragma once

#include "proto/control_plane.pb.h"

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace braid::sim {

class MatchTable;

/// Handles count from 0, and the lowest that is free is given out first.
class ActionProfile {
public:
  struct Member {
    /// Tables that share the profile may number their actions differently, so this is a name.
    std::string action;
    llvm::SmallVector<llvm::APInt, 4> arguments;
    /// Entries and defaults that name it.
    uint32_t uses = 0;
  };

  struct Group {
    /// In rising order.
    std::vector<uint32_t> members;
    uint32_t uses = 0;
  };

  explicit ActionProfile(const v1::ActionProfile &info) : info(info) {}

  llvm::Expected<uint32_t> createMember(Member member);
  llvm::Error modifyMember(uint32_t handle, Member member);
  /// Also takes it out of every group.
  llvm::Error deleteMember(uint32_t handle);

  llvm::Expected<uint32_t> createGroup();
  llvm::Error deleteGroup(uint32_t handle);
  llvm::Error addToGroup(uint32_t member, uint32_t group);
  llvm::Error removeFromGroup(uint32_t member, uint32_t group);

  /// No entry may still name a member or group.
  void clear();

  llvm::Error checkMember(uint32_t handle) const;
  llvm::Error checkGroup(uint32_t handle) const;

  /// By handle.
  llvm::ArrayRef<std::optional<Member>> members() const { return memberSlots; }
  llvm::ArrayRef<std::optional<Group>> groups() const { return groupSlots; }
  llvm::ArrayRef<MatchTable *> tables() const { return users; }

  const v1::ActionProfile &info;

private:
  friend class MatchTable;

  llvm::Error publish(uint32_t handle, const Member &member);

  std::vector<std::optional<Member>> memberSlots;
  std::vector<std::optional<Group>> groupSlots;
  size_t freeMembers = 0;
  size_t freeGroups = 0;
  std::vector<MatchTable *> users;
};

} // namespace braid::sim
