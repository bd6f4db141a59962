//===- Exceptions.h - The standard parser exceptions ----------------------===//

#pragma once

#include "llvm/ADT/StringRef.h"

namespace braid::p4_14 {

struct StandardException {
  llvm::StringLiteral name;
  /// The member of P4-16's `error` that stands for it.
  llvm::StringLiteral error;
};

/// In the order of their `parser_status` codes, which start at 1.
inline constexpr StandardException standardExceptions[] = {
    {"p4_pe_out_of_packet", "PacketTooShort"},
    {"p4_pe_unhandled_select", "NoMatch"},
    {"p4_pe_index_out_of_bounds", "StackOutOfBounds"},
    // P4-16 means that the header is too short for its data.
    {"p4_pe_header_too_long", "HeaderTooShort"},
    {"p4_pe_header_too_short", "p4_pe_header_too_short"},
    {"p4_pe_checksum", "p4_pe_checksum"},
};

/// Its handler takes the exceptions that have none of their own.
inline constexpr llvm::StringLiteral defaultException = "p4_pe_default";

inline const StandardException *findStandardException(llvm::StringRef name) {
  for (const StandardException &exception : standardExceptions)
    if (exception.name == name)
      return &exception;
  return nullptr;
}

} // namespace braid::p4_14
