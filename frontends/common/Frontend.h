//===- Frontend.h - What the driver hands to each front end ---------------===//
//
// Each front end has one entry point, in its own namespace:
//
//   mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::MutableArrayRef<frontend::Token> tokens,
//                                                   frontend::FrontendContext &context);
//
// The tokens are preprocessed, and the last is `End`. The front end loads the dialects that it
// builds. It returns null after reporting an error, and may do so too if `checkOnly` is set.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/common/SourceManager.h"

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/Location.h"

namespace braid::frontend {

class FrontendContext {
public:
  FrontendContext(SourceManager &sources, DiagnosticEngine &diagnostics,
                  mlir::MLIRContext &mlirContext, bool checkOnly = false)
      : sources(sources), diagnostics(diagnostics), mlirContext(mlirContext), checkOnly(checkOnly) {
  }

  /// A `FileLineColRange` over the first line of `range`.
  mlir::Location location(SourceRange range);

  SourceManager &sources;
  DiagnosticEngine &diagnostics;
  mlir::MLIRContext &mlirContext;
  /// Report every error in the program, but no IR is wanted.
  const bool checkOnly;

private:
  // Neighbouring ops mostly share a file, and often a range.
  mlir::StringAttr lastFile;
  SourceRange lastRange;
  mlir::LocationAttr lastLocation;
};

} // namespace braid::frontend
