//===- SourceManager.cpp - The files of one compilation -------------------===//

#include "frontends/common/SourceManager.h"

#include "support/TextFile.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/StringSaver.h"

#include <cstring>

namespace braid::frontend {
namespace {

/// A message needs the start of every line of its file.
constexpr size_t maxLines = 16'000'000;

/// Files in memory have no symbolic links, so `..` can be resolved in the text.
llvm::SmallString<128> withoutDots(llvm::StringRef path) {
  llvm::SmallString<128> result(path);
  llvm::sys::path::remove_dots(result, /*remove_dot_dot=*/true);
  return result;
}

const std::vector<uint32_t> &lineStartsOf(const SourceFile &file) {
  if (file.lineStarts.empty()) {
    file.lineStarts.push_back(0);
    const char *at = file.text.begin();
    while ((at = static_cast<const char *>(std::memchr(at, '\n', file.text.end() - at))))
      file.lineStarts.push_back(++at - file.text.begin());
  }
  return file.lineStarts;
}

/// Counts from 0.
unsigned lineIndexAt(const SourceFile &file, uint32_t offset) {
  const std::vector<uint32_t> &starts = lineStartsOf(file);
  return std::upper_bound(starts.data(), starts.data() + starts.size(), offset) - starts.data() - 1;
}

llvm::StringRef lineAtIndex(const SourceFile &file, size_t index) {
  const std::vector<uint32_t> &starts = lineStartsOf(file);
  if (index >= starts.size())
    return {};
  return file.text.slice(starts[index],
                         index + 1 < starts.size() ? starts[index + 1] - 1 : file.text.size());
}

} // namespace

SourceManager::SourceManager(FileSystem fileSystem) : fileSystem(std::move(fileSystem)) {
  if (this->fileSystem.memoryFiles)
    for (const auto &[path, bytes] : *this->fileSystem.memoryFiles)
      memoryFiles[withoutDots(path)] = &bytes;
}

llvm::StringRef SourceManager::save(llvm::StringRef text) {
  return llvm::StringSaver(allocator).save(text);
}

llvm::Expected<SourceFile *> SourceManager::addFile(llvm::StringRef name, llvm::StringRef text) {
  if (nextBase + text.size() > maxSourceBytes)
    return errorAt({name.str()}, "the program's files hold more than the limit of " +
                                     llvm::Twine(maxSourceBytes >> 20) + " MiB");
  if (text.size() > maxLines && text.count('\n') > maxLines)
    return errorAt({name.str()},
                   "the file has more than the limit of " + llvm::Twine(maxLines) + " lines");
  files.push_back({.name = name.str(), .text = text, .base = nextBase});
  // The end of a file has an address too.
  nextBase += text.size() + 1;
  return &files.back();
}

llvm::Expected<SourceFile *> SourceManager::addText(llvm::StringRef name, std::string bytes) {
  llvm::Expected<std::string> text = normalizeText(std::move(bytes), name);
  if (!text)
    return text.takeError();
  return addFile(name, texts.emplace_back(std::move(*text)));
}

llvm::Expected<SourceFile *> SourceManager::open(llvm::StringRef path) {
  llvm::StringRef name = path == "-" ? "<stdin>" : path;
  std::string bytes;
  if (const std::string *inMemory = memoryFiles.lookup(withoutDots(path))) {
    bytes = *inMemory;
  } else if (!fileSystem.useDisk) {
    return errorAt({name.str()}, "the request holds no such file");
  } else if (llvm::Error error = readBinaryFile(path).moveInto(bytes)) {
    return error;
  }
  llvm::Expected<SourceFile *> file = addText(name, std::move(bytes));
  if (file) {
    filesByPath[withoutDots(path)] = *file;
    paths.push_back(path.str());
  }
  return file;
}

llvm::Expected<SourceFile *> SourceManager::tryOpen(llvm::StringRef path) {
  llvm::SmallString<128> key = withoutDots(path);
  if (SourceFile *known = filesByPath.lookup(key))
    return known;
  if (memoryFiles.contains(key) || (fileSystem.useDisk && llvm::sys::fs::is_regular_file(path)))
    return open(path == "-" ? "./-" : path);
  return nullptr;
}

llvm::Expected<SourceFile *> SourceManager::findInclude(llvm::StringRef name, bool isAngled,
                                                        const SourceFile &includer) {
  if (llvm::sys::path::is_absolute(name))
    return tryOpen(name);
  auto tryIn = [&](llvm::StringRef folder) {
    llvm::SmallString<128> path(folder);
    llvm::sys::path::append(path, name);
    return tryOpen(path);
  };
  auto isSettled = [](llvm::Expected<SourceFile *> &file) { return !file || *file; };
  llvm::StringRef beside = llvm::sys::path::parent_path(includer.name);

  if (!isAngled && !includer.isBuiltin)
    if (auto file = tryIn(beside); isSettled(file))
      return file;
  for (const std::string &folder : fileSystem.includeDirs)
    if (auto file = tryIn(folder); isSettled(file))
      return file;
  std::string builtinName = "<built-in>/" + name.str();
  if (SourceFile *known = filesByPath.lookup(builtinName))
    return known;
  if (auto text = fileSystem.findBuiltin ? fileSystem.findBuiltin(name) : std::nullopt) {
    llvm::Expected<SourceFile *> file = addFile(builtinName, *text);
    if (file) {
      (*file)->isBuiltin = true;
      filesByPath[builtinName] = *file;
    }
    return file;
  }
  if (isAngled && !includer.isBuiltin)
    return tryIn(beside);
  return nullptr;
}

const SourceFile *SourceManager::fileOf(SourceRange range) const {
  if (!range.isValid() || range.begin >= nextBase)
    return nullptr;
  if (!lastFile || range.begin < lastFile->base ||
      range.begin > lastFile->base + lastFile->text.size())
    lastFile = &*std::prev(llvm::partition_point(
        files, [&](const SourceFile &file) { return file.base <= range.begin; }));
  return lastFile;
}

bool SourceManager::isBuiltin(SourceRange range) const {
  const SourceFile *file = fileOf(range);
  return file && file->isBuiltin;
}

llvm::StringRef SourceManager::textOf(SourceRange range) const {
  const SourceFile *file = fileOf(range);
  if (!file || range.end < range.begin || range.end > file->base + file->text.size())
    return {};
  return file->text.slice(range.begin - file->base, range.end - file->base);
}

PresumedPosition SourceManager::positionOf(SourceRange range) const {
  const SourceFile *file = fileOf(range);
  if (!file)
    return {};
  uint32_t offset = range.begin - file->base;
  unsigned index = lineIndexAt(*file, offset);
  unsigned column = offset - file->lineStarts[index];
  unsigned restOfLine = lineAtIndex(*file, index).size() - column;
  PresumedPosition position{.file = file->name,
                            .line = index + 1,
                            .column = column + 1,
                            .length = std::min(range.end - range.begin, restOfLine)};
  if (file->lineMarks.empty() || offset < file->lineMarks.front().offset)
    return position;
  const SourceFile::LineMark &mark = *std::prev(llvm::partition_point(
      file->lineMarks, [&](const SourceFile::LineMark &mark) { return mark.offset <= offset; }));
  position.file = mark.name;
  position.line = mark.line + (index - lineIndexAt(*file, mark.offset));
  return position;
}

llvm::StringRef SourceManager::lineOf(SourceRange range) const {
  const SourceFile *file = fileOf(range);
  return file ? lineAtIndex(*file, lineIndexAt(*file, range.begin - file->base)) : "";
}

llvm::StringRef SourceManager::findText(llvm::StringRef name) const {
  for (const SourceFile &file : files)
    if (file.name == name && file.lineMarks.empty())
      return file.text;
  return {};
}

llvm::StringRef SourceManager::findLine(llvm::StringRef name, unsigned line) const {
  for (const SourceFile &file : files) {
    size_t limit = lineStartsOf(file).size();
    for (const SourceFile::LineMark &mark : llvm::reverse(file.lineMarks)) {
      size_t first = lineIndexAt(file, mark.offset);
      if (mark.name == name && line >= mark.line && first + (line - mark.line) < limit)
        return lineAtIndex(file, first + (line - mark.line));
      limit = first - 1;
    }
    if (file.name == name && line != 0 && line <= limit)
      return lineAtIndex(file, line - 1);
  }
  return {};
}

} // namespace braid::frontend
