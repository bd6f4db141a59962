//===- Entries.h - Table entries as software sees them --------------------===//

#pragma once

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/SmallVector.h"

#include <cstdint>

namespace braid::sim {

/// A range key matches from `first` to `second`; any other matches `first` under the mask `second`.
/// Both are as wide as the key.
struct KeyMatch {
  llvm::APInt first;
  llvm::APInt second;
};

/// What an entry does: an action with its arguments, or a member or group of the table's profile.
struct EntryAction {
  enum class Kind : uint8_t { Call, Member, Group };

  Kind kind = Kind::Call;
  /// The index of the action in its table, or the handle of the member or group.
  uint32_t index = 0;
  llvm::SmallVector<llvm::APInt, 4> arguments;
};

struct TableEntry {
  /// One for each key that is not a selector.
  llvm::SmallVector<KeyMatch, 4> matches;
  /// The higher wins, then the earlier. Only tables that `needPriority` read it.
  int64_t priority = 0;
  EntryAction action;
};

} // namespace braid::sim
