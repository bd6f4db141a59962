//===- Ast.cpp - A P4-16 program as it was written ------------------------===//

#include "frontends/p4_16/syntax/Ast.h"

#include <iterator>

namespace braid::p4_16 {

StringRef spell(Operator op) {
  static constexpr llvm::StringLiteral spellings[] = {
      "",   "!",  "~", "-", "+", "*", "/",  "%", "+",  "-",  "|+|", "|-|", "++",
      "<<", ">>", "&", "^", "|", "<", "<=", ">", ">=", "==", "!=",  "&&",  "||"};
  static_assert(std::size(spellings) == static_cast<size_t>(Operator::Or) + 1);
  return spellings[static_cast<size_t>(op)];
}

StringRef spell(Direction direction) {
  static constexpr llvm::StringLiteral spellings[] = {"", "in", "out", "inout"};
  return spellings[static_cast<size_t>(direction)];
}

const ast::Annotation *ast::findAnnotation(Annotations annotations, StringRef name) {
  for (const Annotation &annotation : annotations)
    if (annotation.name.text == name && !annotation.isStructured)
      return &annotation;
  return nullptr;
}

} // namespace braid::p4_16
