//===- Primitives.h - The primitive actions and their signatures ----------===//

#pragma once

#include "frontends/p4_14/Ast.h"

namespace braid::p4_14 {

/// What a primitive takes at one position. The letters spell signatures.
enum class Slot : char {
  Destination = 'D',
  Header = 'H',
  Stack = 'S',
  FieldList = 'L',
  Calculation = 'K',
  Counter = 'C',
  Meter = 'M',
  Register = 'R',
  Constant = 'N',
  // The rest are values, and say what width a parameter gets there.
  LikeDestination = 'd',
  /// Like the destination, unless the value is wider.
  Shifted = 's',
  Index = 'i',
  Cell = 'c',
  Word = 'w',
  Flag = 'f',
  Any = 'a',
};

enum class PrimitiveKind : uint8_t {
  AddHeader,
  CopyHeader,
  RemoveHeader,
  Push,
  Pop,
  Modify,
  ModifyIf,
  ModifyShifted,
  /// `op` on the last two arguments, either of which may be complemented, as may the result.
  Bitwise,
  Complement,
  Arithmetic,
  Shift,
  FunnelShift,
  /// The first value if `op` holds between the two, else the second.
  Choose,
  Hash,
  Uniform,
  RandomBits,
  Count,
  ExecuteMeter,
  RegisterRead,
  RegisterWrite,
  Digest,
  Truncate,
  Drop,
  NoOp,
  Exit,
  Resubmit,
  Recirculate,
  CloneIngressToIngress,
  CloneEgressToIngress,
  CloneIngressToEgress,
  CloneEgressToEgress,
};

struct Primitive {
  enum Inversion : uint8_t { None, First, Second, Result };

  llvm::StringLiteral name;
  PrimitiveKind kind;
  llvm::StringLiteral signature;
  /// How many arguments may be left off the end.
  unsigned optional = 0;
  Operator op = Operator::Add;
  Inversion inversion = None;

  Slot slot(size_t position) const { return static_cast<Slot>(signature[position]); }
  bool accepts(size_t count) const {
    return count <= signature.size() && count + optional >= signature.size();
  }
};

llvm::ArrayRef<Primitive> allPrimitives();
const Primitive *findPrimitive(llvm::StringRef name);

/// "a field list", "a counter" and so on; empty if the slot takes any value.
llvm::StringRef describeReference(Slot slot);

} // namespace braid::p4_14
