//===- SourceManager.h - The files of one compilation ---------------------===//

#pragma once

#include "frontends/common/Token.h"
#include "support/Diagnostic.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Allocator.h"
#include "llvm/Support/Error.h"

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace braid::frontend {

/// All the text of one compilation, counting a file once however often it is included.
constexpr uint64_t maxSourceBytes = uint64_t{256} << 20;

/// Where files come from.
struct FileSystem {
  /// Files held in memory, by path. They hide files on disk.
  const std::map<std::string, std::string> *memoryFiles = nullptr;
  /// If false, the disk is never touched.
  bool useDisk = true;
  std::vector<std::string> includeDirs;
  /// The text of a built-in include file, given its name as written, such as `core.p4`. The text
  /// outlives the compilation, and a NUL follows it.
  std::function<std::optional<llvm::StringRef>(llvm::StringRef)> findBuiltin;
};

struct SourceFile {
  /// From `#line` or a line marker: the line at `offset` calls itself `line` of `name`.
  struct LineMark {
    uint32_t offset;
    unsigned line;
    llvm::StringRef name;
  };

  std::string name;
  /// Normalized, and followed by a NUL.
  llvm::StringRef text;
  /// The address of `text[0]` in a `SourceRange`.
  uint32_t base = 0;
  bool isBuiltin = false;
  std::vector<LineMark> lineMarks;
  /// Filled on first use.
  mutable std::vector<uint32_t> lineStarts;
};

/// A `SourcePosition` that owns nothing. `length` stops at the end of the line.
struct PresumedPosition {
  llvm::StringRef file;
  unsigned line = 0;
  unsigned column = 0;
  unsigned length = 0;
};

class SourceManager {
public:
  explicit SourceManager(FileSystem fileSystem = {});

  /// Loads `path`, which must exist. `-` is standard input.
  llvm::Expected<SourceFile *> open(llvm::StringRef path);
  /// Adds text that comes from no file.
  llvm::Expected<SourceFile *> addText(llvm::StringRef name, std::string bytes);
  /// Searches beside `includer` (last, if `isAngled`), in the include folders and among the
  /// built-in files. Yields null if there is no such file.
  llvm::Expected<SourceFile *> findInclude(llvm::StringRef name, bool isAngled,
                                           const SourceFile &includer);

  /// Null for an invalid range.
  const SourceFile *fileOf(SourceRange range) const;
  bool isBuiltin(SourceRange range) const;
  /// The source text of a range; empty if it does not lie in one file.
  llvm::StringRef textOf(SourceRange range) const;
  PresumedPosition positionOf(SourceRange range) const;
  /// The whole line in which `range` begins.
  llvm::StringRef lineOf(SourceRange range) const;
  /// The line that calls itself `line` of `file`, or nothing. For errors in later phases.
  llvm::StringRef findLine(llvm::StringRef file, unsigned line) const;
  /// The text of the file of that name, unless `#line` has renumbered it.
  llvm::StringRef findText(llvm::StringRef file) const;

  /// The paths that were read from memory or disk, in order.
  llvm::ArrayRef<std::string> pathsRead() const { return paths; }

  /// A copy that lives as long as this object, and is followed by a NUL.
  llvm::StringRef save(llvm::StringRef text);

private:
  llvm::Expected<SourceFile *> tryOpen(llvm::StringRef path);
  llvm::Expected<SourceFile *> addFile(llvm::StringRef name, llvm::StringRef text);

  FileSystem fileSystem;
  llvm::StringMap<const std::string *> memoryFiles;
  std::deque<SourceFile> files;
  std::deque<std::string> texts;
  llvm::StringMap<SourceFile *> filesByPath;
  std::vector<std::string> paths;
  llvm::BumpPtrAllocator allocator;
  uint32_t nextBase = 1;
  mutable const SourceFile *lastFile = nullptr;
};

} // namespace braid::frontend
