//===- Execute.h - What each instruction does -----------------------------===//
//
// This is the reference for every opcode. Generated code calls it too, for
// the instructions that are too rare or too wide to be worth inlining.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/loader/Loader.h"
#include "targets/asic-sim/model/Trip.h"

#include "llvm/ADT/STLFunctionalExtras.h"

namespace braid::sim {

class SwitchState;

using OperandReader = llvm::function_ref<llvm::APInt(const v1::Operand &)>;

struct Machine {
  const Program &program;
  SwitchState &state;
};

/// The result is as wide as the destination. Reads the packet at `trip.position`.
llvm::APInt execute(const v1::Instruction &instruction, OperandReader read, Machine machine,
                    Trip &trip);

/// `opcode` is a comparison.
bool compare(v1::Opcode opcode, const llvm::APInt &left, const llvm::APInt &right);

bool holds(const v1::Condition &condition, OperandReader read);

} // namespace braid::sim
