//===- EmitParser.cpp - Parser states and their TCAM rows -----------------===//

#include "passes/map/ParserRows.h"
#include "targets/asic-sim/emit/CodeEmitter.h"

using namespace mlir;

namespace braid::pipe {
namespace {

class ParserEmitter {
public:
  ParserEmitter(CodeEmitter &code, ParserOp parser, v1::Pipeline &pipeline)
      : code(code), graph(parser), pipeline(pipeline), firstState(pipeline.states_size()) {}

  void run(ParserOp parser);

private:
  uint32_t numberOf(StringAttr name) const { return firstState + graph.find(name); }
  void addState(StateOp op, v1::ParserState &state);
  void addRows(TransitionOp transition, v1::ParserState &state);
  v1::ParserState &continueIn(v1::ParserState &state, StringRef suffix);

  void move(v1::ParserState &state, FieldId field, function_ref<void(v1::Operand &)> setSource);
  uint32_t extractFields(v1::ParserState &state, ArrayRef<FieldId> fields, uint32_t offset);
  void markValid(v1::ParserState &state, const HeaderFields &header);
  v1::ParserState &extractVariable(v1::ParserState &state, ExtractOp op);

  CodeEmitter &code;
  StateGraph graph;
  v1::Pipeline &pipeline;
  uint32_t firstState;
};

void ParserEmitter::move(v1::ParserState &state, FieldId field,
                         function_ref<void(v1::Operand &)> setSource) {
  if (code.slices(code.side, field).empty())
    return;
  v1::Instruction &instruction = *state.mutable_word()->add_instructions();
  code.appendField(*instruction.mutable_destination(), code.side, field);
  setSource(*instruction.add_sources());
}

/// Returns the offset of what follows. Fields that nothing needs are passed over.
uint32_t ParserEmitter::extractFields(v1::ParserState &state, ArrayRef<FieldId> fields,
                                      uint32_t offset) {
  v1::Instruction *instruction = nullptr;
  for (FieldId field : fields) {
    unsigned width = code.index.widths[field];
    if (!code.slices(code.side, field).empty()) {
      if (!instruction)
        (instruction = state.mutable_word()->add_instructions())->add_sources();
      code.appendField(*instruction->mutable_destination(), code.side, field);
      CodeEmitter::append(*instruction->mutable_sources(0), v1::Slice::PACKET, 0, offset, width);
    }
    offset += width;
  }
  state.set_needed_bits(std::max(state.needed_bits(), offset));
  return offset;
}

void ParserEmitter::markValid(v1::ParserState &state, const HeaderFields &header) {
  move(state, header.valid,
       [](v1::Operand &source) { CodeEmitter::appendConstant(source, APInt(1, 1)); });
}

v1::ParserState &ParserEmitter::continueIn(v1::ParserState &state, StringRef suffix) {
  state.add_rows()->set_next(pipeline.states_size());
  v1::ParserState &next = *pipeline.add_states();
  next.set_name(StringRef(state.name()).split('+').first.str() + "+" + suffix.str());
  *next.mutable_origin() = state.origin();
  return next;
}

/// EXTRACT reads at the packet position. So a variable field among others takes a state that
/// checks the whole length and stays, and then one for each run of fields. Returns the last.
v1::ParserState &ParserEmitter::extractVariable(v1::ParserState &state, ExtractOp op) {
  const HeaderFields &header = code.index.header(op.getHeaderAttr());
  ArrayRef<FieldId> members = ArrayRef(header.contents).drop_back();
  FieldId length = header.contents.back();
  size_t position = *HeaderOp(header.op).getVariable();

  markValid(state, header);
  code.appendValue(*state.mutable_advance_extra(), op.getVariableBits());
  move(state, length, [&](v1::Operand &source) {
    code.appendValue(source, op.getVariableBits(), code.index.widths[length]);
  });

  v1::ParserState *last = &state;
  auto extractFixed = [&](ArrayRef<FieldId> fields, StringRef suffix) {
    if (fields.empty())
      return;
    last = &continueIn(*last, suffix);
    last->set_advance_bits(extractFields(*last, fields, 0));
    state.set_advance_bits(state.advance_bits() + last->advance_bits());
  };
  extractFixed(members.take_front(position), "head");
  if (members.size() > 1) {
    state.set_stays(true);
    last = &continueIn(*last, "variable");
    code.appendField(*last->mutable_advance_extra(), code.side, length);
  }
  if (!code.slices(code.side, members[position]).empty()) {
    v1::Instruction &instruction = *last->mutable_word()->add_instructions();
    instruction.set_opcode(v1::EXTRACT);
    code.appendField(*instruction.mutable_destination(), code.side, members[position]);
    *instruction.add_sources() = last->advance_extra();
  }
  extractFixed(members.drop_front(position + 1), "tail");
  return *last;
}

void ParserEmitter::addRows(TransitionOp transition, v1::ParserState &state) {
  size_t keyBytes = 0;
  if (Value key = transition.getKey()) {
    code.appendValue(*state.mutable_key(), key);
    keyBytes = llvm::divideCeil(widthOf(key), 8);
  }
  for (CaseOp op : transition.getCases().getOps<CaseOp>()) {
    v1::ParserState::Row &row = *state.add_rows();
    if (op.getValueSetAttr()) {
      row.set_value_set(code.objects.indexOf(op.getValueSetAttr()));
    } else {
      row.set_value(toBytes(*op.getValue()));
      row.set_mask(toBytes(*op.getMask()));
    }
    if (op.getNextAttr())
      row.set_next(numberOf(op.getNextAttr()));
  }
  if (!transition.getNextAttr())
    return;
  v1::ParserState::Row &row = *state.add_rows();
  row.set_value(std::string(keyBytes, '\0'));
  row.set_mask(row.value());
  row.set_next(numberOf(transition.getNextAttr()));
}

void ParserEmitter::addState(StateOp op, v1::ParserState &state) {
  state.set_name(op.getStateName().str());
  code.setOrigin(*state.mutable_origin(), op.getLoc());
  v1::ParserState *last = &state;
  bool hasMoved = false;
  for (Operation &inner : *op.getBody()) {
    auto extract = dyn_cast<ExtractOp>(inner);
    auto advance = dyn_cast<AdvanceOp>(inner);
    if (hasMoved && isa<PeekOp, ReadOp>(inner))
      code.fail(&inner, "must come before its state's extracts and advances");
    if ((extract || advance) && state.has_advance_extra())
      code.fail(&inner, "cannot follow a move of variable length in its state");
    hasMoved |= extract || advance;

    if (auto peek = dyn_cast<PeekOp>(inner)) {
      state.set_needed_bits(std::max(state.needed_bits(), peek.getOffset() + widthOf(peek)));
    } else if (extract && extract.getVariableBits()) {
      if (state.advance_bits() != 0 || op.getTransition().getKey())
        code.fail(extract, "of variable length needs a state of its own, with no key");
      last = &extractVariable(state, extract);
    } else if (extract) {
      const HeaderFields &header = code.index.header(extract.getHeaderAttr());
      state.set_advance_bits(extractFields(state, header.contents, state.advance_bits()));
      markValid(state, header);
    } else if (std::optional<uint32_t> bits = advance ? fixedLengthOf(advance) : std::nullopt) {
      state.set_advance_bits(state.advance_bits() + *bits);
    } else if (advance) {
      code.appendValue(*state.mutable_advance_extra(), advance.getBits());
    }
  }
  code.addWord(*state.mutable_word(), *op.getBody());
  addRows(op.getTransition(), *last);
}

void ParserEmitter::run(ParserOp parser) {
  v1::Parser &entry = *pipeline.add_parsers();
  entry.set_name(parser.getSymName().str());
  entry.set_start(firstState);
  if (parser.getOnShortAttr())
    entry.set_on_short(numberOf(parser.getOnShortAttr()));
  for (size_t count = graph.states.size(); count != 0; --count)
    pipeline.add_states();
  for (auto [number, state] : llvm::enumerate(graph.states))
    addState(state, *pipeline.mutable_states(firstState + number));
}

} // namespace

void emitParser(CodeEmitter &code, ParserOp parser, v1::Pipeline &pipeline) {
  ParserEmitter(code, parser, pipeline).run(parser);
}

} // namespace braid::pipe
