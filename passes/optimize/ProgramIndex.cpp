//===- ProgramIndex.cpp - A program's declarations, numbered --------------===//

#include "passes/optimize/ProgramIndex.h"

using namespace mlir;

namespace braid::pipe {

StateGraph::StateGraph(ParserOp parser) {
  for (StateOp state : parser.getOps<StateOp>()) {
    numbers[state.getStateNameAttr()] = states.size();
    states.push_back(state);
  }
  end = states.size();
  onShort = find(parser.getOnShortAttr());
}

SmallVector<unsigned> StateGraph::successors(unsigned number) const {
  StateOp state = states[number];
  TransitionOp transition = state.getTransition();
  SmallVector<unsigned> result;
  for (CaseOp row : transition.getCases().getOps<CaseOp>())
    result.push_back(find(row.getNextAttr()));
  result.push_back(find(transition.getNextAttr()));
  if (llvm::any_of(llvm::make_pointer_range(*state.getBody()), needsPacket))
    result.push_back(onShort);
  return result;
}

ProgramIndex::ProgramIndex(ProgramOp program) {
  auto number = [&](auto declaration, size_t position) {
    numbers[FlatSymbolRefAttr::get(declaration.getSymNameAttr())] = position;
  };
  for (Operation &op : *program.getBody()) {
    if (auto declared = dyn_cast<FieldOp>(op)) {
      number(declared, fields.size());
      fields.push_back(declared);
      widths.push_back(declared.getWidth());
    } else if (auto declared = dyn_cast<HeaderOp>(op)) {
      number(declared, headers.size());
      headers.push_back({declared});
    } else if (auto declared = dyn_cast<TableOp>(op)) {
      number(declared, tables.size());
      tables.push_back(declared);
    } else if (auto parser = dyn_cast<ParserOp>(op)) {
      number(parser, starts.size());
      starts.push_back({parser.getSide(), parser});
    } else if (auto input = dyn_cast<InputOp>(op)) {
      pipelines[size_t(input.getSide())].inputs.push_back(input);
    } else if (auto control = dyn_cast<ControlOp>(op)) {
      pipelines[size_t(control.getSide())].control = control;
    } else if (auto deparser = dyn_cast<DeparserOp>(op)) {
      pipelines[size_t(deparser.getSide())].deparser = deparser;
    }
  }
  for (HeaderFields &header : headers) {
    header.valid = field(header.op.getValidAttr());
    for (Attribute member : header.op.getFields())
      header.contents.push_back(field(member));
    if (header.op.getLengthAttr())
      header.contents.push_back(field(header.op.getLengthAttr()));
  }
  entry = numberOf(program.getEntryAttr());
}

unsigned ProgramIndex::startOf(SendOp send) const {
  return send.getParserAttr() ? numberOf(send.getParserAttr()) : unsigned(*send.getNextSide());
}

void setCarriedFields(SendOp send, ArrayRef<Attribute> keeps, ArrayRef<Attribute> sets,
                      ValueRange values) {
  send.setKeepsAttr(keeps.empty() ? ArrayAttr() : ArrayAttr::get(send.getContext(), keeps));
  send.setSetsAttr(sets.empty() ? ArrayAttr() : ArrayAttr::get(send.getContext(), sets));
  send.getValuesMutable().assign(values);
}

} // namespace braid::pipe
