//===- AtomicFile.h - Output that appears whole or not at all -------------===//

#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/raw_ostream.h"

#include <memory>
#include <string>

namespace braid {

/// Writes to a temporary file that `commit` renames into place. If the object is destroyed first,
/// or a signal ends the process, an earlier file of that name is left as it was. `-` is standard
/// output; that, a pipe and a device are written directly.
class AtomicFile {
public:
  static llvm::Expected<std::unique_ptr<AtomicFile>> create(llvm::StringRef path);
  ~AtomicFile();

  llvm::raw_fd_ostream &stream() { return *out; }

  /// Reports any write that failed.
  llvm::Error commit();

  /// For a long stream: claims disk space some way ahead of what has been written, which nearly
  /// halves the file system's work. `commit` gives back what is left over.
  void reserveAhead();

private:
  AtomicFile() = default;

  std::string path;
  /// Empty when writing directly, and after a commit.
  std::string temporaryPath;
  int descriptor = -1;
  uint64_t reserved = 0;
  std::unique_ptr<llvm::raw_fd_ostream> out;
};

llvm::Error writeFileAtomically(llvm::StringRef path, llvm::StringRef bytes);

} // namespace braid
