//===- Operands.cpp - Walks over the parts of a config --------------------===//

#include "targets/asic-sim/loader/Operands.h"

namespace braid::sim {

uint64_t bitsOf(const v1::Atom::Predicate &predicate, uint32_t cellBits) {
  for (const v1::Atom::Sum *sum : {&predicate.left(), &predicate.right()})
    if (sum->has_add() || sum->has_subtract())
      return bitsOf(sum->has_add() ? sum->add() : sum->subtract());
  return cellBits;
}

OperandList operandsRead(const v1::Instruction &instruction) {
  OperandList operands;
  for (const v1::Operand &source : instruction.sources())
    operands.push_back(&source);
  if (instruction.has_guard())
    operands.push_back(&instruction.guard());
  if (instruction.has_hash()) {
    for (const v1::Hash::VariableSource &variable : instruction.hash().variable_sources())
      operands.push_back(&variable.bits());
    if (instruction.hash().has_modulus())
      operands.push_back(&instruction.hash().modulus());
  }
  if (instruction.has_atom()) {
    auto addSum = [&](const v1::Atom::Sum &sum) {
      if (sum.has_add())
        operands.push_back(&sum.add());
      if (sum.has_subtract())
        operands.push_back(&sum.subtract());
    };
    for (const v1::Atom::Predicate &predicate : instruction.atom().predicates()) {
      addSum(predicate.left());
      addSum(predicate.right());
    }
    for (const v1::Atom::Arm &arm : instruction.atom().arms())
      addSum(arm.result());
  }
  return operands;
}

OperandList operandsRead(const v1::Condition &condition) {
  OperandList operands;
  for (const v1::Condition::Term &term : condition.terms())
    for (const v1::Condition::Comparison &comparison : term.comparisons())
      operands.append({&comparison.left(), &comparison.right()});
  return operands;
}

llvm::SmallVector<const v1::Word *> wordsOf(const v1::Unit &unit) {
  llvm::SmallVector<const v1::Word *> words;
  if (unit.has_step())
    words.push_back(&unit.step());
  else if (unit.has_match())
    for (const v1::Word &word : unit.match().words())
      words.push_back(&word);
  return words;
}

void forEachRead(const v1::Unit &unit, llvm::function_ref<void(const v1::Slice &)> visit) {
  for (const v1::Operand *operand : operandsRead(unit.gateway()))
    forEachContainerSlice(*operand, visit);
  for (const v1::Operand &key : unit.match().keys())
    forEachContainerSlice(key, visit);
  for (const v1::Word *word : wordsOf(unit))
    for (const v1::Instruction &instruction : word->instructions())
      for (const v1::Operand *operand : operandsRead(instruction))
        forEachContainerSlice(*operand, visit);
}

void forEachWrite(const v1::Unit &unit, llvm::function_ref<void(const v1::Slice &)> visit) {
  for (const v1::Word *word : wordsOf(unit))
    for (const v1::Instruction &instruction : word->instructions())
      forEachContainerSlice(instruction.destination(), visit);
}

uint32_t outcomeCount(const v1::Unit &unit) {
  if (unit.has_match())
    return 2 * unit.match().words_size();
  return unit.has_gateway() ? 2 : 1;
}

std::optional<v1::StateMemory::Kind> stateKindOf(const v1::Instruction &instruction) {
  switch (instruction.opcode()) {
  case v1::COUNT:
    return v1::StateMemory::COUNTER;
  case v1::METER:
    return v1::StateMemory::METER;
  case v1::REGISTER_READ:
  case v1::REGISTER_WRITE:
  case v1::REGISTER_UPDATE:
    return v1::StateMemory::REGISTER;
  default:
    return std::nullopt;
  }
}

} // namespace braid::sim
