//===- Utf8.h - Users' text, made fit for JSON and Protobuf ---------------===//

#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/JSON.h"

#include <string>

namespace braid {

/// Names and paths may be in any encoding, and JSON and Protobuf strings may not. Replaces the
/// bytes that are not UTF-8.
inline std::string asUtf8(llvm::StringRef text) {
  return llvm::json::isUTF8(text) ? text.str() : llvm::json::fixUTF8(text);
}

} // namespace braid
