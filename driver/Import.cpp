//===- Import.cpp - From the main file to IR ------------------------------===//

#include "dialects/IrSupport.h"
#include "driver/Compilation.h"
#include "driver/FrontEnds.h"
#include "frontends/common/Preprocessor.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/IR/Verifier.h"
#include "mlir/Parser/Parser.h"

namespace braid {
namespace {

bool isMlirText(const CompileRequest &request, llvm::StringRef text) {
  if (request.language)
    return request.language == Language::Mlir;
  if (llvm::StringRef(request.mainFile).ends_with_insensitive(".mlir"))
    return true;
  for (text = text.ltrim(); text.starts_with("//"); text = text.ltrim())
    text = text.split('\n').second;
  // MLIR prints aliases of types and attributes before the module.
  llvm::StringRef afterWord = text.split(' ').second;
  bool isAlias = (text.starts_with("!") || text.starts_with("#")) && afterWord.starts_with("= ");
  return isAlias || text.starts_with("module {") || text.starts_with("module attributes") ||
         text.starts_with("module @") || text.starts_with("\"builtin.module\"");
}

/// The parser verifies what it reads, in every kind of build.
llvm::LogicalResult importMlir(llvm::StringRef bytes, Compilation &compilation) {
  if (compilation.request.emit == Emit::Preprocessed)
    return compilation.fail("IR cannot be preprocessed", ExitStatus::BadUsage);
  compilation.startPhase("read IR");
  compilation.isFromIr = true;
  compilation.module = mlir::parseSourceString<mlir::ModuleOp>(
      bytes, mlir::ParserConfig(&compilation.context), compilation.mainName());
  return llvm::success(bool(compilation.module));
}

llvm::LogicalResult importSource(frontend::SourceFile &file, Compilation &compilation) {
  const CompileRequest &request = compilation.request;
  compilation.startPhase("preprocess");
  std::vector<frontend::Token> tokens =
      frontend::preprocess(file, macrosOf(request), compilation.sources, compilation.diagnostics);
  llvm::append_range(compilation.result.dependencies, compilation.sources.pathsRead());
  if (compilation.diagnostics.hasErrors())
    return llvm::failure();
  if (request.emit == Emit::Preprocessed) {
    llvm::raw_string_ostream out(compilation.result.output);
    frontend::printTokens(tokens, compilation.sources, out);
    return llvm::success();
  }

  compilation.startPhase("front end");
  Language language = request.language ? *request.language : detectLanguage(file.name, tokens);
  bool checkOnly = request.emit == Emit::Nothing;
  frontend::FrontendContext context(compilation.sources, compilation.diagnostics,
                                    compilation.context, checkOnly);
  compilation.module = runFrontEnd(language, tokens, context);
  if (compilation.diagnostics.hasErrors() || (!checkOnly && !compilation.module))
    return llvm::failure();
  return compilation.module && compilation.shouldVerify() ? mlir::verify(*compilation.module)
                                                          : llvm::success();
}

} // namespace

llvm::LogicalResult importMainFile(Compilation &compilation) {
  llvm::Expected<std::string> bytes = compilation.readFile(compilation.request.mainFile);
  if (!bytes)
    return compilation.fail(bytes.takeError());
  if (mlir::isBytecode(llvm::MemoryBufferRef(*bytes, ""))) {
    if (llvm::Error error =
            checkBytecode(*bytes, compilation.mainName(), compilation.context.getDialectRegistry()))
      return compilation.fail(std::move(error));
    return importMlir(*bytes, compilation);
  }

  llvm::Expected<frontend::SourceFile *> file =
      compilation.sources.addText(compilation.mainName(), std::move(*bytes));
  if (!file)
    return compilation.fail(file.takeError());
  if (!isMlirText(compilation.request, (*file)->text))
    return importSource(**file, compilation);
  if (llvm::Error error = checkIrNesting((*file)->text, (*file)->name, maxIrNesting))
    return compilation.fail(std::move(error));
  return importMlir((*file)->text, compilation);
}

} // namespace braid
