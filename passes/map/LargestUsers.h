//===- LargestUsers.h - Who takes most of a resource that ran out ---------===//

#pragma once

#include "mlir/IR/Diagnostics.h"
#include "llvm/ADT/MapVector.h"

namespace braid::pipe {

class LargestUsers {
public:
  /// Amounts under one name add up.
  void add(llvm::StringRef name, mlir::Location loc, uint64_t amount) {
    users.try_emplace(name, User{loc}).first->second.amount += amount;
    sum += amount;
  }

  uint64_t total() const { return sum; }

  void attachNotes(mlir::InFlightDiagnostic &error, llvm::StringRef unit) {
    constexpr size_t mostShown = 5;
    auto sorted = users.takeVector();
    llvm::sort(sorted, [](const auto &a, const auto &b) {
      return std::pair(b.second.amount, a.first) < std::pair(a.second.amount, b.first);
    });
    for (const auto &[name, user] : llvm::ArrayRef(sorted).take_front(mostShown))
      error.attachNote(user.loc) << "`" << name << "` takes " << user.amount << " " << unit;
  }

private:
  struct User {
    mlir::Location loc;
    uint64_t amount = 0;
  };

  llvm::MapVector<llvm::StringRef, User> users;
  uint64_t sum = 0;
};

} // namespace braid::pipe
