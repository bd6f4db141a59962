//===- IrSupport.cpp - What every reader of IR needs ----------------------===//

#include "dialects/IrSupport.h"

#include "support/Subprocess.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/IR/AsmState.h"
#include "mlir/IR/Verifier.h"

#include <sys/resource.h>
#include <unistd.h>

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/Location.h"

namespace braid {
namespace {

Severity convertSeverity(mlir::DiagnosticSeverity severity) {
  if (severity == mlir::DiagnosticSeverity::Error)
    return Severity::Error;
  return severity == mlir::DiagnosticSeverity::Warning ? Severity::Warning : Severity::Note;
}

SourcePosition convertLocation(mlir::Location location, llvm::StringRef fallbackFile) {
  auto range = location->findInstanceOf<mlir::FileLineColRange>();
  if (!range)
    return {fallbackFile.str()};
  bool isOneLine = range.getEndLine() == range.getStartLine();
  return {range.getFilename().str(), range.getStartLine(), range.getStartColumn(),
          isOneLine ? range.getEndColumn() - range.getStartColumn() : 0};
}

} // namespace

Diagnostic convertDiagnostic(mlir::Diagnostic &diagnostic, llvm::StringRef fallbackFile) {
  Diagnostic result{.severity = convertSeverity(diagnostic.getSeverity()),
                    .position = convertLocation(diagnostic.getLocation(), fallbackFile),
                    .message = diagnostic.str()};
  for (mlir::Diagnostic &note : diagnostic.getNotes())
    result.notes.push_back(convertDiagnostic(note, fallbackFile));
  return result;
}

llvm::Error checkIrNesting(llvm::StringRef text, llvm::StringRef name, unsigned maxDepth) {
  unsigned depth = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    switch (text[at]) {
    case '"':
      while (++at < text.size() && text[at] != '"')
        at += text[at] == '\\';
      break;
    case '/':
      if (text.substr(at).starts_with("//"))
        at = std::min(text.find('\n', at), text.size());
      break;
    case '-':
      at += text.substr(at).starts_with("->");
      break;
    case ')':
    case ']':
    case '}':
    case '>':
      depth -= depth != 0;
      break;
    case '(':
    case '[':
    case '{':
    case '<':
      if (++depth > maxDepth)
        return errorAt({name.str(), unsigned(text.take_front(at).count('\n') + 1)},
                       "this is nested deeper than the limit of " + llvm::Twine(maxDepth) +
                           " levels");
      break;
    default:
      break;
    }
  }
  return llvm::Error::success();
}

llvm::Error checkBytecode(llvm::StringRef bytes, llvm::StringRef name,
                          const mlir::DialectRegistry &dialects) {
  auto read = [&] {
    // A damaged count can ask for any amount. ASan's own memory would count against a limit.
    rlim_t most = (rlim_t{1} << 30) + 200 * bytes.size();
    if (rlimit limit{most, most}; !LLVM_ADDRESS_SANITIZER_BUILD)
      setrlimit(RLIMIT_DATA, &limit);
    mlir::MLIRContext context(dialects, mlir::MLIRContext::Threading::DISABLED);
    context.allowUnregisteredDialects();
    bool isRead = false;
    context.getDiagEngine().registerHandler([&](mlir::Diagnostic &diagnostic) {
      if (isRead || diagnostic.getSeverity() != mlir::DiagnosticSeverity::Error)
        return;
      // The reader's own way out of an error is not safe either.
      llvm::raw_fd_ostream(STDOUT_FILENO, /*shouldClose=*/false) << diagnostic.str();
      _exit(1);
    });
    mlir::Block block;
    isRead = llvm::succeeded(mlir::readBytecodeFile(
        {bytes, name}, &block, mlir::ParserConfig(&context, /*verifyAfterParse=*/false)));
    for (mlir::Operation &op : block)
      (void)mlir::verify(&op);
    return int(!isRead);
  };
  llvm::Expected<ChildResult> child = runChild(read, "", /*seconds=*/std::nullopt);
  if (!child)
    return child.takeError();
  if (child->end == ChildResult::End::Exited && child->code == 0)
    return llvm::Error::success();
  return errorAt({name.str()}, "the bytecode cannot be read: " +
                                   (child->output.empty() ? "it is damaged" : child->output));
}

void clearNest(mlir::Block &block) {
  block.dropAllReferences();
  block.walk([](mlir::Operation *op) { op->erase(); });
}

} // namespace braid
