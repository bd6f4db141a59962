//===- Layout.h - Flatten P4 types to lists of numbers --------------------===//
//
// A number, Boolean or enum is one slot. A header is its valid bit and then its fields, a varbit
// its bits and then their count, and a stack its elements and then its cursor. Strings and externs
// have no slots.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/p4/P4Ops.h"

namespace braid::lower_p4 {

enum class Role : uint8_t { Data, Valid, VariableData, Length, Cursor };

struct Slot {
  /// Whether a packet holds these bits.
  bool isOnWire() const { return role == Role::Data || role == Role::VariableData; }

  /// May be 0.
  unsigned width = 0;
  Role role = Role::Data;
};

struct Layout {
  llvm::SmallVector<Slot, 1> slots;
  /// The first slot of each field or element.
  llvm::SmallVector<unsigned, 0> parts;
};

class Layouts {
public:
  const Layout &of(mlir::Type type);
  llvm::ArrayRef<Slot> slotsOf(mlir::Type type) { return of(type).slots; }
  /// The sum over all slots.
  unsigned storedWidth(mlir::Type type);
  unsigned wireWidth(mlir::Type type);

private:
  llvm::DenseMap<mlir::Type, std::unique_ptr<Layout>> layouts;
};

/// The width of a number, Boolean or enum.
unsigned scalarWidth(mlir::Type type);

bool isHeader(mlir::Type type);

/// Refuses a program with a type that is too large to flatten.
mlir::LogicalResult checkTypeSizes(mlir::ModuleOp module);

} // namespace braid::lower_p4
