//===- Annotations.h - Attributes and directives --------------------------===//
//
// Both may stand between any two tokens, so they are taken out before parsing.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Token.h"
#include "frontends/npl/Ast.h"

#include "llvm/ADT/ArrayRef.h"

#include <map>

namespace braid::npl {

struct SeparatedTokens {
  /// Each list of tokens ends with `End`.
  std::vector<frontend::Token> code;
  std::vector<std::vector<frontend::Token>> directives;
  /// By the index of the token of `code` that they precede.
  std::multimap<size_t, ast::Name> attributes;
};

SeparatedTokens separateAnnotations(llvm::ArrayRef<frontend::Token> tokens);

/// Whether an attribute is for the intent file, and so describes nothing near it.
bool isIntent(llvm::StringRef attribute);

/// The name that a `REGSFILE, FIELD_NAME` attribute gives, or nothing.
llvm::StringRef fieldNameIn(const ast::Attributes &attributes);

} // namespace braid::npl
