//===- Chips.h - The built-in chips, and chip files -----------------------===//

#pragma once

#include "proto/chip.pb.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <optional>

namespace braid {

constexpr uint32_t chipFormatVersion = 1;

llvm::ArrayRef<llvm::StringLiteral> presetChipNames();
std::optional<v1::Chip> presetChip(llvm::StringRef name);

/// Parses and checks the text of a chip file. `path` is for messages.
llvm::Expected<v1::Chip> parseChip(llvm::StringRef text, llvm::StringRef path);

/// A preset, or else the chip file at that path.
llvm::Expected<v1::Chip> loadChip(llvm::StringRef nameOrPath);

/// Refuses a chip with a missing, impossible or overlarge figure.
llvm::Error checkChip(const v1::Chip &chip);

} // namespace braid
