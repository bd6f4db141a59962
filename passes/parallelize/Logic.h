//===- Logic.h - Conditions as sums of products ---------------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/SmallBitVector.h"

namespace braid::pipe {

/// With no `right`, `left` is compared with zero.
struct Literal {
  mlir::arith::CmpIPredicate predicate = mlir::arith::CmpIPredicate::ne;
  mlir::Value left;
  mlir::Value right;
};

using Term = llvm::SmallVector<Literal, 2>;
/// An OR of ANDs.
using Terms = llvm::SmallVector<Term, 1>;

/// When `condition` equals `holds`. Logic that would take over `maxTerms` stays as a bit to test.
Terms termsOf(mlir::Value condition, bool holds, unsigned maxTerms);

/// Nothing if it takes over `maxTerms`.
std::optional<Terms> conjoin(const Terms &left, const Terms &right, unsigned maxTerms);

/// In the form that `conditionOf` reads. `build` gives each value that is compared.
mlir::Value buildCondition(mlir::OpBuilder &builder, mlir::Location loc, const Terms &terms,
                           llvm::function_ref<mlir::Value(mlir::Value)> build);

/// A condition that the outcome of one lookup decides.
struct OutcomeTest {
  ApplyOp lookup;
  /// By `matchOutcome`.
  llvm::SmallBitVector holdsFor;
};

std::optional<OutcomeTest> asOutcomeTest(mlir::Value condition);

mlir::Value makeNot(mlir::OpBuilder &builder, mlir::Location loc, mlir::Value bit);

} // namespace braid::pipe
