//===- TextFile.cpp - Read text as people save it -------------------------===//

#include "support/TextFile.h"

#include "support/Diagnostic.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/FileSystem.h"

#include <algorithm>

namespace braid {
namespace {

namespace fs = llvm::sys::fs;

constexpr size_t readChunkBytes = 16384;
constexpr size_t longStreamBytes = 16 << 20;

llvm::Error cannotRead(llvm::StringRef path, const llvm::Twine &cause) {
  return errorAt({path.str()}, "cannot read the file: " + cause);
}

/// Reads in chunks, because a pipe or a device does not tell its size.
llvm::Expected<std::string> readToEnd(fs::file_t file, llvm::StringRef path, uint64_t limit) {
  auto tooLarge = [&] {
    return cannotRead(path, "it is larger than the limit of " + llvm::Twine(limit) + " bytes");
  };
  std::string bytes;
  if (fs::file_status status; !fs::status(file, status) && fs::is_regular_file(status)) {
    if (status.getSize() > limit)
      return tooLarge();
    bytes.reserve(status.getSize() + readChunkBytes);
  }
  while (true) {
    size_t size = bytes.size();
    // Room that is not touched costs nothing, and growing by steps would copy it all twice.
    if (size > longStreamBytes && size + readChunkBytes > bytes.capacity())
      bytes.reserve(limit + 2 * readChunkBytes);
    bytes.resize(size + readChunkBytes);
    llvm::Expected<size_t> count = fs::readNativeFile(file, {bytes.data() + size, readChunkBytes});
    if (!count)
      return cannotRead(path, llvm::toString(count.takeError()));
    bytes.resize(size + *count);
    if (bytes.size() > limit)
      return tooLarge();
    if (*count == 0)
      return bytes;
  }
}

void unifyLineEnds(std::string &text) {
  size_t kept = text.find('\r');
  if (kept == std::string::npos)
    return;
  for (size_t next = kept; next < text.size(); ++next) {
    bool isReturn = text[next] == '\r';
    if (isReturn && next + 1 < text.size() && text[next + 1] == '\n')
      continue;
    text[kept++] = isReturn ? '\n' : text[next];
  }
  text.resize(kept);
}

} // namespace

llvm::Expected<std::string> readBinaryFile(llvm::StringRef path, uint64_t limit) {
  if (path == "-")
    return readToEnd(fs::getStdinHandle(), "<stdin>", limit);
  llvm::Expected<fs::file_t> file = fs::openNativeFileForRead(path);
  if (!file)
    return cannotRead(path, llvm::toString(file.takeError()));
  llvm::scope_exit close([&] { (void)fs::closeFile(*file); });
  return readToEnd(*file, path, limit);
}

llvm::Expected<std::string> normalizeText(std::string bytes, llvm::StringRef name) {
  if (llvm::hasUTF16ByteOrderMark({bytes.data(), bytes.size()})) {
    std::string decoded;
    if (bytes.size() % 2 != 0 ||
        !llvm::convertUTF16ToUTF8String(llvm::ArrayRef(bytes.data(), bytes.size()), decoded))
      return errorAt({name.str()}, "the file starts like UTF-16 but is not valid UTF-16");
    bytes = std::move(decoded);
  } else if (bytes.starts_with("\xef\xbb\xbf")) {
    bytes.erase(0, 3);
  }
  unifyLineEnds(bytes);
  if (size_t zero = bytes.find('\0'); zero != std::string::npos) {
    unsigned line = 1 + llvm::StringRef(bytes).take_front(zero).count('\n');
    return errorAt({name.str(), line},
                   "the file holds a zero byte, so it is not text; save it as UTF-8");
  }
  return bytes;
}

llvm::Expected<std::string> readTextFile(llvm::StringRef path, uint64_t limit) {
  llvm::Expected<std::string> bytes = readBinaryFile(path, limit);
  if (!bytes)
    return bytes.takeError();
  return normalizeText(std::move(*bytes), path == "-" ? "<stdin>" : path);
}

} // namespace braid
