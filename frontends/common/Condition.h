//===- Condition.h - Evaluate the expression of an #if --------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/common/Token.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"

namespace braid::frontend {

/// `tokens` are already expanded, and the last is `End`. A wrong expression is reported, and false.
bool evaluateCondition(llvm::ArrayRef<Token> tokens,
                       llvm::function_ref<bool(llvm::StringRef)> isDefined,
                       DiagnosticEngine &diagnostics);

} // namespace braid::frontend
