//===- Diagnostic.h - Messages to the user, as data -----------------------===//

#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/ADT/Twine.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/raw_ostream.h"

#include <string>
#include <vector>

namespace braid {

enum class Severity { Error, Warning, Note };

/// Lines and columns count from 1; 0 means that the message is about the whole file or line.
struct SourcePosition {
  std::string file;
  unsigned line = 0;
  unsigned column = 0;
  /// How many bytes of the line to underline.
  unsigned length = 0;
};

struct Diagnostic {
  Severity severity = Severity::Error;
  SourcePosition position;
  std::string message;
  /// The text of the line at `position`, if it is known. Of a very long one, only the start.
  std::string sourceLine;
  std::vector<Diagnostic> notes;
};

/// Prints `file:line:column: error: text`, then the source line with a caret, then the notes.
void printDiagnostic(const Diagnostic &diagnostic, llvm::raw_ostream &out);

/// A diagnostic that travels as an `llvm::Error`, for code that stops at its first fault.
class DiagnosticError : public llvm::ErrorInfo<DiagnosticError> {
public:
  static char ID;

  explicit DiagnosticError(Diagnostic diagnostic) : diagnostic(std::move(diagnostic)) {}

  void log(llvm::raw_ostream &out) const override;
  std::error_code convertToErrorCode() const override { return llvm::inconvertibleErrorCode(); }

  Diagnostic diagnostic;
};

llvm::Error errorAt(SourcePosition position, const llvm::Twine &message);

/// Consumes `error`. A plain error, which has no place of its own, is given `fallback`.
Diagnostic toDiagnostic(llvm::Error error, SourcePosition fallback = {});

} // namespace braid
