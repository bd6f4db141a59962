//===- P4Types.h - The p4 dialect, its types and attributes ---------------===//

#pragma once

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpImplementation.h"

#include <optional>

#include "dialects/p4/P4Dialect.h.inc"
#include "dialects/p4/P4Enums.h.inc"

#define GET_ATTRDEF_CLASSES
#include "dialects/p4/P4Attrs.h.inc"
#define GET_TYPEDEF_CLASSES
#include "dialects/p4/P4Types.h.inc"

namespace braid::p4 {

/// What a place holds, or `type` itself if it is no reference.
mlir::Type valueType(mlir::Type type);

/// The types of a record's fields or an array's elements. Other types have no parts.
llvm::SmallVector<mlir::Type> partTypes(mlir::Type type);

/// Whether `value` is a constant of `type`, in the form that `p4.const` describes.
bool isConstantOf(mlir::Attribute value, mlir::Type type);

/// Whether `keysets` holds one keyset for each of `types`.
bool areKeysetsOf(mlir::ArrayAttr keysets, mlir::TypeRange types);

} // namespace braid::p4
