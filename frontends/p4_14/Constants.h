//===- Constants.h - Read and fold the constants of P4-14 -----------------===//
//
// A constant with no written width is an exact integer. One with a width wraps at that width.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/p4_14/Ast.h"

namespace braid::p4_14 {

Term makeConstant(uint64_t value, SourceRange range);

/// Reads `42`, `0x2a`, `16'0b10_1010` and p4c's `16w42`.
std::optional<Term> readNumber(const Name &spelling, frontend::DiagnosticEngine &diagnostics);

/// `operation` is a unary or binary term whose operands are constants.
std::optional<Term> foldConstant(const Term &operation, frontend::DiagnosticEngine &diagnostics);

/// Whether `width` bits hold the value, read as either signed or unsigned.
bool fitsIn(const llvm::APInt &value, unsigned width);

} // namespace braid::p4_14
