//===- TextFile.h - Read text as people save it ---------------------------===//

#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <string>

namespace braid {

/// The largest file that is read whole into memory.
constexpr uint64_t maxFileBytes = uint64_t{256} << 20;

/// Reads the bytes of a file, or of standard input if `path` is `-`.
llvm::Expected<std::string> readBinaryFile(llvm::StringRef path, uint64_t limit = maxFileBytes);

/// Drops a byte-order mark, decodes UTF-16 and turns CRLF and lone CR into LF. Other bytes pass
/// through, so a comment may be in any encoding. `name` is for messages.
llvm::Expected<std::string> normalizeText(std::string bytes, llvm::StringRef name);

/// `readBinaryFile`, then `normalizeText`. Every text input of every tool goes through here.
llvm::Expected<std::string> readTextFile(llvm::StringRef path, uint64_t limit = maxFileBytes);

} // namespace braid
