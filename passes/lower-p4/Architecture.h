//===- Architecture.h - What the core asks of an architecture -------------===//

#pragma once

#include "passes/lower-p4/core/Data.h"

namespace braid::lower_p4 {

/// A call of an extern function or method, with its arguments evaluated.
struct ExternCall {
  const Datum &value(size_t position) const { return arguments[position].value; }
  /// Of an `out` or `inout` parameter.
  const Place &place(size_t position) const { return arguments[position].place; }

  /// Whether the arguments are as `signature` spells them, with a letter for each: `n` a number or
  /// Boolean, `c` a constant string or member of an enum, `v` any value, `N` a place that holds a
  /// number, and `V` any place. A user's own include file may declare an extern differently.
  bool matches(llvm::StringRef signature) const;

  p4::ExternCallOp op;
  /// Null for a function.
  p4::InstanceOp object;
  /// Without the object.
  llvm::SmallVector<Binding, 5> arguments;
  /// The architecture sets this if the extern returns a value.
  Datum result;
};

/// An architecture says how packets travel between the program's blocks, and what its externs do.
/// It builds both through the `Lowering` that it is created with, and reports errors there.
class Architecture {
public:
  virtual ~Architecture() = default;

  /// Builds the parsers, and the control and the deparser of both sides.
  virtual void lowerPackage(p4::PackageOp main) = 0;
  /// Comes before `lowerPackage`, for each instance but value sets. False for an unknown extern.
  virtual bool declareInstance(p4::InstanceOp instance) = 0;
  /// Applies the table's properties, and declares its direct state.
  virtual void declareTable(p4::TableOp source, pipe::TableOp table) = 0;
  /// Builds what runs each time that a parser or control starts, at any depth.
  virtual void beginBlock(mlir::Operation *block) {}
  /// Builds what runs before each action of the table.
  virtual void beginAction(p4::TableOp table) {}
  /// Comes before `setValid` or `setInvalid` takes effect.
  virtual void beforeSetValid(const Place &header, bool valid) {}
  /// False for an unknown extern.
  virtual bool lowerCall(ExternCall &call) = 0;
};

} // namespace braid::lower_p4
