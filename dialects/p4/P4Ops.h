//===- P4Ops.h - The ops of the p4 dialect --------------------------------===//

#pragma once

#include "dialects/p4/P4Types.h"

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#define GET_OP_CLASSES
#include "dialects/p4/P4Ops.h.inc"

namespace braid::p4 {

/// Finds `symbol` in the parser or control around `user`, or else in the module.
mlir::Operation *lookupSymbol(mlir::SymbolTableCollection &symbols, mlir::Operation *user,
                              mlir::FlatSymbolRefAttr symbol);

/// The parameters of a parser, control, action or function.
llvm::SmallVector<ParameterAttr> parametersOf(mlir::Operation *callable);
/// Those without a direction, which an entry gives.
llvm::SmallVector<ParameterAttr> dataParametersOf(mlir::Operation *action);
/// Whether `data` is a list with a constant for each of those.
bool isDataOf(mlir::Operation *action, mlir::Attribute data);

/// The name that the control plane sees: `api_name`, or else the symbol.
mlir::StringAttr apiNameOf(mlir::Operation *declaration);

} // namespace braid::p4
