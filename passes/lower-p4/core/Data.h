//===- Data.h - What P4 values and places become --------------------------===//
//
// All of these are cheap to copy: what they point to lives as long as the `PipeBuilder`.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "passes/lower-p4/core/Layout.h"

namespace braid::lower_p4 {

/// The storage of one slot. The fields of a variable lie side by side, in the order of its layout.
struct Field : Slot {
  llvm::StringRef name;
  /// Null until the field is used.
  pipe::FieldOp op;
  /// The constant that it holds where code is now being built, if any.
  mlir::IntegerAttr known;
  /// On the builder's clock; 0 if no code so far writes it.
  uint64_t lastWrite = 0;
  bool isRead = false;
  /// It belongs to the program's code, and not to the architecture, so no send carries it.
  bool isLocal = false;
  /// The valid bit of the header that it is in, if any.
  Field *valid = nullptr;
  /// The type of a valid bit's header, or of a cursor's stack.
  mlir::Type owner;

  // Only for a valid bit.

  pipe::HeaderOp header;
  /// The valid bits of all members of its union.
  llvm::ArrayRef<Field *> rivals;
};

/// A point in the code that has been built.
struct Moment {
  mlir::Block *block = nullptr;
  /// Null at the start of the block.
  mlir::Operation *after = nullptr;
  uint64_t time = 0;
};

/// The value of one slot: a constant, or else an SSA value, or else what `origin` held at `moment`.
/// So reading a whole struct builds nothing until a part of it is used. With no bits, it is none.
struct Leaf {
  bool isUnchanged() const { return origin && origin->lastWrite <= moment->time; }

  mlir::IntegerAttr constant;
  mlir::Value value;
  Field *origin = nullptr;
  const Moment *moment = nullptr;
};

struct Datum {
  mlir::Type type;
  llvm::ArrayRef<Leaf> leaves;
  /// A string, or the name of an enum's member, if it is constant.
  mlir::StringAttr text;
  /// The `p4.instance` of an extern object, or the `p4.table` of an `action_run`.
  mlir::Operation *object = nullptr;
};

/// Where a value is stored. A run-time index makes it one of several, or none.
struct Place {
  struct Choice {
    /// Null for always.
    mlir::Value when;
    Field *first = nullptr;
    /// For a stack's `next`: the cursor, and its value after an extraction.
    Field *cursor = nullptr;
    unsigned cursorAfter = 0;
  };

  bool isFixed() const { return choices.size() == 1 && !choices.front().when; }
  /// The first field of a fixed place; for a number, its only one.
  Field &field() const { return choices.front().first[offset]; }

  mlir::Type type;
  llvm::ArrayRef<Choice> choices;
  /// From the `first` of each choice.
  unsigned offset = 0;
  /// The lowest bit of a slice.
  unsigned low = 0;
};

/// What an SSA value of the p4 dialect stands for: `place` for a reference, else `value`. A
/// `p4.copy_in` has both.
struct Binding {
  Datum value;
  Place place;
};

} // namespace braid::lower_p4
