//===- Main.cpp - braid-opt, mlir-opt with Braid's dialects and passes ----===//
//
// It reads and writes files as the other tools do, and leaves the rest to MLIR.
//
//===----------------------------------------------------------------------===//

#include "dialects/IrSupport.h"
#include "driver/Pipelines.h"
#include "support/AtomicFile.h"
#include "support/ExitStatus.h"
#include "support/Flags.h"
#include "support/TextFile.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/Tools/mlir-opt/MlirOptMain.h"
#include "mlir/Transforms/Passes.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/InitLLVM.h"

#include <pthread.h>
#include <thread>

using namespace braid;

namespace {

constexpr llvm::StringLiteral overview = R"(Runs passes on Braid's IR, as mlir-opt does.

Examples:
  braidc router.p4 --emit p4 | braid-opt --braid-lower-p4 --braid-optimize
  braid-opt router.mlir --load-pass-plugin=./my.so --pass-pipeline='builtin.module(mine)'
)";

llvm::Expected<std::string> readIr(llvm::StringRef path, llvm::StringRef name,
                                   const mlir::DialectRegistry &dialects) {
  llvm::Expected<std::string> ir = readBinaryFile(path);
  if (!ir)
    return ir;
  bool isBytecode = mlir::isBytecode({*ir, name});
  if (!isBytecode && !(ir = normalizeText(std::move(*ir), name)))
    return ir;
  if (llvm::Error error =
          isBytecode ? checkBytecode(*ir, name, dialects) : checkIrNesting(*ir, name, maxIrNesting))
    return error;
  return ir;
}

ExitStatus run(llvm::StringRef input, llvm::StringRef output, mlir::DialectRegistry &dialects) {
  auto fail = [](llvm::Error error) {
    printDiagnostic(toDiagnostic(std::move(error)), llvm::errs());
    return ExitStatus::BadInput;
  };
  auto config = mlir::MlirOptMainConfig::createFromCLOptions();
  llvm::StringRef name = input == "-" ? "<stdin>" : input;
  std::string ir;
  if (!config.shouldShowDialects() && !config.shouldListPasses())
    if (llvm::Error error = readIr(input, name, dialects).moveInto(ir))
      return fail(std::move(error));
  std::unique_ptr<AtomicFile> file;
  if (llvm::Error error = AtomicFile::create(output).moveInto(file))
    return fail(std::move(error));
  if (llvm::failed(mlir::MlirOptMain(file->stream(), llvm::MemoryBuffer::getMemBuffer(ir, name),
                                     dialects, config)))
    return ExitStatus::BadInput;
  llvm::Error error = file->commit();
  return error ? fail(std::move(error)) : ExitStatus::Success;
}

/// Parsers and passes recurse as deep as the IR nests, on MLIR's threads too.
void enlargeNewStacks() {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, size_t{maxIrNesting} * 16 * 1024);
  pthread_setattr_default_np(&attributes);
}

} // namespace

int main(int argc, char **argv) {
  llvm::InitLLVM llvm(argc, argv);
  // The shared LLVM library has registered hundreds of flags for its own back ends by now.
  for (auto &[name, flag] : llvm::cl::getRegisteredOptions())
    if (name != "help" && name != "version")
      flag->setHiddenFlag(llvm::cl::ReallyHidden);
  llvm::cl::SetVersionPrinter(
      [](llvm::raw_ostream &out) { out << "braid-opt " << braidVersion() << "\n"; });

  mlir::DialectRegistry dialects;
  registerDialects(dialects);
  registerPasses();
  mlir::registerTransformsPasses();
  auto [input, output] = mlir::registerAndParseCLIOptions(argc, argv, overview, dialects);

  enlargeNewStacks();
  ExitStatus status = ExitStatus::Success;
  std::thread([&] { status = run(input, output, dialects); }).join();
  return int(status);
}
