//===- PipeProgram.cpp - Run pipe IR directly -----------------------------===//

#include "targets/interpreter/PipeProgram.h"

#include "dialects/IrSupport.h"
#include "passes/analysis/ControlPlane.h"
#include "support/TextFile.h"
#include "targets/interpreter/Interpreter.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/Parser/Parser.h"

namespace braid::sim {
namespace {

/// The parser and the interpreter recurse on the caller's stack.
constexpr unsigned maxInterpretedNesting = 1024;

} // namespace

PipeProgram::PipeProgram()
    : context(std::make_unique<mlir::MLIRContext>(mlir::MLIRContext::Threading::DISABLED)) {
  context->loadDialect<pipe::PipeDialect>();
  context->printOpOnDiagnostic(false);
}

PipeProgram::~PipeProgram() {
  if (module)
    module->erase();
}

llvm::Expected<std::unique_ptr<PipeProgram>> PipeProgram::load(std::string bytes,
                                                               llvm::StringRef name) {
  if (mlir::isBytecode(llvm::MemoryBufferRef(bytes, name))) {
    mlir::DialectRegistry dialects;
    dialects.insert<pipe::PipeDialect>();
    if (llvm::Error error = checkBytecode(bytes, name, dialects))
      return error;
  } else {
    llvm::Expected<std::string> text = normalizeText(std::move(bytes), name);
    if (!text)
      return text.takeError();
    bytes = std::move(*text);
    if (llvm::Error error = checkIrNesting(bytes, name, maxInterpretedNesting))
      return error;
  }

  std::unique_ptr<PipeProgram> result(new PipeProgram);
  std::optional<Diagnostic> firstError;
  mlir::ScopedDiagnosticHandler handler(result->context.get(), [&](mlir::Diagnostic &diagnostic) {
    if (!firstError)
      firstError = convertDiagnostic(diagnostic, name);
  });
  mlir::ModuleOp module =
      mlir::parseSourceString<mlir::ModuleOp>(bytes, result->context.get(), name).release();
  if (!module)
    return llvm::make_error<DiagnosticError>(firstError.value_or(
        Diagnostic{.position = {name.str()}, .message = "the file holds no IR"}));
  result->module = module;

  auto programs = module.getOps<pipe::ProgramOp>();
  if (!llvm::hasSingleElement(programs))
    return errorAt({name.str()}, "the file must hold exactly one `pipe.program`");
  result->program = *programs.begin();
  result->objects = pipe::describeControlPlane(*programs.begin()).message;
  return result;
}

std::unique_ptr<Engine> PipeProgram::makeEngine(SwitchState &state) const {
  return std::make_unique<Interpreter>(llvm::cast<pipe::ProgramOp>(program), state);
}

} // namespace braid::sim
