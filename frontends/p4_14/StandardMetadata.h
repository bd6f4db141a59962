//===- StandardMetadata.h - The fields that the switch itself uses --------===//

#pragma once

#include "frontends/p4_14/Ast.h"

namespace braid::p4_14 {

/// A number in v1model's `standard_metadata_t`.
struct SwitchField {
  llvm::StringLiteral name;
  unsigned width;
};

llvm::ArrayRef<SwitchField> switchFields();

/// Where the switch keeps a field of `standard_metadata`, `intrinsic_metadata` or
/// `queueing_metadata`, whatever width the program declares. Null for an ordinary field.
const SwitchField *findSwitchField(const Term &field);

} // namespace braid::p4_14
