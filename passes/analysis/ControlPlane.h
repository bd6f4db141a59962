//===- ControlPlane.h - What software can name in a pipe program ----------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "proto/control_plane.pb.h"

#include "llvm/ADT/DenseMap.h"

#include <string>

namespace braid::pipe {

struct ControlPlaneDescription {
  v1::ControlPlane message;
  /// For the symbol of each table, profile, counter, meter, register, value set and digest: its
  /// index in its list.
  llvm::DenseMap<mlir::StringAttr, uint32_t> indices;

  uint32_t indexOf(mlir::FlatSymbolRefAttr symbol) const { return indices.at(symbol.getAttr()); }
};

ControlPlaneDescription describeControlPlane(ProgramOp program);

/// Big-endian, in as few whole bytes as hold the value's width.
std::string toBytes(const llvm::APInt &value);

} // namespace braid::pipe
