//===- FrontEnds.h - Choose and run the front end of a language -----------===//

#pragma once

#include "driver/Driver.h"
#include "frontends/common/Frontend.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

namespace braid {

/// Goes by the first declaration that only one of the languages has.
Language detectLanguage(llvm::StringRef fileName, llvm::ArrayRef<frontend::Token> tokens);

/// The predefined macros, then those of the request.
std::vector<frontend::MacroOption> macrosOf(const CompileRequest &request);

std::optional<llvm::StringRef> findBuiltinInclude(llvm::StringRef name);

mlir::OwningOpRef<mlir::ModuleOp> runFrontEnd(Language language,
                                              llvm::MutableArrayRef<frontend::Token> tokens,
                                              frontend::FrontendContext &context);

} // namespace braid
