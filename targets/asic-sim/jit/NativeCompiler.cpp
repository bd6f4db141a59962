//===- NativeCompiler.cpp - From an LLVM module to code that can run ------===//

#include "targets/asic-sim/jit/NativeCompiler.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/ExecutionEngine/Orc/AbsoluteSymbols.h"
#include "llvm/ExecutionEngine/Orc/CompileUtils.h"
#include "llvm/ExecutionEngine/Orc/JITTargetMachineBuilder.h"
#include "llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h"
#include "llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Transforms/Scalar/EarlyCSE.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Scalar/SimplifyCFG.h"
#include "llvm/Transforms/Utils/Mem2Reg.h"

#include <cstring>

namespace braid::sim::jit {
namespace {

namespace orc = llvm::orc;

/// A larger frame stays in memory. In registers most of it would be spilled again, at twenty times
/// the cost in code generation.
constexpr uint64_t mostPromotedBytes = 256;

uint64_t frameBytes(const llvm::Function &function) {
  uint64_t bytes = 0;
  for (const llvm::Instruction &instruction : function.front())
    if (const auto *variable = llvm::dyn_cast<llvm::AllocaInst>(&instruction))
      bytes += function.getDataLayout().getTypeAllocSize(variable->getAllocatedType());
  return bytes;
}

/// The generator leaves little to fold, and each further pass costs more than it gains.
void optimize(llvm::Function &function, llvm::TargetMachine &machine) {
  llvm::FunctionAnalysisManager analyses;
  analyses.registerPass([] { return llvm::PassInstrumentationAnalysis(); });
  analyses.registerPass([] { return llvm::AssumptionAnalysis(); });
  analyses.registerPass([] { return llvm::DominatorTreeAnalysis(); });
  analyses.registerPass([] { return llvm::TargetLibraryAnalysis(); });
  analyses.registerPass([&] { return machine.getTargetIRAnalysis(); });

  llvm::FunctionPassManager passes;
  if (frameBytes(function) <= mostPromotedBytes)
    passes.addPass(llvm::SROAPass(llvm::SROAOptions::ModifyCFG));
  else
    passes.addPass(llvm::PromotePass());
  passes.addPass(llvm::EarlyCSEPass());
  passes.addPass(llvm::SimplifyCFGPass());
  passes.run(function, analyses);
}

class OrcCompiler final : public NativeCompiler {
public:
  OrcCompiler(std::unique_ptr<orc::ExecutorProcessControl> process,
              orc::JITTargetMachineBuilder target)
      : target(std::move(target)), session(std::move(process)), linker(session),
        library(session.createBareJITDylib("pipelines")) {
    // The error that a failed lookup returns says enough.
    session.setErrorReporter(llvm::consumeError);
    // All other calls go to constant addresses.
    auto symbol = [](auto *function) {
      return orc::ExecutorSymbolDef::fromPtr(function, llvm::JITSymbolFlags::Exported);
    };
    llvm::cantFail(library.define(orc::absoluteSymbols({
        {session.intern("memcpy"), symbol(&std::memcpy)},
        {session.intern("memset"), symbol(&std::memset)},
    })));
  }

  ~OrcCompiler() override { llvm::consumeError(session.endSession()); }

  llvm::Expected<NativeFunction>
  compile(llvm::function_ref<llvm::Function &(llvm::Module &)> generate, Effort effort) override;

private:
  llvm::Expected<llvm::TargetMachine &> machineFor(Effort effort);

  orc::JITTargetMachineBuilder target;
  std::array<std::unique_ptr<llvm::TargetMachine>, 2> machines;
  orc::ExecutionSession session;
  orc::ObjectLinkingLayer linker;
  orc::JITDylib &library;
  uint64_t functionCount = 0;
};

llvm::Expected<llvm::TargetMachine &> OrcCompiler::machineFor(Effort effort) {
  std::unique_ptr<llvm::TargetMachine> &machine = machines[static_cast<size_t>(effort)];
  if (!machine) {
    target.setCodeGenOptLevel(effort == Effort::Quick ? llvm::CodeGenOptLevel::None
                                                      : llvm::CodeGenOptLevel::Less);
    if (llvm::Error error = target.createTargetMachine().moveInto(machine))
      return error;
  }
  return *machine;
}

llvm::Expected<NativeFunction>
OrcCompiler::compile(llvm::function_ref<llvm::Function &(llvm::Module &)> generate, Effort effort) {
  llvm::Expected<llvm::TargetMachine &> machine = machineFor(effort);
  if (!machine)
    return machine.takeError();
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  llvm::Module module("braid", context);
  module.setTargetTriple(machine->getTargetTriple());
  module.setDataLayout(machine->createDataLayout());

  llvm::Function &function = generate(module);
  std::string name = "pipeline" + std::to_string(functionCount++);
  function.setName(name);
  if (verifiesIr && llvm::verifyFunction(function, &llvm::errs()))
    return llvm::createStringError("the generated IR is malformed");
  NativeFunction result = {.instructions = function.getInstructionCount()};
  if (effort == Effort::Optimized)
    optimize(function, *machine);

  auto object = orc::SimpleCompiler(*machine)(module);
  if (!object)
    return object.takeError();
  orc::ResourceTrackerSP tracker = library.createResourceTracker();
  result.owner = {nullptr, [tracker](void *) { llvm::consumeError(tracker->remove()); }};
  if (llvm::Error error = linker.add(tracker, std::move(*object)))
    return error;
  auto symbol = session.lookup({&library}, name);
  if (!symbol)
    return symbol.takeError();
  result.address = symbol->toPtr<void *>();
  return result;
}

} // namespace

llvm::Expected<std::unique_ptr<NativeCompiler>> NativeCompiler::create() {
  static const bool hasTarget =
      !llvm::InitializeNativeTarget() && !llvm::InitializeNativeTargetAsmPrinter();
  if (!hasTarget)
    return llvm::createStringError("LLVM cannot generate code for this machine");
  auto target = orc::JITTargetMachineBuilder::detectHost();
  if (!target)
    return target.takeError();
  target->setCodeModel(llvm::CodeModel::Small).setRelocationModel(llvm::Reloc::PIC_);
  auto process = orc::SelfExecutorProcessControl::Create();
  if (!process)
    return process.takeError();
  return std::make_unique<OrcCompiler>(std::move(*process), std::move(*target));
}

} // namespace braid::sim::jit
