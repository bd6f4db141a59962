//===- HoistDefaults.cpp - Set a field's first value before the stages ----===//
//
// A control often gives a field a constant and then lets a table overwrite it.
// The two writes would need two stages. The parser, or the send that starts a
// trip without one, can supply the constant for nothing.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/optimize/ProgramIndex.h"
#include "passes/optimize/Transforms.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/DenseSet.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// The writes of constants that always run, are the first that the trip does to their field, and
/// are not the last.
SmallVector<WriteOp> findDefaults(const ProgramIndex &index, Side side) {
  llvm::BitVector touched(index.fields.size());
  std::vector<unsigned> writes(index.fields.size());
  auto noteAccess = [&](Operation *op) {
    if (auto read = dyn_cast<ReadOp>(op)) {
      touched.set(index.field(read.getFieldAttr()));
    } else if (auto write = dyn_cast<WriteOp>(op)) {
      touched.set(index.field(write.getFieldAttr()));
      ++writes[index.field(write.getFieldAttr())];
    }
  };
  // A header that is written on every trip could share storage with no other.
  for (const HeaderFields &header : index.headers)
    for (FieldId field : llvm::concat<const FieldId>(header.contents, ArrayRef(header.valid)))
      touched.set(field);
  for (InputOp input : index.pipeline(side).inputs)
    touched.set(index.field(input.getFieldAttr()));
  for (const TripStart &start : index.starts)
    if (start.side == side && start.parser)
      start.parser->walk(noteAccess);

  SmallVector<WriteOp> defaults;
  for (Operation &op : bodyOf(index.pipeline(side).control)) {
    if (auto write = dyn_cast<WriteOp>(op); write && constantOf(write.getValue())) {
      FieldId field = index.field(write.getFieldAttr());
      if (!touched[field] && widthOf(write.getValue()) == index.widths[field])
        defaults.push_back(write);
    }
    op.walk(noteAccess);
  }
  llvm::erase_if(defaults,
                 [&](WriteOp write) { return writes[index.field(write.getFieldAttr())] == 1; });
  return defaults;
}

void setBySend(SendOp send, ArrayRef<WriteOp> defaults) {
  OpBuilder builder(send);
  llvm::MapVector<Attribute, Value> sets;
  for (auto [field, value] : llvm::zip_equal(send.getSetFields(), send.getValues()))
    sets[field] = value;
  for (WriteOp write : defaults)
    sets[write.getFieldAttr()] = builder.clone(*write.getValue().getDefiningOp())->getResult(0);
  setCarriedFields(send,
                   llvm::filter_to_vector(send.getKeptFields(),
                                          [&](Attribute field) { return !sets.contains(field); }),
                   llvm::to_vector_of<Attribute>(llvm::make_first_range(sets)),
                   llvm::to_vector_of<Value>(llvm::make_second_range(sets)));
}

} // namespace

void hoistDefaults(ProgramOp program, Statistics &statistics) {
  ProgramIndex index(program);
  for (Side side : bothSides) {
    SmallVector<WriteOp> defaults = findDefaults(index, side);
    if (defaults.empty())
      continue;
    for (const TripStart &start : index.starts) {
      if (start.side != side || !start.parser)
        continue;
      auto builder = OpBuilder::atBlockBegin(&bodyOf(&bodyOf(start.parser).front()));
      for (WriteOp write : defaults) {
        Operation *constant = builder.clone(*write.getValue().getDefiningOp());
        builder.clone(*write)->setOperand(0, constant->getResult(0));
      }
    }
    for (Side sender : bothSides)
      index.pipeline(sender).deparser->walk([&](SendOp send) {
        if (send.getNextSide() == side && !send.getParserAttr())
          setBySend(send, defaults);
      });
    statistics["writes hoisted"] += defaults.size();
    for (WriteOp write : defaults)
      write.erase();
  }
}

} // namespace braid::pipe
