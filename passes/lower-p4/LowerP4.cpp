//===- LowerP4.cpp - Lower the p4 dialect to the pipe dialect -------------===//
//
// Picks the architecture that the package `@main` names. The architecture lays out the trips, and
// has the core, which knows only the language, run the program's blocks inside them.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-p4/LowerP4.h"

#include "dialects/IrSupport.h"
#include "passes/lower-p4/psa/Psa.h"
#include "passes/lower-p4/v1model/V1Model.h"

#include "llvm/Support/Path.h"

using namespace mlir;

namespace braid::lower_p4 {
namespace {

struct KnownArchitecture {
  StringLiteral package;
  StringLiteral name;
  std::unique_ptr<Architecture> (*create)(Lowering &);
};

template <typename Concrete>
std::unique_ptr<Architecture> create(Lowering &lowering) {
  return std::make_unique<Concrete>(lowering);
}

constexpr KnownArchitecture architectures[] = {
    {"V1Switch", "v1model", create<V1Model>},
    {"PSA_Switch", "PSA", create<Psa>},
};

const KnownArchitecture *findArchitecture(p4::PackageOp main) {
  for (const KnownArchitecture &known : architectures)
    if (known.package == main.getKind())
      return &known;
  InFlightDiagnostic error = emitError(main.getLoc())
                             << "cannot compile for the package `" << main.getKind()
                             << "`; Braid has the architectures ";
  llvm::interleave(
      architectures,
      [&](const KnownArchitecture &known) {
        error << known.name << " (`" << known.package << "`)";
      },
      [&] { error << " and "; });
  return nullptr;
}

StringRef programName(p4::PackageOp main) {
  auto place = main.getLoc()->findInstanceOf<FileLineColRange>();
  return place ? llvm::sys::path::stem(place.getFilename()) : "main";
}

struct LowerP4Pass : PassWrapper<LowerP4Pass, OperationPass<ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(LowerP4Pass)

  StringRef getArgument() const override { return "p4-to-pipe"; }
  StringRef getDescription() const override { return "Lower a P4 program to the pipe dialect"; }
  void getDependentDialects(DialectRegistry &registry) const override {
    registry.insert<pipe::PipeDialect>();
  }

  void runOnOperation() override {
    ModuleOp module = getOperation();
    auto main = module.lookupSymbol<p4::PackageOp>("main");
    if (!main) {
      emitError(module.getLoc(), "the program has no package named `main`");
      return signalPassFailure();
    }
    const KnownArchitecture *known = findArchitecture(main);
    if (!known || failed(checkTypeSizes(module)))
      return signalPassFailure();

    Lowering lowering(main.getLoc(), programName(main));
    OwningOpRef<pipe::ProgramOp> program = lowering.run(*known->create(lowering), main);
    if (!program)
      return signalPassFailure();
    clearNest(*module.getBody());
    module.push_back(program.release());
  }
};

} // namespace
} // namespace braid::lower_p4

std::unique_ptr<Pass> braid::p4::createLowerP4Pass() {
  return std::make_unique<lower_p4::LowerP4Pass>();
}

void braid::p4::registerLowerP4Pass() { registerPass(createLowerP4Pass); }
