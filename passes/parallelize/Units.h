//===- Units.h - Make and name match-action units -------------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/StringMap.h"

namespace braid::pipe {

/// What a unit waits for: other units, each with the outcomes that it must have had.
class Enables {
public:
  Enables() = default;
  static Enables of(mlir::Operation *unit);
  /// For the rest of one action of a match.
  static Enables afterAction(MatchOp match, unsigned action);

  /// `allowed` must be sorted.
  Enables &require(mlir::Value unit, llvm::ArrayRef<int32_t> allowed);
  /// Leaves out each that `met` has too, with the same outcomes.
  Enables without(const Enables &met) const;
  void applyTo(mlir::Operation *unit) const;

  llvm::SmallVector<mlir::Value, 2> units;
  llvm::SmallVector<mlir::Attribute, 2> outcomes;
};

/// Builds units with empty regions, under names that no other unit of the program has.
class UnitMaker {
public:
  explicit UnitMaker(ProgramOp program);

  GatewayOp gateway(mlir::OpBuilder &builder, mlir::Location loc, const Enables &enables);
  /// With no name, it is called after its line.
  StepOp step(mlir::OpBuilder &builder, mlir::Location loc, const Enables &enables,
              llvm::StringRef name = {});
  /// The action regions have no blocks.
  MatchOp match(mlir::OpBuilder &builder, mlir::Location loc, const Enables &enables,
                mlir::FlatSymbolRefAttr table, unsigned actions);

  /// `table/action`.
  std::string nameOfAction(MatchOp match, unsigned action);

private:
  mlir::StringAttr claim(mlir::MLIRContext *context, llvm::StringRef name);

  /// For each name that is taken, the last number that was tried after it.
  llvm::StringMap<unsigned> names;
  llvm::DenseMap<mlir::Attribute, TableOp> tables;
  llvm::DenseMap<mlir::Attribute, llvm::SmallVector<ActionOp>> actionsOf;
};

/// Calls `visit` with the block of each step and of each action of a match.
void forEachWord(ProgramOp program, llvm::function_ref<void(mlir::Block &)> visit);

} // namespace braid::pipe
