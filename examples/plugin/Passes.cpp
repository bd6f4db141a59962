//===- Passes.cpp - A plugin of braid-opt, with a pass for two dialects ---===//

#include "dialects/p4/P4Ops.h"
#include "dialects/pipe/PipeOps.h"

#include "mlir/Pass/Pass.h"
#include "mlir/Tools/Plugins/PassPlugin.h"

using namespace braid;

namespace {

/// Gives the extern `swap_bytes` a meaning, before the lowering would refuse it.
struct LowerSwapBytes : mlir::PassWrapper<LowerSwapBytes, mlir::OperationPass<mlir::ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(LowerSwapBytes)

  llvm::StringRef getArgument() const final { return "lower-swap-bytes"; }
  llvm::StringRef getDescription() const final { return "Turn `swap_bytes` into slices"; }

  void runOnOperation() final {
    getOperation().walk([&](p4::ExternCallOp call) {
      if (call.getCallee() == "swap_bytes" && llvm::failed(lower(call)))
        signalPassFailure();
    });
  }

  static llvm::LogicalResult lower(p4::ExternCallOp call) {
    mlir::Type type = call.getResult() ? call.getResult().getType() : nullptr;
    if (!type || !type.isUnsignedInteger() || type.getIntOrFloatBitWidth() % 8 != 0 ||
        !llvm::equal(call.getOperandTypes(), llvm::ArrayRef(type)))
      return call.emitError("`swap_bytes` must take and return the same number of whole bytes");
    mlir::ImplicitLocOpBuilder builder(call.getLoc(), call);
    mlir::Value swapped = call.getOperand(0);
    for (unsigned low = 0; low < type.getIntOrFloatBitWidth(); low += 8) {
      mlir::Value byte = p4::SliceOp::create(builder, call.getOperand(0), low + 7, low);
      swapped =
          low == 0 ? byte : p4::BinaryOp::create(builder, p4::BinaryKind::Concat, swapped, byte);
    }
    call.getResult().replaceAllUsesWith(swapped);
    call.erase();
    return llvm::success();
  }
};

/// Shrinks tables, to try a program on a small chip. It works on all three languages.
struct CapTables : mlir::PassWrapper<CapTables, mlir::OperationPass<pipe::ProgramOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(CapTables)

  static constexpr uint64_t mostEntries = 1024;

  llvm::StringRef getArgument() const final { return "cap-tables"; }
  llvm::StringRef getDescription() const final { return "Give no table more than 1024 entries"; }

  void runOnOperation() final {
    // Direct counters and the like take their size from their table.
    llvm::DenseSet<mlir::StringAttr> withDirectState;
    for (mlir::Operation &op : getOperation().getOps())
      if (auto table = op.getAttrOfType<mlir::FlatSymbolRefAttr>("table"))
        withDirectState.insert(table.getAttr());
    for (pipe::TableOp table : getOperation().getOps<pipe::TableOp>())
      if (!table.getIndexed() && !withDirectState.contains(table.getSymNameAttr()))
        table.setSize(std::min<uint64_t>(table.getSize(), mostEntries));
  }
};

} // namespace

extern "C" mlir::PassPluginLibraryInfo mlirGetPassPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "example", "1", [] {
            mlir::PassRegistration<LowerSwapBytes>();
            mlir::PassRegistration<CapTables>();
          }};
}
