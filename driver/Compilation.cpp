//===- Compilation.cpp - The state that the phases of one compile share ---===//

#include "driver/Compilation.h"

#include "dialects/IrSupport.h"
#include "driver/FrontEnds.h"
#include "driver/Pipelines.h"
#include "support/TextFile.h"

#include "mlir/Bytecode/BytecodeWriter.h"
#include "mlir/IR/OperationSupport.h"

namespace braid {
namespace {

#ifdef NDEBUG
constexpr bool alwaysVerify = false;
#else
constexpr bool alwaysVerify = true;
#endif

} // namespace

Compilation::Compilation(const CompileRequest &request, CompileResult &result)
    : request(request), result(result), sources({.memoryFiles = &request.files,
                                                 .useDisk = request.useHost,
                                                 .includeDirs = request.includeDirs,
                                                 .findBuiltin = findBuiltinInclude}),
      diagnostics(sources, request.diagnostics), context(mlir::MLIRContext::Threading::DISABLED) {
  mlir::DialectRegistry registry;
  registerDialects(registry);
  context.appendDialectRegistry(registry);
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler([this](mlir::Diagnostic &diagnostic) {
    diagnostics.add(convertDiagnostic(diagnostic, mainName()));
  });
}

Compilation::~Compilation() {
  if (module)
    clearNest(*module->getBody());
}

llvm::StringRef Compilation::mainName() const {
  return request.mainFile == "-" ? "<stdin>" : llvm::StringRef(request.mainFile);
}

bool Compilation::shouldVerify() const { return alwaysVerify || request.verifyEach || isFromIr; }

void Compilation::startPhase(llvm::StringRef name) const {
  if (request.onPhase)
    request.onPhase(name);
}

llvm::LogicalResult
Compilation::runPhase(llvm::StringRef name,
                      llvm::function_ref<void(mlir::OpPassManager &)> addPasses) {
  startPhase(name);
  mlir::PassManager passes(&context);
  passes.enableVerifier(shouldVerify());
  addPasses(passes);
  // `--Werror` can fail a phase whose passes all succeed.
  return llvm::success(llvm::succeeded(passes.run(*module)) && !diagnostics.hasErrors());
}

llvm::Expected<std::string> Compilation::readFile(llvm::StringRef path) {
  if (path != "-")
    result.dependencies.push_back(path.str());
  if (auto found = request.files.find(path.str()); found != request.files.end())
    return found->second;
  if (!request.useHost)
    return errorAt({path.str()}, "the request holds no such file");
  return readBinaryFile(path);
}

llvm::LogicalResult Compilation::emitModule() {
  llvm::raw_string_ostream out(result.output);
  if (request.bytecode)
    return mlir::writeBytecodeToFile(*module, out);
  module->print(out, mlir::OpPrintingFlags().enableDebugInfo(request.printLocations));
  if (!llvm::StringRef(result.output).ends_with("\n"))
    out << '\n';
  return llvm::success();
}

llvm::LogicalResult Compilation::fail(llvm::Error error, ExitStatus status) {
  diagnostics.add(toDiagnostic(std::move(error), {mainName().str()}));
  result.status = status;
  return llvm::failure();
}

llvm::LogicalResult Compilation::fail(const llvm::Twine &message, ExitStatus status) {
  return fail(llvm::createStringError(message), status);
}

} // namespace braid
