//===- P4Info.h - Describe a P4 program to a P4Runtime controller ---------===//

#pragma once

#include "mlir/IR/BuiltinOps.h"

#include <optional>
#include <string>

namespace braid::p4info {

enum class Format { Binary, Text, Json };

/// By the ending of the file's name.
std::optional<Format> formatOf(llvm::StringRef fileName);

/// The binary P4Info of a program in the `p4` dialect. On failure it has reported an error.
mlir::FailureOr<std::string> buildP4Info(mlir::ModuleOp module);

/// `binary` comes from `buildP4Info`.
std::string convert(const std::string &binary, Format format);

} // namespace braid::p4info
