//===- Compilation.h - The state that the phases of one compile share -----===//

#pragma once

#include "driver/Driver.h"
#include "frontends/common/Diagnostics.h"
#include "frontends/common/SourceManager.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/MLIRContext.h"
#include "mlir/IR/OwningOpRef.h"
#include "mlir/Pass/PassManager.h"

namespace braid {

class Compilation {
public:
  Compilation(const CompileRequest &request, CompileResult &result);
  Compilation(const Compilation &) = delete;
  ~Compilation();

  /// Tells the caller of `compile` that a phase starts.
  void startPhase(llvm::StringRef name) const;
  /// Runs the passes that `addPasses` adds, as a phase. Their diagnostics are collected.
  llvm::LogicalResult runPhase(llvm::StringRef name,
                               llvm::function_ref<void(mlir::OpPassManager &)> addPasses);

  /// The bytes of a file that the request names, from memory or, if allowed, from disk.
  llvm::Expected<std::string> readFile(llvm::StringRef path);
  /// Makes the module, as text or bytecode, the main output.
  llvm::LogicalResult emitModule();

  /// Reports an error, about the main file unless it has a place, and sets the status.
  llvm::LogicalResult fail(llvm::Error error, ExitStatus status = ExitStatus::BadInput);
  llvm::LogicalResult fail(const llvm::Twine &message, ExitStatus status = ExitStatus::BadInput);

  bool shouldVerify() const;
  /// The main file, as messages name it.
  llvm::StringRef mainName() const;

  const CompileRequest &request;
  CompileResult &result;
  frontend::SourceManager sources;
  frontend::DiagnosticEngine diagnostics;
  mlir::MLIRContext context;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  /// The main file is IR, which may have a shape that no front end gives and no pass expects.
  bool isFromIr = false;
};

/// Sets `module` from the main file, unless the request stops before any IR is built.
llvm::LogicalResult importMainFile(Compilation &compilation);

/// Takes `module` from optimized `pipe` IR to the outputs that the request asks for.
llvm::LogicalResult runBackEnd(Compilation &compilation);

} // namespace braid
