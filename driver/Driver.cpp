//===- Driver.cpp - Compile one program -----------------------------------===//

#include "driver/Driver.h"

#include "driver/Compilation.h"
#include "driver/Pipelines.h"
#include "frontends/common/ParserBase.h"
#include "passes/analysis/ControlPlane.h"
#include "passes/parallelize/Size.h"
#include "targets/asic-sim/api/Header.h"
#include "targets/p4info/P4Info.h"

#include "mlir/Pass/PassRegistry.h"
#include "llvm/Support/BuryPointer.h"
#include "llvm/Support/thread.h"

namespace braid {

// Parsers and passes recurse as deep as the program nests.
const unsigned compileStackBytes = frontend::maxNesting * 64 * 1024;

namespace {

/// Marks a module that has been through the optimizer, so that saved IR gives the same config.
constexpr llvm::StringLiteral optimizedMark = "braid.optimized";

bool holdsDialect(mlir::ModuleOp module, llvm::StringRef name) {
  return llvm::any_of(*module.getBody(), [&](mlir::Operation &op) {
    return op.getName().getDialectNamespace() == name;
  });
}

llvm::LogicalResult emitSourceDialect(Compilation &compilation) {
  llvm::StringRef dialect = compilation.request.emit == Emit::P4 ? "p4" : "npl";
  if (!holdsDialect(*compilation.module, dialect) && !compilation.module->getBody()->empty())
    return compilation.fail("`--emit " + dialect + "` needs " +
                                (dialect == "p4" ? "a P4" : "an NPL") + " program",
                            ExitStatus::BadUsage);
  return compilation.emitModule();
}

llvm::LogicalResult writeP4Info(Compilation &compilation) {
  for (const std::string &name : compilation.request.p4RuntimeFiles)
    if (!p4info::formatOf(name))
      return compilation.fail("`" + name + "` must end in `.txtpb`, `.txt`, `.json` or `.bin`",
                              ExitStatus::BadUsage);
  if (!holdsDialect(*compilation.module, "p4"))
    return compilation.fail("`--p4runtime-files` needs a P4 program", ExitStatus::BadUsage);
  compilation.startPhase("P4Info");
  mlir::FailureOr<std::string> binary = p4info::buildP4Info(*compilation.module);
  if (llvm::failed(binary))
    return llvm::failure();
  for (const std::string &name : compilation.request.p4RuntimeFiles)
    compilation.result.artifacts.push_back(
        {name, p4info::convert(*binary, *p4info::formatOf(name))});
  return llvm::success();
}

llvm::LogicalResult emitApi(Compilation &compilation) {
  auto programs = compilation.module->getOps<pipe::ProgramOp>();
  if (!llvm::hasSingleElement(programs))
    return compilation.fail("the file must hold exactly one `pipe.program`");
  compilation.result.output = api::writeHeader(
      pipe::describeControlPlane(*programs.begin()).message, compilation.mainName());
  return llvm::success();
}

llvm::LogicalResult runPassPipeline(Compilation &compilation) {
  llvm::StringRef text = llvm::StringRef(*compilation.request.passPipeline).trim();
  if (text.starts_with("builtin.module(") && text.consume_back(")"))
    text = text.split('(').second;
  mlir::PassManager passes(&compilation.context, mlir::ModuleOp::getOperationName());
  std::string fault;
  llvm::raw_string_ostream faultStream(fault);
  if (llvm::failed(mlir::parsePassPipeline(text, passes, faultStream))) {
    llvm::StringRef cause = llvm::StringRef(fault).split('\n').first;
    if (cause.contains("error: "))
      cause = cause.split("error: ").second;
    return compilation.fail("in the pass pipeline: " + cause, ExitStatus::BadUsage);
  }
  compilation.startPhase("passes");
  if (llvm::failed(passes.run(*compilation.module)))
    return llvm::failure();
  return compilation.emitModule();
}

/// The interpreter and the API take a program of any size.
llvm::LogicalResult checkSizeForChip(Compilation &compilation) {
  if (compilation.request.emit == Emit::Pipe || compilation.request.emit == Emit::Api)
    return llvm::success();
  for (auto program : compilation.module->getOps<pipe::ProgramOp>())
    if (program.getPhase() == pipe::Phase::Lowered &&
        llvm::failed(pipe::checkExpectedUnitCount(program)))
      return llvm::failure();
  return llvm::success();
}

llvm::LogicalResult runPhases(Compilation &compilation) {
  const CompileRequest &request = compilation.request;
  if (llvm::failed(importMainFile(compilation)))
    return llvm::failure();
  if (request.emit == Emit::Nothing || request.emit == Emit::Preprocessed)
    return llvm::success();
  if (request.passPipeline)
    return runPassPipeline(compilation);
  if (!request.p4RuntimeFiles.empty() && llvm::failed(writeP4Info(compilation)))
    return llvm::failure();
  if (request.emit == Emit::P4 || request.emit == Emit::Npl)
    return emitSourceDialect(compilation);

  mlir::ModuleOp module = *compilation.module;
  if (holdsDialect(module, "p4") && llvm::failed(compilation.runPhase("lower", addLowerP4Passes)))
    return llvm::failure();
  if (holdsDialect(module, "npl") && llvm::failed(compilation.runPhase("lower", addLowerNplPasses)))
    return llvm::failure();
  if (!holdsDialect(module, "pipe"))
    return compilation.fail("the file holds no program");

  if (llvm::failed(checkSizeForChip(compilation)))
    return llvm::failure();
  if (request.optimize && !module->hasAttr(optimizedMark)) {
    if (llvm::failed(compilation.runPhase("optimize", addOptimizePasses)))
      return llvm::failure();
    module->setAttr(optimizedMark, mlir::UnitAttr::get(&compilation.context));
  }
  return request.emit == Emit::Api ? emitApi(compilation) : runBackEnd(compilation);
}

void compileOnThisThread(const CompileRequest &request, CompileResult &result) {
  auto compilation = std::make_unique<Compilation>(request, result);
  if (llvm::failed(runPhases(*compilation)) && !compilation->diagnostics.hasErrors())
    (void)compilation->fail("the compiler stopped without giving a reason; please report this");
  if (compilation->diagnostics.hasErrors() && result.status == ExitStatus::Success)
    result.status = ExitStatus::BadInput;
  if (result.status != ExitStatus::Success) {
    result.output.clear();
    // A report can explain a failure, but P4Info would describe a switch that does not exist.
    llvm::erase_if(result.artifacts, [&](const Artifact &artifact) {
      return llvm::is_contained(request.p4RuntimeFiles, artifact.name);
    });
  }
  result.diagnostics = compilation->diagnostics.take();
  if (!request.freeMemory)
    llvm::BuryPointer(std::move(compilation));
}

} // namespace

CompileResult compile(const CompileRequest &request) {
  CompileResult result;
  auto run = [&] { compileOnThisThread(request, result); };
  llvm::thread(std::optional(compileStackBytes), run).join();
  return result;
}

} // namespace braid
