//===- Pipelines.cpp - The dialects, and the passes of each phase ---------===//

#include "driver/Pipelines.h"

#include "dialects/npl/NplOps.h"
#include "dialects/p4/P4Ops.h"
#include "dialects/pipe/PipeOps.h"
#include "passes/lower-npl/LowerNpl.h"
#include "passes/lower-p4/LowerP4.h"
#include "passes/map/Passes.h"
#include "passes/optimize/Passes.h"
#include "passes/parallelize/Passes.h"
#include "passes/place/Passes.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Pass/PassRegistry.h"

namespace braid {

void registerDialects(mlir::DialectRegistry &registry) {
  registry.insert<mlir::arith::ArithDialect, mlir::scf::SCFDialect, pipe::PipeDialect>();
  registry.insert<npl::NplDialect, p4::P4Dialect>();
}

void addLowerP4Passes(mlir::OpPassManager &passes) { passes.addPass(p4::createLowerP4Pass()); }

void addLowerNplPasses(mlir::OpPassManager &passes) { passes.addPass(npl::createLowerNplPass()); }

void addOptimizePasses(mlir::OpPassManager &passes) { pipe::buildOptimizePipeline(passes); }

void addParallelizePasses(mlir::OpPassManager &passes, bool optimize) {
  pipe::buildParallelizePipeline(passes, optimize);
}

void addMapPasses(mlir::OpPassManager &passes) { pipe::buildMapPipeline(passes); }

void registerPasses() {
  p4::registerLowerP4Pass();
  mlir::PassPipelineRegistration<>("braid-lower-p4", "Lower a P4 program to the pipe dialect",
                                   addLowerP4Passes);

  npl::registerLowerNplPass();
  mlir::PassPipelineRegistration<>("braid-lower-npl", "Lower an NPL program to the pipe dialect",
                                   addLowerNplPasses);

  pipe::registerOptimizePasses();
  pipe::registerOptimizePipeline();
  pipe::registerParallelizePasses();
  pipe::registerParallelizePipeline();
  pipe::registerMapPasses();
  pipe::registerPlacePasses();
  pipe::registerMapAndPlacePipelines();
}

} // namespace braid
