//===- MatchTable.h - A table's entries, for packets and for software -----===//

#pragma once

#include "proto/control_plane.pb.h"
#include "targets/asic-sim/state/BitLayout.h"
#include "targets/asic-sim/state/Entries.h"
#include "targets/asic-sim/state/Lookup.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace braid::sim {

class ActionProfile;
class SwitchState;
struct WayShape;

/// The most entries that a table holds, whatever its size.
constexpr uint64_t maxTableEntries = uint64_t{1} << 28;
/// From this many on, entries do not stay in the processor's nearer caches.
constexpr uint64_t largeTableEntries = 50'000;

/// All that the lookups of a table depend on.
struct TableListing {
  bool operator==(const TableListing &) const = default;

  uint32_t entries = 0;
  /// For each entry, the best first: the words of its value, then those of its mask.
  std::vector<uint64_t> patterns;
  /// The words of each entry's record, and last those of a miss.
  std::vector<uint64_t> records;
};

/// A write that fails changes nothing.
class MatchTable {
public:
  /// `info` is valid and outlives the table. `loadInitialEntries` must follow.
  MatchTable(const v1::Table &info, uint32_t index, SwitchState &state);
  ~MatchTable();
  /// Replaces the entries and the default action with the program's own.
  llvm::Error loadInitialEntries();
  /// From now on an entry of this exact table needs a slot in these ways, as do those that it has.
  llvm::Error confineTo(const WayShape &shape);

  // For packets.

  /// A field for each key, selectors too, in the table's order.
  const BitLayout &keyLayout() const;
  /// A field for each parameter of the action.
  const BitLayout &parameterLayout(uint32_t action) const;
  /// The words of data in a record: those of the widest action.
  uint32_t dataWords() const;

  /// Every action that an entry, a member or a default of the table has ever named.
  const llvm::BitVector &actionsUsed() const;

  /// Absent if there are more entries, or if ranges, a profile or timeouts take part in a lookup.
  std::optional<TableListing> list(uint32_t mostEntries) const;

  TablePort &port() { return *lookupPort; }
  const TablePort &port() const { return *lookupPort; }
  const Record *lookup(const uint64_t *key, uint64_t nanoseconds) {
    return lookupPort->lookup(lookupPort, key, nanoseconds);
  }

  /// For a packet that comes in about `prefetchDistance`; it changes nothing that can be seen. A
  /// small table gives what a lookup would. A large one starts to load that, and gives a miss.
  const Record *preview(const uint64_t *key);

  // For software. An entry's handle is the lowest that was free when it was added.

  bool needsPriority() const;
  ActionProfile *profile() const;

  llvm::Expected<uint32_t> add(const TableEntry &entry);
  llvm::Error modify(uint32_t handle, const EntryAction &action);
  llvm::Error erase(uint32_t handle);
  /// Erases every entry that is not constant.
  llvm::Error clear();
  llvm::Error setDefault(const EntryAction &action);
  llvm::Error resetDefault();
  llvm::Error setEmptyGroupAction(const EntryAction &call);

  /// The entry with the same matches and priority.
  std::optional<uint32_t> find(const TableEntry &entry) const;
  llvm::Error checkHandle(uint64_t handle) const;
  TableEntry entry(uint32_t handle) const;
  /// The entry's cell in direct counters, meters and registers.
  uint32_t entryIndex(uint32_t handle) const;
  const EntryAction &defaultAction() const;
  uint64_t entryCount() const;
  /// In rising order.
  std::vector<uint32_t> handles() const;

  /// The entry goes idle when no packet has hit it for `timeout`, from `now` on; 0 for never.
  llvm::Error setTimeout(uint32_t handle, uint64_t timeout, uint64_t now);
  uint64_t timeout(uint32_t handle) const;
  /// No entry goes idle before this time.
  uint64_t earliestIdle() const;
  /// Reports each entry that has gone idle by `now`, and when. It is reported again only after
  /// another hit.
  void collectIdle(uint64_t now, llvm::function_ref<void(uint32_t handle, uint64_t at)> report);

  const v1::Table &info;

  struct Storage;

private:
  friend class ActionProfile;

  /// Records what a member of the profile means in this table.
  void setMember(uint32_t handle, const EntryAction &call);

  std::unique_ptr<Storage> storage;
  TablePort *lookupPort;
};

} // namespace braid::sim
