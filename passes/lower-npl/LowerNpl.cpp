//===- LowerNpl.cpp - Lower the npl dialect to the pipe dialect -----------===//
//
// Expects a verified module. Inlines every function, and follows the program in
// its own order, so that each step knows what may have happened before it. Buses
// and overlays become fields, and all that the editor did becomes the state of
// some headers when the deparser runs.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-npl/LowerNpl.h"

#include "dialects/IrSupport.h"
#include "passes/lower-npl/Lowering.h"

using namespace mlir;

namespace braid::npl {
namespace {

struct LowerNplPass : PassWrapper<LowerNplPass, OperationPass<ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(LowerNplPass)

  StringRef getArgument() const override { return "npl-to-pipe"; }
  StringRef getDescription() const override { return "Lower an NPL program to the pipe dialect"; }
  void getDependentDialects(DialectRegistry &registry) const override {
    registry.insert<pipe::PipeDialect>();
  }

  void runOnOperation() override {
    ModuleOp module = getOperation();
    auto programs = module.getOps<ProgramOp>();
    if (programs.empty()) {
      emitError(module.getLoc(), "there is no `npl.program`");
      return signalPassFailure();
    }
    OwningOpRef<pipe::ProgramOp> lowered = Lowering(module, *programs.begin()).run();
    if (!lowered)
      return signalPassFailure();
    clearNest(*module.getBody());
    module.push_back(lowered.release());
  }
};

} // namespace

std::unique_ptr<Pass> createLowerNplPass() { return std::make_unique<LowerNplPass>(); }

void registerLowerNplPass() { registerPass(createLowerNplPass); }

} // namespace braid::npl
