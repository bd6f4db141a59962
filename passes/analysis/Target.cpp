//===- Target.cpp - The chip that a program is compiled for ---------------===//

#include "passes/analysis/Target.h"

#include "targets/asic-sim/chips/Chips.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr llvm::StringLiteral misfitMark = "pipe.misfit";

} // namespace

void setChip(ProgramOp program, const v1::Chip &chip) {
  program.setChip(llvm::toHex(chip.SerializeAsString()));
}

FailureOr<v1::Chip> chipOf(ProgramOp program) {
  if (!program.getChip())
    return emitError(program.getLoc(), "the program has no chip; run `--pipe-set-chip` first");
  std::string bytes;
  v1::Chip chip;
  if (!llvm::tryGetFromHex(*program.getChip(), bytes) || !chip.ParseFromString(bytes))
    return emitError(program.getLoc(), "the program's chip is damaged");
  if (llvm::Error error = checkChip(chip))
    return emitError(program.getLoc(), "the program's chip is damaged: ")
           << toString(std::move(error));
  return chip;
}

InFlightDiagnostic emitMisfit(Operation *op) {
  Operation *program = isa<ProgramOp>(op) ? op : op->getParentOfType<ProgramOp>();
  program->setDiscardableAttr(misfitMark, UnitAttr::get(op->getContext()));
  return emitError(op->getLoc());
}

bool hasMisfit(ProgramOp program) { return program->getDiscardableAttr(misfitMark) != nullptr; }

} // namespace braid::pipe
