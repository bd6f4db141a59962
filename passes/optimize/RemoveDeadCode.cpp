//===- RemoveDeadCode.cpp - Code and fields that nothing can observe ------===//
//
// Erases what `Liveness` finds dead, and then the fields and headers that no
// code names. Whatever software can name keeps its declaration.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/optimize/Liveness.h"
#include "passes/optimize/Transforms.h"

#include "llvm/ADT/BitVector.h"

using namespace mlir;

namespace braid::pipe {
namespace {

class Remover {
public:
  Remover(ProgramOp program, Statistics &statistics)
      : index(program), liveness(index), statistics(statistics), usedFields(index.fields.size()),
        usedHeaders(index.headers.size()) {}

  void run();

private:
  void sweep(Block &block);
  void erase(Operation *op);
  void sweepIf(scf::IfOp op);
  void sweepSend(SendOp op);
  void noteUses(Operation *op);
  void eraseDeclarations();

  ProgramIndex index;
  Liveness liveness;
  Statistics &statistics;
  llvm::BitVector usedFields;
  llvm::BitVector usedHeaders;
};

void Remover::erase(Operation *op) {
  // A live op can have an operand of which it needs no bit.
  OpBuilder builder(op);
  for (Value result : op->getResults())
    if (!result.use_empty())
      result.replaceAllUsesWith(makeConstant(builder, op->getLoc(), widthOf(result), 0));
  if (isa<WriteOp>(op))
    ++statistics["writes removed"];
  else if (isa<ApplyOp>(op))
    ++statistics["lookups removed"];
  else if (isa<scf::IfOp>(op))
    ++statistics["branches removed"];
  op->erase();
}

void Remover::sweep(Block &block) {
  for (Operation &op : llvm::make_early_inc_range(llvm::reverse(block))) {
    if (op.hasTrait<OpTrait::IsTerminator>())
      continue;
    if (!liveness.isLive(&op)) {
      erase(&op);
    } else if (auto branch = dyn_cast<scf::IfOp>(op)) {
      sweepIf(branch);
    } else {
      if (auto send = dyn_cast<SendOp>(op))
        sweepSend(send);
      for (Region &region : op.getRegions())
        sweep(region.front());
      noteUses(&op);
    }
  }
}

void Remover::sweepIf(scf::IfOp op) {
  llvm::BitVector unused(op.getNumResults());
  for (OpResult result : op.getResults())
    unused[result.getResultNumber()] = result.use_empty();
  for (Region &arm : op->getRegions()) {
    if (arm.empty())
      continue;
    arm.front().back().eraseOperands(unused);
    sweep(arm.front());
  }
  if (unused.all() && op.elseBlock() && op.elseBlock()->without_terminator().empty())
    op.elseBlock()->erase();
  if (unused.any())
    IRRewriter(op).eraseOpResults(op, unused);
}

void Remover::sweepSend(SendOp op) {
  auto isNeeded = [&](Attribute field) {
    return !liveness.neededAfter(op, index.field(field)).isZero();
  };
  SmallVector<Attribute> keeps = llvm::filter_to_vector(op.getKeptFields(), isNeeded);
  SmallVector<Attribute> sets;
  SmallVector<Value> values;
  for (auto [field, value] : llvm::zip_equal(op.getSetFields(), op.getValues())) {
    if (isNeeded(field)) {
      sets.push_back(field);
      values.push_back(value);
    }
  }
  if (size_t dropped =
          op.getKeptFields().size() + op.getSetFields().size() - keeps.size() - sets.size()) {
    statistics["fields no longer carried"] += dropped;
    setCarriedFields(op, keeps, sets, values);
  }
}

void Remover::noteUses(Operation *op) {
  if (auto read = dyn_cast<ReadOp>(op))
    usedFields.set(index.field(read.getFieldAttr()));
  else if (auto write = dyn_cast<WriteOp>(op))
    usedFields.set(index.field(write.getFieldAttr()));
  else if (auto extract = dyn_cast<ExtractOp>(op))
    usedHeaders.set(index.headerNumber(extract.getHeaderAttr()));
  else if (auto emit = dyn_cast<EmitOp>(op))
    usedHeaders.set(index.headerNumber(emit.getHeaderAttr()));
  else if (auto send = dyn_cast<SendOp>(op))
    for (Attribute field : llvm::concat<const Attribute>(send.getKeptFields(), send.getSetFields()))
      usedFields.set(index.field(field));
}

void Remover::eraseDeclarations() {
  for (auto [number, header] : llvm::enumerate(index.headers)) {
    if (!usedHeaders[number]) {
      header.op.erase();
      ++statistics["headers removed"];
      continue;
    }
    usedFields.set(header.valid);
    for (FieldId field : header.contents)
      usedFields.set(field);
  }
  for (auto [number, field] : llvm::enumerate(index.fields)) {
    if (!usedFields[number]) {
      field.erase();
      ++statistics["fields removed"];
    }
  }
}

void Remover::run() {
  for (Side side : bothSides) {
    const ProgramIndex::Pipeline &pipeline = index.pipeline(side);
    sweep(bodyOf(pipeline.control));
    sweep(bodyOf(pipeline.deparser));
    for (InputOp input : pipeline.inputs) {
      if (liveness.isLive(input)) {
        usedFields.set(index.field(input.getFieldAttr()));
      } else {
        input.erase();
        ++statistics["inputs removed"];
      }
    }
  }
  for (const TripStart &start : index.starts)
    if (start.parser)
      for (Operation &state : bodyOf(start.parser))
        sweep(bodyOf(&state));
  eraseDeclarations();
}

} // namespace

void removeDeadCode(ProgramOp program, Statistics &statistics) {
  Remover(program, statistics).run();
}

} // namespace braid::pipe
