//===- Reports.cpp - The reports and the summary of a compile -------------===//

#include "driver/Reports.h"

#include "targets/report/Format.h"

namespace braid {
namespace {

report::Origin originOf(mlir::Operation *op) {
  auto place = op->getLoc()->findInstanceOf<mlir::FileLineColRange>();
  return place ? report::Origin{place.getFilename().str(), place.getStartLine()} : report::Origin();
}

} // namespace

void addReports(Compilation &compilation, report::Subject subject,
                llvm::ArrayRef<mlir::Operation *> units) {
  if (subject.config)
    compilation.result.summary = report::summarize(subject);
  if (compilation.request.reportFiles.empty())
    return;

  compilation.startPhase("report");
  llvm::append_range(subject.origins, llvm::map_range(units, originOf));
  llvm::raw_string_ostream errors(subject.errors);
  for (const Diagnostic &diagnostic : compilation.diagnostics.all())
    if (diagnostic.severity == Severity::Error)
      printDiagnostic(diagnostic, errors);
  auto textOf = [&](llvm::StringRef file) { return compilation.sources.findText(file); };
  for (const std::string &name : compilation.request.reportFiles) {
    llvm::Expected<report::Format> format = report::formatOf(name);
    if (!format)
      return (void)compilation.fail(format.takeError(), ExitStatus::BadUsage);
    compilation.result.artifacts.push_back({name, *format == report::Format::Html
                                                      ? report::toHtml(subject, textOf)
                                                      : report::toJson(subject)});
  }
}

} // namespace braid
