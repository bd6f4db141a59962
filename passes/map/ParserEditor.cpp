//===- ParserEditor.cpp - New states and temporaries for a parser ---------===//

#include "passes/map/ParserEditor.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Pieces.h"

using namespace mlir;

namespace braid::pipe {

FieldOp ParserTemporaries::take(Location loc, unsigned width) {
  SmallVector<FieldOp> &fields = byWidth[width];
  for (FieldOp field : fields)
    if (taken.insert(field.getSymNameAttr()).second)
      return field;

  std::string name;
  do
    name = "$parser." + std::to_string(count++);
  while (symbols().lookup(name));
  OpBuilder builder(program.getContext());
  FieldOp field = FieldOp::create(builder, loc, name, width);
  field->setDiscardableAttr(scratchMark, builder.getUnitAttr());
  symbols().insert(field, Block::iterator(*program.getOps<ParserOp>().begin()));
  taken.insert(field.getSymNameAttr());
  return fields.emplace_back(field);
}

SymbolTable &ParserTemporaries::symbols() { return table ? *table : table.emplace(program); }

ParserEditor::ParserEditor(ParserOp parser, ParserTemporaries &temporaries)
    : temporaries(temporaries) {
  for (StateOp state : parser.getOps<StateOp>())
    names.insert(state.getStateName());
}

StateOp ParserEditor::addStateAfter(StateOp state) {
  StringRef stem = state.getStateName().split('#').first;
  std::string name;
  do
    name = (stem + "#" + Twine(++suffixes[stem])).str();
  while (!names.insert(name).second);
  OpBuilder builder(state.getContext());
  builder.setInsertionPointAfter(state);
  return StateOp::create(builder, state.getLoc(), name);
}

bool ParserEditor::canRepeat(Operation *op, Operation *last) {
  if (!isa<ReadOp, PeekOp>(op))
    return false;
  auto read = dyn_cast<ReadOp>(op);
  auto spoils = [&](Operation *later) {
    if (!read)
      return isa<AdvanceOp, ExtractOp>(later);
    if (auto extract = dyn_cast<ExtractOp>(later)) {
      auto header = temporaries.symbols().lookup<HeaderOp>(extract.getHeaderAttr().getAttr());
      return llvm::is_contained(header.getFields(), read.getFieldAttr()) ||
             llvm::is_contained({header.getValidAttr(), header.getLengthAttr()},
                                read.getFieldAttr());
    }
    auto write = dyn_cast<WriteOp>(later);
    return write && write.getFieldAttr() == read.getFieldAttr();
  };
  auto visit = [&](Operation *later) {
    return spoils(later) ? WalkResult::interrupt() : WalkResult::advance();
  };
  while (op != last) {
    op = op->getNextNode();
    if (op->walk(visit).wasInterrupted())
      return false;
  }
  return true;
}

Value ParserEditor::bring(Value value, Operation *last, StateOp later) {
  Location loc = value.getLoc();
  OpBuilder there = OpBuilder::atBlockBegin(later.getBody());
  return joinPieces(there, loc, piecesOf(value), [&](const Piece &piece) -> Value {
    if (Operation *op = piece.source.getDefiningOp(); canRepeat(op, last))
      return makeSlice(there, loc, there.clone(*op)->getResult(0), piece.low, piece.width);
    FieldOp temporary = temporaries.take(loc, piece.width);
    OpBuilder here(last);
    WriteOp::create(here, loc, temporary,
                    makeSlice(here, loc, piece.source, piece.low, piece.width));
    return ReadOp::create(there, loc, temporary);
  });
}

} // namespace braid::pipe
