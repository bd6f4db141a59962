//===- Names.h - Finds objects by the names that people give them ---------===//

#pragma once

#include "targets/asic-sim/state/SwitchState.h"

#include "llvm/ADT/StringMap.h"

namespace braid::sim {

/// One list of names. A name may be given whole, or as any suffix that starts after a dot and fits
/// only one. Failing that, it may have more qualifiers than the program gives it.
class NameIndex {
public:
  /// `kind` is like "table", and `owner` like "the program".
  NameIndex(llvm::StringRef kind, std::string owner) : kind(kind), owner(std::move(owner)) {}

  /// `name` must outlive this.
  void add(llvm::StringRef name, uint32_t index);

  std::optional<uint32_t> lookup(llvm::StringRef name) const;
  /// The same, with the reason if there is none.
  llvm::Expected<uint32_t> find(llvm::StringRef name) const;
  llvm::ArrayRef<llvm::StringRef> all() const { return names; }

private:
  struct Slot {
    uint32_t index;
    bool isWhole;
    bool isAmbiguous = false;
  };

  llvm::StringRef kind;
  std::string owner;
  std::vector<llvm::StringRef> names;
  llvm::DenseMap<llvm::StringRef, Slot> suffixes;
};

/// All the names in one program.
class Names {
public:
  /// `plane` must outlive this.
  explicit Names(const v1::ControlPlane &plane);

  /// An index into the table's actions.
  llvm::Expected<uint32_t> findAction(const v1::Table &table, llvm::StringRef name);
  /// An index into the table's matched keys. `stack$0` is `stack[0]`, and a header's validity is
  /// `h`, `h.valid`, `h.isValid()` or `h.$valid$`.
  llvm::Expected<uint32_t> findKey(const v1::Table &table, llvm::StringRef name);

  NameIndex tables, profiles, counters, meters, registers, valueSets;

private:
  struct Members {
    NameIndex actions, keys;
  };

  const Members &membersOf(const v1::Table &table);

  llvm::DenseMap<const v1::Table *, std::unique_ptr<Members>> members;
};

/// Builds a call of one action from arguments that are given by name, in any order.
class CallBuilder {
public:
  CallBuilder(const v1::Table &table, uint32_t action);

  llvm::Error set(llvm::StringRef parameter, llvm::StringRef value);
  /// Fails if a parameter has no value.
  llvm::Expected<EntryAction> finish();

private:
  const v1::Table::Action &declared;
  EntryAction call;
  llvm::SmallVector<bool> isSet;
};

} // namespace braid::sim
