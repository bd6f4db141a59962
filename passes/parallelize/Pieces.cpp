//===- Pieces.cpp - Values as runs of other values' bits ------------------===//

#include "passes/parallelize/Pieces.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;

namespace braid::pipe {
namespace {

void append(Pieces &pieces, Piece piece) {
  Piece *last = pieces.empty() ? nullptr : &pieces.back();
  if (last && last->source == piece.source && last->low == piece.low + piece.width)
    *last = {piece.source, piece.low, last->width + piece.width};
  else
    pieces.push_back(piece);
}

void collect(Value value, unsigned low, unsigned end, Pieces &pieces) {
  Operation *op = value.getDefiningOp();
  if (!op || !isWiring(op))
    return append(pieces, {value, low, end - low});
  if (auto slice = dyn_cast<SliceOp>(op))
    return collect(slice.getInput(), low + slice.getLow(), end + slice.getLow(), pieces);
  unsigned top = isa<ConcatOp>(op) ? widthOf(value) : widthOf(op->getOperand(0));
  if (end > top)
    pieces.push_back({Value(), 0, end - std::max(top, low)});
  for (Value input : op->getOperands()) {
    unsigned bottom = top - widthOf(input);
    if (low < top && bottom < end)
      collect(input, std::max(low, bottom) - bottom, std::min(end, top) - bottom, pieces);
    top = bottom;
  }
}

bool isEmptyBranch(Operation *op) {
  return isa<scf::IfOp>(op) && llvm::all_of(op->getRegions(), [](Region &arm) {
           return arm.empty() || llvm::hasSingleElement(arm.front());
         });
}

} // namespace

Pieces piecesOf(Value value) {
  Pieces pieces;
  collect(value, 0, widthOf(value), pieces);
  return pieces;
}

Value joinPieces(OpBuilder &builder, Location loc, ArrayRef<Piece> pieces,
                 function_ref<Value(const Piece &)> build) {
  SmallVector<Value, 4> parts;
  for (const Piece &piece : pieces) {
    if (!piece.isConstant())
      parts.push_back(build(piece));
    else if (piece.source)
      parts.push_back(makeConstant(builder, loc,
                                   constantOf(piece.source)->extractBits(piece.width, piece.low)));
    else
      parts.push_back(makeConstant(builder, loc, piece.width, 0));
  }
  return makeConcat(builder, loc, parts);
}

std::optional<FieldBits> bitsOf(const Piece &piece) {
  if (auto read = piece.source ? piece.source.getDefiningOp<ReadOp>() : ReadOp())
    return FieldBits{read.getFieldAttr(), piece.low, piece.width};
  return std::nullopt;
}

WriteOp makeWrite(OpBuilder &builder, Location loc, FlatSymbolRefAttr field, Value value,
                  unsigned low) {
  return WriteOp::create(builder, loc, field, value,
                         low == 0 ? IntegerAttr() : builder.getI32IntegerAttr(low));
}

SmallVector<OpOperand *, 4> inputsOf(Operation *op) {
  SmallVector<OpOperand *, 4> inputs(llvm::make_pointer_range(op->getOpOperands()));
  if (auto update = dyn_cast<RegisterUpdateOp>(op))
    for (Operation &inner : update.getRegion().front())
      for (OpOperand &operand : inner.getOpOperands())
        if (operand.get().getParentBlock() != inner.getBlock())
          inputs.push_back(&operand);
  return inputs;
}

bool onlyYields(Operation *op) {
  return op->getNumResults() == 1 && op->getNumRegions() == 0 && !isa<MarkOp, PeekOp, RandomOp>(op);
}

void eraseUnused(Block &block) {
  for (Operation &op : llvm::make_early_inc_range(llvm::reverse(block))) {
    for (Region &region : op.getRegions())
      if (!region.empty())
        eraseUnused(region.front());
    if (op.use_empty() && (onlyYields(&op) || isEmptyBranch(&op)))
      op.erase();
  }
}

Value cloneTree(OpBuilder &builder, Value value, IRMapping &copies) {
  if (Value copy = copies.lookupOrNull(value))
    return copy;
  Operation *op = value.getDefiningOp();
  if (!op || !onlyYields(op))
    return value;
  for (Value operand : op->getOperands())
    cloneTree(builder, operand, copies);
  return builder.clone(*op, copies)->getResult(0);
}

} // namespace braid::pipe
