//===- GeneratePipeline.h - One pipeline as one LLVM function -------------===//

#pragma once

#include "targets/asic-sim/jit/Runtime.h"
#include "targets/asic-sim/jit/TableUse.h"

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace braid::sim::jit {

struct CodeRequest {
  Machine machine;
  Gress gress;
  /// The code is right for as long as each of these holds.
  llvm::ArrayRef<TableUse> tables;
  /// If set, the code only guesses the keys of the lookups up to this stage, and has their tables
  /// prefetch. It touches no state.
  std::optional<uint32_t> lastPreviewedStage;
};

/// Adds a `PipelineFunction` that does to a trip what the step engine does.
llvm::Function &generatePipeline(llvm::Module &module, const CodeRequest &request,
                                 RuntimeData &data);

} // namespace braid::sim::jit
