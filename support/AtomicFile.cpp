//===- AtomicFile.cpp - Output that appears whole or not at all -----------===//

#include "support/AtomicFile.h"

#include "support/Diagnostic.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Signals.h"

#include <fcntl.h>

namespace braid {
namespace {

namespace fs = llvm::sys::fs;

llvm::Error cannotWrite(llvm::StringRef path, std::error_code cause) {
  return errorAt({path == "-" ? "<stdout>" : path.str()},
                 "cannot write the file: " + cause.message());
}

bool canBeReplaced(llvm::StringRef path) {
  return path != "-" && (!fs::exists(path) || fs::is_regular_file(path));
}

} // namespace

llvm::Expected<std::unique_ptr<AtomicFile>> AtomicFile::create(llvm::StringRef path) {
  std::unique_ptr<AtomicFile> file(new AtomicFile);
  file->path = path.str();
  if (!canBeReplaced(path)) {
    std::error_code cause;
    file->out = std::make_unique<llvm::raw_fd_ostream>(path, cause);
    if (cause)
      return cannotWrite(path, cause);
    return file;
  }

  // Replace the file that a link points to, and keep the link.
  if (llvm::SmallString<128> target; fs::is_symlink_file(path) && !fs::real_path(path, target))
    file->path = target.str();
  int descriptor = -1;
  llvm::SmallString<128> temporary;
  if (std::error_code cause = fs::createUniqueFile(file->path + ".%%%%%%", descriptor, temporary))
    return cannotWrite(path, cause);
  file->temporaryPath = temporary.str();
  file->descriptor = descriptor;
  llvm::sys::RemoveFileOnSignal(temporary);
  file->out = std::make_unique<llvm::raw_fd_ostream>(descriptor, /*shouldClose=*/true);
  return file;
}

AtomicFile::~AtomicFile() {
  if (out) {
    // A stream that dies with an unreported error aborts the process.
    out->flush();
    out->clear_error();
  }
  if (!temporaryPath.empty()) {
    (void)fs::remove(temporaryPath);
    llvm::sys::DontRemoveFileOnSignal(temporaryPath);
  }
}

void AtomicFile::reserveAhead() {
#ifdef __linux__
  constexpr uint64_t leastStep = 1 << 20;
  constexpr uint64_t mostStep = 8 << 20;
  uint64_t written = out->tell();
  if (temporaryPath.empty() || written < std::max(reserved, leastStep))
    return;
  reserved = written + std::min(written, mostStep);
  // Where this fails, writes find their own space or report that there is none.
  (void)fallocate(descriptor, FALLOC_FL_KEEP_SIZE, written, reserved - written);
#endif
}

llvm::Error AtomicFile::commit() {
  if (reserved > out->tell()) {
    out->flush();
    (void)fs::resize_file(descriptor, out->tell());
  }
  if (temporaryPath.empty())
    out->flush();
  else
    out->close();
  if (std::error_code cause = out->error())
    return cannotWrite(path, cause);
  if (temporaryPath.empty())
    return llvm::Error::success();
  if (std::error_code cause = fs::rename(temporaryPath, path))
    return cannotWrite(path, cause);
  llvm::sys::DontRemoveFileOnSignal(temporaryPath);
  temporaryPath.clear();
  return llvm::Error::success();
}

llvm::Error writeFileAtomically(llvm::StringRef path, llvm::StringRef bytes) {
  llvm::Expected<std::unique_ptr<AtomicFile>> file = AtomicFile::create(path);
  if (!file)
    return file.takeError();
  (*file)->stream() << bytes;
  return (*file)->commit();
}

} // namespace braid
