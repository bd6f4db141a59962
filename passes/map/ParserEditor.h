//===- ParserEditor.h - New states and temporaries for a parser -----------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringSet.h"

namespace braid::pipe {

/// Fields that carry values from one state to the next. All the parsers of a program reuse them.
class ParserTemporaries {
public:
  explicit ParserTemporaries(ProgramOp program) : program(program) {}

  /// One that has not been taken since `releaseAll`.
  FieldOp take(mlir::Location loc, unsigned width);
  /// Marks the field as taken, if it is one of these.
  void keep(mlir::StringAttr name) { taken.insert(name); }
  void releaseAll() { taken.clear(); }

  /// The program's, made when first asked for.
  mlir::SymbolTable &symbols();

private:
  ProgramOp program;
  std::optional<mlir::SymbolTable> table;
  llvm::DenseMap<unsigned, llvm::SmallVector<FieldOp>> byWidth;
  llvm::DenseSet<mlir::StringAttr> taken;
  unsigned count = 0;
};

class ParserEditor {
public:
  ParserEditor(ParserOp parser, ParserTemporaries &temporaries);

  /// An empty state that follows `state` in the list, and is named after it.
  StateOp addStateAfter(StateOp state);

  /// Makes a value of one state available at the start of `later`, which runs after that state has
  /// reached the end of `last`. It is computed again if that is free, and else kept in a temporary.
  mlir::Value bring(mlir::Value value, mlir::Operation *last, StateOp later);

  ParserTemporaries &temporaries;

private:
  bool canRepeat(mlir::Operation *op, mlir::Operation *last);

  llvm::StringSet<> names;
  llvm::StringMap<unsigned> suffixes;
};

} // namespace braid::pipe
