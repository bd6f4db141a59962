//===- TabulateShifts.cpp - Shifted constants as tables -------------------===//
//
// `1 << port` makes a bitmap far wider than a shifter. Selects would take a stage
// for each bit of the amount, while a table of every answer takes one.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Fields.h"
#include "passes/parallelize/Timeline.h"
#include "passes/parallelize/Transforms.h"
#include "proto/ChipGeometry.h"

using namespace mlir;

namespace braid::pipe {
namespace {

bool needsTable(Operation *op, const v1::Chip &chip) {
  if (!isa<ShlOp, ShrOp>(op) || !constantOf(op->getOperand(0)) || constantOf(op->getOperand(1)))
    return false;
  unsigned width = widthOf(op->getResult(0));
  return !supports(chip.stage().instructions(), opcodeOf(op)->code, width) &&
         width <= chip.stage().action_data_bits() && !op->getParentOfType<ApplyOp>() &&
         !op->getParentOfType<RegisterUpdateOp>();
}

TableOp declareTable(Operation *shift, SymbolTable &symbols) {
  APInt shifted = *constantOf(shift->getOperand(0));
  auto keyType = cast<IntegerType>(shift->getOperand(1).getType());
  unsigned width = shifted.getBitWidth();
  unsigned size = std::min<uint64_t>(width, uint64_t{1} << std::min(keyType.getWidth(), 32U));
  Location loc = shift->getLoc();
  OpBuilder builder(shift->getContext());
  auto table = TableOp::create(builder, loc, "$shift", "", size);
  table.setPublicNameAttr(
      symbols.insert(table, shift->getParentOfType<ControlOp>()->getIterator()));
  table.setHidden(true);
  table.setConstEntries(true);

  auto list = [&](const APInt &value) {
    return builder.getArrayAttr(
        builder.getIntegerAttr(builder.getIntegerType(value.getBitWidth()), value));
  };
  auto answer = [&](unsigned amount) {
    APInt by(32, amount);
    return list(isa<ShlOp>(shift) ? cast<ShlOp>(shift).evaluate(shifted, by)
                                  : cast<ShrOp>(shift).evaluate(shifted, by));
  };
  builder.setInsertionPointToEnd(table.getBody());
  KeyOp::create(builder, loc, "amount", MatchKind::Exact, keyType, IntegerAttr());
  ActionOp::create(builder, loc, "set", builder.getStrArrayAttr({"result"}),
                   ArrayRef<int32_t>(width));
  DefaultOp::create(builder, loc, 0, answer(width), /*is_const=*/true);
  for (unsigned amount = 0; amount < size; ++amount)
    EntryOp::create(builder, loc, list(APInt(keyType.getWidth(), amount)),
                    list(APInt::getAllOnes(keyType.getWidth())), 0, 0, answer(amount),
                    /*is_const=*/true);
  return table;
}

} // namespace

LogicalResult tabulateShifts(Job &job) {
  SmallVector<Operation *> shifts;
  for (Side side : bothSides)
    job.program.getControl(side).walk([&](Operation *op) {
      if (needsTable(op, job.chip))
        shifts.push_back(op);
    });
  if (shifts.empty())
    return success();

  Fields fields(job.program);
  SymbolTable symbols(job.program);
  for (Operation *shift : shifts) {
    Location loc = shift->getLoc();
    Value result = shift->getResult(0);
    WriteOp write = findPromptWrite(result, shift);
    FieldBits home = write ? bitsOf(write) : fields.addScratch(loc, widthOf(result));
    if (write)
      write.erase();
    OpBuilder builder(shift);
    auto lookup = ApplyOp::create(builder, loc, declareTable(shift, symbols), shift->getOperand(1));
    result.replaceAllUsesWith(fields.read(builder, loc, home));
    Block &action = lookup.getActions().front().front();
    builder.setInsertionPointToEnd(&action);
    makeWrite(builder, loc, home.field, action.getArgument(0), home.low);
    shift->erase();
    ++job.statistics["tables made"];
  }
  return success();
}

} // namespace braid::pipe
