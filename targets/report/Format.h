//===- Format.h - The formats of a report ---------------------------------===//
//
// Apart from the rest, so that a command line or a server can check a name and link no compiler.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

namespace braid::report {

enum class Format { Json, Html };

/// By the file's ending.
inline llvm::Expected<Format> formatOf(llvm::StringRef path) {
  if (path.ends_with_insensitive(".json"))
    return Format::Json;
  if (path.ends_with_insensitive(".html"))
    return Format::Html;
  return llvm::createStringError("`" + path + "` must end in .json or .html");
}

} // namespace braid::report
