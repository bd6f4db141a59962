//===- Atom.h - A register update as a stateful atom holds it -------------===//
//
// The types mirror `Atom` in proto/config.proto.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

struct Atom {
  /// `add` and `subtract` are null, or do not depend on the cell.
  struct Sum {
    bool state = false;
    mlir::Value add;
    mlir::Value subtract;
  };
  struct Predicate {
    v1::Opcode comparison = v1::EQUAL;
    Sum left;
    Sum right;
  };
  struct Arm {
    uint32_t value = 0;
    uint32_t mask = 0;
    Sum result;
  };

  llvm::SmallVector<Predicate> predicates;
  llvm::SmallVector<Arm> arms;
};

/// Reads a region that yields `select(P0, S0, select(P1, S1, ... S))`. Each S is the cell, an
/// operand, or these joined by at most one `addi` and then one `subi`. Each P is an `andi` of
/// `cmpi`s of such sums, each perhaps negated by an `xori`. Nothing if the region has another form.
std::optional<Atom> atomOf(RegisterUpdateOp update);

} // namespace braid::pipe
