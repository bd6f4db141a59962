//===- Terms.h - Checked expressions --------------------------------------===//

#pragma once

#include "dialects/npl/NplOps.h"
#include "frontends/npl/Ast.h"

namespace braid::npl {

struct Term;

/// A declaration, or bits of one.
struct Reference {
  /// An array's index may be a variable. `key` is the value that the indices, joined, then have.
  struct Choice {
    mlir::SymbolRefAttr place;
    llvm::APInt key;
  };

  mlir::SymbolRefAttr place() const { return choices.front().place; }
  /// Whether its bits are known before the packet comes.
  bool isFixed() const { return !indices && !bit; }

  ast::SourceRange range;
  llvm::SmallVector<Choice, 1> choices;
  const Term *indices = nullptr;
  mlir::Operation *root = nullptr;
  mlir::Operation *declaration = nullptr;
  unsigned low = 0;
  unsigned width = 0;
  bool isSlice = false;
  /// Picks one bit of the `width`.
  const Term *bit = nullptr;
};

/// NPL gives operators no widths. Here an operation loses no bits until its value is stored.
struct Term {
  enum class Kind : uint8_t {
    Constant,
    Read,
    Present,
    Fact,
    Current,
    Slice,
    Concat,
    Complement,
    Binary,
  };

  Kind kind = Kind::Constant;
  ast::SourceRange range;
  /// The narrowest field that it may be assigned to.
  unsigned width = 1;
  /// The bits that hold its value, carries included.
  unsigned exactWidth = 1;
  /// It may be negative, and then fills any field with ones.
  bool mayBeNegative = false;
  /// It has no width of its own for `~` to keep to: a constant, or a left shift.
  bool isElastic = false;

  Operator op = Operator::Add;
  const Term *left = nullptr;
  const Term *right = nullptr;
  llvm::APInt constant = llvm::APInt();
  Reference reference;
  Fact fact = Fact::Ran;
  /// The first bit of a `Current` or a `Slice`, or the lookup of a `Fact`.
  std::optional<unsigned> number;
};

} // namespace braid::npl
