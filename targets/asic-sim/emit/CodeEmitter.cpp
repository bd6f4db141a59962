//===- CodeEmitter.cpp - Operands, instructions and words -----------------===//

#include "targets/asic-sim/emit/CodeEmitter.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Atom.h"
#include "passes/analysis/Condition.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Pieces.h"
#include "support/Utf8.h"

#include "llvm/ADT/IntEqClasses.h"
#include "llvm/Support/JSON.h"

using namespace mlir;

namespace braid::pipe {

CodeEmitter::CodeEmitter(ProgramOp program, const ControlPlaneDescription &objects,
                         v1::Config &config)
    : index(program), objects(objects), config(config) {
  for (Side of : bothSides) {
    for (FieldOp field : index.fields)
      layouts[size_t(of)].push_back(slicesOf(field, of));
    uint32_t count = 0;
    for (TripStart start : index.starts)
      if (start.parser && start.side == of)
        parserNumbers[FlatSymbolRefAttr::get(start.parser.getSymNameAttr())] = count++;
  }
}

void CodeEmitter::fail(Operation *op, const Twine &message) {
  if (!std::exchange(failed, true))
    op->emitOpError(message);
}

void describeBank(v1::Bank &message, Bank bank) {
  message.set_number(bank.number);
  message.set_index_bits(bank.indexBits);
}

llvm::BitVector CodeEmitter::findOverlaid(Side of) const {
  size_t containers = ControlOp(index.pipeline(of).control).getContainers()->size();
  std::vector<uint32_t> once(containers), twice(containers);
  for (const auto &layout : layouts[size_t(of)]) {
    for (ContainerSlice slice : layout) {
      twice[slice.container] |= once[slice.container] & slice.mask();
      once[slice.container] |= slice.mask();
    }
  }
  llvm::BitVector overlaid(index.fields.size());
  for (auto [field, layout] : llvm::enumerate(layouts[size_t(of)]))
    for (ContainerSlice slice : layout)
      if (twice[slice.container] & slice.mask())
        overlaid.set(field);
  return overlaid;
}

void CodeEmitter::append(v1::Operand &operand, v1::Slice::Source source, uint32_t index,
                         uint32_t offset, uint32_t bits) {
  if (!operand.slices().empty()) {
    v1::Slice &last = *operand.mutable_slices()->rbegin();
    // Offsets in the packet count from the most significant end.
    bool adjoins = source == v1::Slice::PACKET ? last.offset() + last.bits() == offset
                                               : offset + bits == last.offset();
    if (last.source() == source && last.index() == index && adjoins) {
      last.set_offset(std::min(last.offset(), offset));
      last.set_bits(last.bits() + bits);
      return;
    }
  }
  v1::Slice &slice = *operand.add_slices();
  slice.set_source(source);
  slice.set_index(index);
  slice.set_offset(offset);
  slice.set_bits(bits);
}

void CodeEmitter::appendConstant(v1::Operand &operand, const APInt &value) {
  for (unsigned end = value.getBitWidth(); end != 0;) {
    v1::Slice &slice = *operand.add_slices();
    slice.set_source(v1::Slice::CONSTANT);
    slice.set_bits((end - 1) % 64 + 1);
    end -= slice.bits();
    slice.set_constant(value.extractBitsAsZExtValue(slice.bits(), end));
  }
}

void CodeEmitter::appendField(v1::Operand &operand, Side of, FieldId field, unsigned low,
                              unsigned width) const {
  if (slices(of, field).empty())
    return appendConstant(operand, APInt(width, 0));
  unsigned end = index.widths[field];
  for (ContainerSlice slice : slices(of, field)) {
    unsigned start = end - slice.width;
    unsigned from = std::max(start, low), to = std::min(end, low + width);
    if (from < to)
      append(operand, v1::Slice::CONTAINER, slice.container, slice.offset + from - start,
             to - from);
    end = start;
  }
}

void CodeEmitter::appendValue(v1::Operand &operand, Value value, unsigned lowBits) {
  unsigned toSkip = widthOf(value) - std::min(lowBits, widthOf(value));
  for (auto [source, low, width] : piecesOf(value)) {
    unsigned skipped = std::min(toSkip, width);
    toSkip -= skipped;
    width -= skipped;
    if (width == 0)
      continue;
    Operation *op = source ? source.getDefiningOp() : nullptr;
    if (!source)
      appendConstant(operand, APInt(width, 0));
    else if (!op && isOperand(source))
      append(operand, v1::Slice::ACTION_DATA, cast<BlockArgument>(source).getArgNumber(), low,
             width);
    else if (!op)
      fail(source.getParentRegion()->getParentOp(), "does not have the form of an atom");
    else if (auto read = dyn_cast<ReadOp>(op))
      appendField(operand, side, index.field(read.getFieldAttr()), low, width);
    else if (std::optional<APInt> constant = constantOf(source))
      appendConstant(operand, constant->extractBits(width, low));
    else if (auto peek = dyn_cast<PeekOp>(op))
      append(operand, v1::Slice::PACKET, 0, peek.getOffset() + widthOf(peek) - low - width, width);
    else if (isa<HitOp, EntryIndexOp>(op))
      append(operand, isa<HitOp>(op) ? v1::Slice::HIT : v1::Slice::ENTRY, 0, low, width);
    else
      fail(op, "has a result that is used before it is written to a field");
  }
}

void CodeEmitter::setOrigin(v1::Origin &origin, Location loc) {
  auto place = loc->findInstanceOf<FileLineColRange>();
  if (!place)
    return;
  auto [file, isNew] = fileNumbers.try_emplace(place.getFilename(), fileNumbers.size());
  if (isNew)
    config.add_source_files(asUtf8(place.getFilename().getValue()));
  origin.set_file(file->second);
  origin.set_line(place.getStartLine());
}

void CodeEmitter::setCondition(v1::Condition &condition, Value value, Operation *user) {
  std::optional<Condition> terms = conditionOf(value);
  if (!terms)
    return fail(user, "must test an OR of ANDs of comparisons");
  for (const auto &tests : *terms) {
    v1::Condition::Term &term = *condition.add_terms();
    for (const Comparison &test : tests) {
      v1::Condition::Comparison &comparison = *term.add_comparisons();
      comparison.set_opcode(test.opcode);
      appendValue(*comparison.mutable_left(), test.left);
      appendValue(*comparison.mutable_right(), test.right);
    }
  }
}

void CodeEmitter::setHash(v1::Instruction &instruction, HashOp op) {
  v1::Hash &hash = *instruction.mutable_hash();
  hash.set_algorithm(v1::HashAlgorithm(op.getAlgorithm()));
  hash.set_with_payload(op.getPayload());
  for (Value input : op.getInputs())
    appendValue(*instruction.add_sources(), input);
  for (auto [source, length] :
       llvm::zip(op.getVariable().value_or(ArrayRef<int32_t>()), op.getLengths())) {
    v1::Hash::VariableSource &variable = *hash.add_variable_sources();
    variable.set_source(source);
    appendValue(*variable.mutable_bits(), length);
  }
  if (op.getModulus())
    appendValue(*hash.mutable_modulus(), op.getModulus());
}

void CodeEmitter::setAtom(v1::Atom &atom, RegisterUpdateOp op) {
  std::optional<Atom> form = atomOf(op);
  if (!form)
    return fail(op, "does not have the form of an atom");
  auto setSum = [&](v1::Atom::Sum &sum, const Atom::Sum &source) {
    sum.set_state(source.state);
    if (source.add)
      appendValue(*sum.mutable_add(), source.add);
    if (source.subtract)
      appendValue(*sum.mutable_subtract(), source.subtract);
  };
  for (const Atom::Predicate &source : form->predicates) {
    v1::Atom::Predicate &predicate = *atom.add_predicates();
    predicate.set_comparison(source.comparison);
    setSum(*predicate.mutable_left(), source.left);
    setSum(*predicate.mutable_right(), source.right);
  }
  for (const Atom::Arm &source : form->arms) {
    v1::Atom::Arm &arm = *atom.add_arms();
    arm.set_value(source.value);
    arm.set_mask(source.mask);
    setSum(*arm.mutable_result(), source.result);
  }
  atom.set_yields_new(op.getYieldsNew());
}

void CodeEmitter::setInstruction(v1::Instruction &instruction, Operation *op) {
  auto [opcode, swapsSources] = *opcodeOf(op);
  instruction.set_opcode(opcode);
  for (OpOperand &use : op->getUses()) {
    auto write = dyn_cast<WriteOp>(use.getOwner());
    if (!write || !op->hasOneUse())
      return fail(op, "can have only one use, a `pipe.write` of its whole result");
    appendField(*instruction.mutable_destination(), side, index.field(write.getFieldAttr()),
                write.getLow(), widthOf(write.getValue()));
  }
  if (auto hash = dyn_cast<HashOp>(op))
    return setHash(instruction, hash);

  // The guard is the last operand.
  SmallVector<Value> sources(op->getOperands());
  if (std::optional<MutableOperandRange> guard = guardOf(op); guard && !guard->empty())
    appendValue(*instruction.mutable_guard(), sources.pop_back_val());
  if (swapsSources)
    std::swap(sources[0], sources[1]);
  for (Value source : sources)
    appendValue(*instruction.add_sources(), source);

  if (FlatSymbolRefAttr object = stateObjectOf(op))
    instruction.set_object(objects.indexOf(object));
  if (std::optional<Bank> bank = bankOf(op))
    describeBank(*instruction.mutable_bank(), *bank);
  if (auto update = dyn_cast<RegisterUpdateOp>(op))
    setAtom(*instruction.mutable_atom(), update);
  if (isa<RandomOp>(op))
    instruction.set_object(randomStreams++);
  if (auto log = dyn_cast<LogOp>(op)) {
    v1::Probe &probe = *instruction.mutable_probe();
    probe.set_format(log.getFormat().str());
    probe.set_fatal(log.getFatal());
    setOrigin(*probe.mutable_origin(), op->getLoc());
  }
}

void CodeEmitter::addWord(v1::Word &word, Block &code) {
  SmallVector<WriteOp> moves;
  llvm::SmallDenseSet<FieldId, 8> written;
  for (Operation &op : code) {
    if (auto read = dyn_cast<ReadOp>(op)) {
      if (written.contains(index.field(read.getFieldAttr())))
        fail(read, "must come before its word's writes");
    } else if (auto write = dyn_cast<WriteOp>(op)) {
      written.insert(index.field(write.getFieldAttr()));
      Operation *source = write.getValue().getDefiningOp();
      if (!source || !opcodeOf(source))
        moves.push_back(write);
    } else if (op.getNumRegions() != 0 && !isa<RegisterUpdateOp, TransitionOp>(op)) {
      fail(&op, "cannot stand in an instruction word");
    } else if (opcodeOf(&op) && (!op.use_empty() || guardOf(&op))) {
      setInstruction(*word.add_instructions(), &op);
    }
  }

  // The moves into one container are one instruction for its ALU.
  llvm::IntEqClasses groups(moves.size());
  llvm::SmallDenseMap<unsigned, unsigned, 8> firstMoves;
  for (auto [number, move] : llvm::enumerate(moves))
    for (ContainerSlice slice : slices(side, index.field(move.getFieldAttr())))
      groups.join(firstMoves.try_emplace(slice.container, number).first->second, number);
  groups.compress();
  int first = word.instructions_size();
  for (unsigned group = 0; group < groups.getNumClasses(); ++group)
    word.add_instructions();
  for (auto [number, move] : llvm::enumerate(moves)) {
    v1::Instruction &instruction = *word.mutable_instructions(first + groups[number]);
    appendField(*instruction.mutable_destination(), side, index.field(move.getFieldAttr()),
                move.getLow(), widthOf(move.getValue()));
    appendValue(instruction.sources().empty() ? *instruction.add_sources()
                                              : *instruction.mutable_sources(0),
                move.getValue());
  }
}

} // namespace braid::pipe
