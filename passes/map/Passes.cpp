//===- Passes.cpp - The mapping passes ------------------------------------===//

#include "passes/map/Passes.h"

#include "passes/map/ChipPass.h"
#include "passes/map/Transforms.h"

namespace braid::pipe {

#define GEN_PASS_DEF_ALLOCATEPHVPASS
#define GEN_PASS_DEF_BRANCHPARSERSPASS
#define GEN_PASS_DEF_CHECKPHVPASS
#define GEN_PASS_DEF_PACKPHVPASS
#define GEN_PASS_DEF_SCHEDULEPARSERSPASS
#define GEN_PASS_DEF_SPLITPARSERKEYSPASS
#define GEN_PASS_DEF_SPLITSTATEPASS
#include "passes/map/Passes.h.inc"

namespace {

struct BranchParsers : ChipPass<impl::BranchParsersPassBase<BranchParsers>, branchParsers> {
  using ChipPass::ChipPass;
};

struct SplitParserKeys : ChipPass<impl::SplitParserKeysPassBase<SplitParserKeys>, splitParserKeys> {
  using ChipPass::ChipPass;
};

struct ScheduleParsers : ChipPass<impl::ScheduleParsersPassBase<ScheduleParsers>, scheduleParsers> {
  using ChipPass::ChipPass;
};

struct SplitState : ChipPass<impl::SplitStatePassBase<SplitState>, splitState> {
  using ChipPass::ChipPass;
};

struct AllocatePhv : ChipPass<impl::AllocatePhvPassBase<AllocatePhv>, allocatePhv> {
  using ChipPass::ChipPass;
};

struct PackPhv : ChipPass<impl::PackPhvPassBase<PackPhv>, packPhv> {
  using ChipPass::ChipPass;
};

struct CheckPhv : impl::CheckPhvPassBase<CheckPhv> {
  void runOnOperation() override {
    if (getOperation().getPhase() >= Phase::Mapped && failed(checkPhv(getOperation())))
      signalPassFailure();
    markAllAnalysesPreserved();
  }
};

} // namespace
} // namespace braid::pipe
