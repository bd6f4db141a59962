//===- Objects.h - Find what a controller can see of a program ------------===//

#pragma once

#include "dialects/p4/P4Ops.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/SymbolTable.h"
#include "llvm/ADT/SetVector.h"

namespace braid::p4info {

/// What `main` reaches, in order of first use. An action that only other actions call is no
/// object of its own.
class Objects {
public:
  Objects(mlir::ModuleOp module, p4::PackageOp main);

  /// Looks in the parser or control around `user`, then in the module.
  mlir::Operation *resolve(mlir::Operation *user, llvm::StringRef symbol);

  llvm::SetVector<p4::TableOp> tables;
  llvm::SetVector<p4::ActionOp> actions;
  /// Those of `actions` that a table lists. The rest get their arguments from the program.
  llvm::DenseSet<mlir::Operation *> listedActions;
  llvm::SetVector<p4::InstanceOp> instances;
  /// The calls of v1model's `digest`.
  llvm::SmallVector<p4::ExternCallOp> digests;
  llvm::SetVector<p4::RecordType> controllerHeaders;

private:
  void reach(mlir::Operation *definition);
  void reachSymbols(mlir::Operation *user, mlir::Attribute attribute);
  void visit(mlir::Operation &op);
  void visit(mlir::Region &region);
  void findControllerHeaders(mlir::Type type);

  mlir::ModuleOp module;
  mlir::SymbolTableCollection symbols;
  /// Grows while it is worked through.
  llvm::SetVector<mlir::Operation *> reached;
  llvm::DenseSet<mlir::Type> seenTypes;
};

} // namespace braid::p4info
