//===- Places.h - What the names in an NPL module mean --------------------===//
//
// A place is a declaration and a path through its members, such as
// `@in_pkt::@l2::@vlan::@vid`. The path goes on from an instance to its struct.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/npl/NplOps.h"

namespace braid::npl {

class Places {
public:
  Places(mlir::ModuleOp module, mlir::SymbolTableCollection &symbols)
      : module(module), symbols(symbols) {}

  /// These yield null for a name that is not declared.
  mlir::Operation *global(mlir::StringAttr name) const;
  mlir::Operation *member(mlir::Operation *declaration, mlir::StringAttr name) const;
  mlir::Operation *resolve(mlir::SymbolRefAttr place) const;
  mlir::Operation *rootOf(mlir::SymbolRefAttr place) const {
    return global(place.getRootReference());
  }
  template <typename Op>
  Op find(mlir::SymbolRefAttr place) const {
    return llvm::dyn_cast_if_present<Op>(resolve(place));
  }

  /// The struct of an instance or a member; null for anything else.
  StructOp shapeOf(mlir::Operation *declaration) const;
  /// The op that holds the members of a declaration; null if it has none.
  mlir::Operation *scopeOf(mlir::Operation *declaration) const;
  /// The bits of a field, an overlay, a member or an instance; 0 for anything else.
  unsigned widthOf(mlir::Operation *declaration) const;

  /// A header's path has a group and a name.
  bool isHeader(mlir::SymbolRefAttr place) const;
  /// The headers in a packet or a group, in order; a header holds itself.
  llvm::SmallVector<mlir::SymbolRefAttr> headersIn(mlir::SymbolRefAttr place) const;

private:
  mlir::ModuleOp module;
  mlir::SymbolTableCollection &symbols;
};

mlir::SymbolRefAttr childOf(mlir::SymbolRefAttr place, mlir::StringAttr member);
/// `place` must have a path.
mlir::SymbolRefAttr parentOf(mlir::SymbolRefAttr place);
/// As NPL writes it: `in_pkt.l2.vlan.vid`.
std::string spell(mlir::SymbolRefAttr place);

inline unsigned widthOf(mlir::Value value) { return value.getType().getIntOrFloatBitWidth(); }
inline bool isExpression(mlir::Operation *op) { return op->getNumResults() != 0; }
inline mlir::Block &bodyOf(mlir::Operation *op) { return op->getRegion(0).front(); }

/// The special functions that need no `behavior`.
enum class BuiltIn : uint8_t { None, Iarb, Mmu, Edb, Rtag7Hash, Timestamping };
BuiltIn builtInOf(SpecialFunctionOp function);
/// An `i` or an `o` for each signal of a built-in special function.
llvm::StringRef directionsOf(BuiltIn builtIn);

} // namespace braid::npl
