//===- Types.h - The types that a controller sees -------------------------===//

#pragma once

#include "dialects/p4/P4Ops.h"
#include "targets/p4info/Annotations.h"

#include "mlir/IR/BuiltinOps.h"
#include "llvm/ADT/StringMap.h"

namespace braid::p4info {

/// Describes types, and adds each named one that it meets to `info`. In each method `name` is the
/// `type` or serializable enum that stands for the dialect's `type`, or "".
class Types {
public:
  Types(mlir::ModuleOp module, pb::P4TypeInfo &info);

  pb::P4DataTypeSpec describe(mlir::Type type, llvm::StringRef name);

  /// Sets the width of a key, parameter or field, and names its type if that is a `type` or a plain
  /// enum.
  template <typename Message>
  void describeScalar(Message &message, mlir::Type type, llvm::StringRef name) {
    pb::P4DataTypeSpec spec = describe(type, name);
    message.set_bitwidth(widthOf(type, spec));
    if (spec.has_new_type() || spec.has_enum_())
      *message.mutable_type_name() = spec.has_enum_() ? spec.enum_() : spec.new_type();
  }

private:
  unsigned widthOf(mlir::Type type, const pb::P4DataTypeSpec &spec) const;
  pb::P4DataTypeSpec describeNamed(p4::TypeOp named);
  pb::P4DataTypeSpec describeRecord(p4::RecordType record);

  pb::P4TypeInfo &info;
  llvm::StringMap<p4::TypeOp> namedTypes;
};

/// The fields of a header, with those of structs in it named `outer.inner`.
llvm::SmallVector<p4::FieldAttr> flattenFields(p4::RecordType header);

/// Big-endian, in whole bytes.
std::string bytesOf(const llvm::APInt &value);

} // namespace braid::p4info
