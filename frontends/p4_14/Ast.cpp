//===- Ast.cpp - A P4-14 program, as parsed and as checked ----------------===//

#include "frontends/p4_14/Ast.h"

#include "llvm/Support/MathExtras.h"

#include <algorithm>

namespace braid::p4_14 {

const Pragma *Declaration::findPragma(llvm::StringRef pragmaName) const {
  for (const Pragma &pragma : pragmas)
    if (pragma.name.text == pragmaName)
      return &pragma;
  return nullptr;
}

std::string HeaderRef::spelling() const {
  std::string text = instance->name.text.str();
  switch (part) {
  case Part::Whole:
    return text;
  case Part::Element:
    return text + "[" + std::to_string(index) + "]";
  case Part::Next:
    return text + "[next]";
  case Part::Last:
    return text + "[last]";
  }
  llvm_unreachable("unknown part of a stack");
}

bool Term::isBoolean() const {
  if (kind == Kind::Unary || kind == Kind::Binary)
    return isComparison(op) || isLogical(op);
  return kind == Kind::Valid;
}

ValueType Term::constantType() const {
  bool isNegative = value.isNegative();
  if (width)
    return {width, isNegative};
  if (isNegative)
    return {value.abs().getActiveBits() + 1, true};
  return {std::max(1u, value.getActiveBits()), false};
}

ValueType commonType(ValueType lhs, ValueType rhs) {
  return {std::max(lhs.width, rhs.width), lhs.isSigned && rhs.isSigned};
}

ValueType operandType(const Term &binary, ValueType lhs, ValueType rhs) {
  if (!lhs.width || !rhs.width)
    return {};
  if (isShift(binary.op))
    return binary.rhs->isConstant() ? lhs : ValueType{std::max(lhs.width, rhs.width), lhs.isSigned};
  // A constant takes the signedness of the other side, and then may need a bit for its sign.
  auto adapt = [](const Term &term, ValueType &own, ValueType other) {
    if (!term.isConstant())
      return;
    if (!term.width)
      own.width = other.isSigned || own.isSigned ? term.value.getSignificantBits() : own.width;
    own.isSigned = other.isSigned;
  };
  adapt(*binary.lhs, lhs, rhs);
  adapt(*binary.rhs, rhs, lhs);
  return commonType(lhs, rhs);
}

ValueType typeOf(const Term &term) {
  if (term.isBoolean())
    return {1};
  switch (term.kind) {
  case Term::Kind::Constant:
    return term.constantType();
  case Term::Kind::Field:
    // A `length` such as `ihl * 4` must not wrap at the width of its field.
    return term.header.instance ? term.field->type : ValueType{32};
  case Term::Kind::Parameter:
    return term.parameter->type;
  case Term::Kind::Current:
    return {term.width};
  case Term::Kind::Unary:
    return typeOf(*term.lhs);
  case Term::Kind::Binary:
    return operandType(term, typeOf(*term.lhs), typeOf(*term.rhs));
  default:
    return {};
  }
}

void walkInlined(const Block &block, llvm::function_ref<void(const Statement &)> visit) {
  for (const Statement &statement : block) {
    visit(statement);
    if (statement.control)
      walkInlined(statement.control->body, visit);
    walkInlined(statement.thenBlock, visit);
    walkInlined(statement.elseBlock, visit);
    for (const Statement::ActionCase &actionCase : statement.cases)
      walkInlined(actionCase.body, visit);
  }
}

unsigned Memory::indexWidth() const { return count > 1 ? llvm::Log2_64_Ceil(count) : 32; }

} // namespace braid::p4_14
