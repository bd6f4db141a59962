//===- Gather.cpp - Put the files that a compile needs into its request ---===//
//
// Macros and conditions decide what is included, so this runs the real preprocessor.
//
//===----------------------------------------------------------------------===//

#include "server/client/Gather.h"

#include "driver/FrontEnds.h"
#include "support/TextFile.h"
#include "targets/asic-sim/chips/Chips.h"

namespace braid::service {
namespace {

std::vector<std::string> findIncludes(const CompileRequest &request) {
  frontend::SourceManager sources({.memoryFiles = &request.files,
                                   .includeDirs = request.includeDirs,
                                   .findBuiltin = findBuiltinInclude});
  llvm::Expected<frontend::SourceFile *> file =
      sources.addText(request.mainFile, request.files.at(request.mainFile));
  if (llvm::errorToBool(file.takeError()))
    return {};
  frontend::DiagnosticEngine diagnostics(sources, request.diagnostics);
  frontend::preprocess(**file, macrosOf(request), sources, diagnostics);
  return sources.pathsRead();
}

} // namespace

CompileResult compileGathered(CompileRequest &request,
                              llvm::function_ref<CompileResult(const CompileRequest &)> compiler) {
  std::map<std::string, Diagnostic> unreadable;
  auto gather = [&](const std::string &path) {
    if (request.files.contains(path))
      return;
    if (llvm::Expected<std::string> bytes = readBinaryFile(path))
      request.files[path] = std::move(*bytes);
    else
      unreadable[path] = toDiagnostic(bytes.takeError());
  };
  gather(request.mainFile);
  if (!unreadable.empty())
    return {.status = ExitStatus::BadInput, .diagnostics = {unreadable.begin()->second}};
  llvm::for_each(findIncludes(request), gather);
  if (!llvm::is_contained(presetChipNames(), request.target))
    gather(request.target);
  if (!request.placementFile.empty())
    gather(request.placementFile);

  // The compiler knows whether a file is needed, but only this side knows why it is absent.
  CompileResult result = compiler(request);
  for (Diagnostic &diagnostic : result.diagnostics)
    if (auto found = unreadable.find(diagnostic.position.file); found != unreadable.end())
      diagnostic = found->second;
  return result;
}

} // namespace braid::service
