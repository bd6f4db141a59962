//===- NarrowFields.cpp - Drop the top bits that a field never uses -------===//
//
// Programs keep small codes in 32-bit fields. The bits that are always zero, or
// that no read looks at, need no container. Headers keep their shape.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/optimize/FieldFlow.h"
#include "passes/optimize/Liveness.h"
#include "passes/optimize/Transforms.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// The low bits of these results follow from the low bits of their inputs.
bool canBeNarrower(Operation *op) {
  return isa_and_present<arith::AddIOp, arith::SubIOp, arith::AndIOp, arith::OrIOp, arith::XOrIOp>(
             op) &&
         op->hasOneUse();
}

/// Taking part of an instruction's result could cost a temporary and a stage.
bool isFreeToCut(Value value, unsigned depth = 0) {
  constexpr unsigned maxDepth = 8;
  Operation *op = value.getDefiningOp();
  if (canBeNarrower(op))
    return depth < maxDepth &&
           llvm::all_of(
               op->getOperands(), [&](Value input) { return isFreeToCut(input, depth + 1); });
  return !op || isa<arith::ConstantOp, ReadOp, PeekOp, SliceOp, ConcatOp>(op) ||
         (isa<HashOp>(op) && op->hasOneUse());
}

void cut(OpOperand &operand, unsigned width) {
  Value value = operand.get();
  if (widthOf(value) <= width)
    return;
  OpBuilder builder(operand.getOwner());
  if (Operation *op = value.getDefiningOp(); canBeNarrower(op)) {
    for (OpOperand &input : op->getOpOperands())
      cut(input, width);
    value.setType(builder.getIntegerType(width));
  } else {
    operand.set(makeSlice(builder, operand.getOwner()->getLoc(), value, 0, width));
  }
}

std::vector<unsigned> findNeededWidths(const ProgramIndex &index) {
  std::vector<unsigned> written(index.fields.size());
  std::vector<unsigned> read(index.fields.size());
  auto keepWhole = [&](FieldId field) { written[field] = read[field] = index.widths[field]; };
  for (const HeaderFields &header : index.headers)
    for (FieldId field : llvm::concat<const FieldId>(header.contents, ArrayRef(header.valid)))
      keepWhole(field);

  FieldFlow flow(index);
  Liveness liveness(index);
  auto noteWrite = [&](FieldId field, Value value, unsigned low) {
    if (!isFreeToCut(value))
      keepWhole(field);
    if (unsigned bits = flow.values.of(value).countMaxActiveBits())
      written[field] = std::max(written[field], low + bits);
  };
  for (Side side : bothSides) {
    for (InputOp input : index.pipeline(side).inputs) {
      FieldId field = index.field(input.getFieldAttr());
      written[field] = index.widths[field];
    }
    if (!flow.isReached(side))
      continue;
    flow.replay(side, [&](Operation *op) {
      if (auto load = dyn_cast<ReadOp>(op)) {
        unsigned &bits = read[index.field(load.getFieldAttr())];
        bits = std::max(bits, liveness.demanded(load).getActiveBits());
      } else if (auto store = dyn_cast<WriteOp>(op)) {
        noteWrite(index.field(store.getFieldAttr()), store.getValue(), store.getLow());
      } else if (auto send = dyn_cast<SendOp>(op)) {
        for (auto [field, value] : llvm::zip_equal(send.getSetFields(), send.getValues()))
          noteWrite(index.field(field), value, 0);
      }
      return true;
    });
  }
  for (auto [bits, bitsRead] : llvm::zip_equal(written, read))
    bits = std::max(std::min(bits, bitsRead), 1U);
  return written;
}

} // namespace

void narrowFields(ProgramOp program, Statistics &statistics) {
  ProgramIndex index(program);
  std::vector<unsigned> widths = findNeededWidths(index);
  if (widths == index.widths)
    return;

  OpBuilder builder(program.getContext());
  for (auto [field, width] : llvm::zip_equal(index.fields, widths)) {
    if (width != field.getWidth()) {
      statistics["bits removed"] += field.getWidth() - width;
      field.setType(builder.getIntegerType(width));
    }
  }
  program.walk([&](Operation *op) {
    if (auto read = dyn_cast<ReadOp>(op)) {
      FieldOp field = index.fields[index.field(read.getFieldAttr())];
      if (field.getWidth() == widthOf(read))
        return;
      builder.setInsertionPoint(read);
      Value narrow = ReadOp::create(builder, read.getLoc(), field);
      read.replaceAllUsesWith(makeResize(builder, read.getLoc(), narrow, widthOf(read)));
      read.erase();
    } else if (auto write = dyn_cast<WriteOp>(op)) {
      unsigned width = widths[index.field(write.getFieldAttr())];
      if (write.getLow() < width)
        cut(write.getValueMutable(), width - write.getLow());
      else
        write.erase();
    } else if (auto send = dyn_cast<SendOp>(op)) {
      for (auto [field, value] : llvm::zip_equal(send.getSetFields(), send.getValuesMutable()))
        cut(value, widths[index.field(field)]);
    }
  });
}

} // namespace braid::pipe
