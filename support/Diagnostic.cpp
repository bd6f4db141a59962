//===- Diagnostic.cpp - Messages to the user, as data ---------------------===//

#include "support/Diagnostic.h"

#include "llvm/Support/Format.h"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace braid {
namespace {

/// Generated sources can have lines of any length; only this much around the caret is shown.
constexpr size_t maxShownBytes = 200;

constexpr std::array severityColors{llvm::raw_ostream::RED, llvm::raw_ostream::MAGENTA,
                                    llvm::raw_ostream::CYAN};

/// Only on a terminal, and not if the user has set `NO_COLOR`.
bool wantsColor(const llvm::raw_ostream &out) {
  const char *refusal = std::getenv("NO_COLOR");
  return (!refusal || !*refusal) && out.has_colors();
}

llvm::StringRef severityName(Severity severity) {
  switch (severity) {
  case Severity::Error:
    return "error";
  case Severity::Warning:
    return "warning";
  case Severity::Note:
    return "note";
  }
  return "error";
}

bool isUtf8Continuation(char byte) { return (byte & 0xc0) == 0x80; }

/// Control characters from a user's file must not reach the terminal as commands.
void printAsText(llvm::StringRef text, llvm::raw_ostream &out) {
  for (char byte : text) {
    bool isControl = (static_cast<unsigned char>(byte) < 0x20 && byte != '\t') || byte == 0x7f;
    out << (isControl ? '?' : byte);
  }
}

void printHeadline(const Diagnostic &diagnostic, llvm::raw_ostream &out) {
  const SourcePosition &position = diagnostic.position;
  if (!position.file.empty()) {
    printAsText(position.file, out);
    if (position.line != 0)
      out << ':' << position.line << ':' << std::max(position.column, 1U);
    out << ": ";
  }
  out.changeColor(severityColors[size_t(diagnostic.severity)], /*Bold=*/true)
      << severityName(diagnostic.severity) << ':';
  out.resetColor() << ' ';
  printAsText(diagnostic.message, out);
}

void printSourceLine(const Diagnostic &diagnostic, llvm::raw_ostream &out) {
  llvm::StringRef line = diagnostic.sourceLine;
  size_t caret = std::min<size_t>(std::max(diagnostic.position.column, 1U) - 1, line.size());
  if (line.size() > maxShownBytes) {
    size_t skipped = caret - std::min(caret, maxShownBytes / 2);
    line = line.substr(skipped, maxShownBytes);
    caret -= skipped;
  }
  out << llvm::format_decimal(diagnostic.position.line, 5) << " | ";
  printAsText(line, out);
  out << "\n      | ";
  for (char byte : line.take_front(caret))
    if (!isUtf8Continuation(byte))
      out << (byte == '\t' ? '\t' : ' ');
  out.changeColor(llvm::raw_ostream::GREEN, /*Bold=*/true) << '^';
  for (char byte : line.substr(caret, diagnostic.position.length).substr(1))
    if (!isUtf8Continuation(byte))
      out << '~';
  out.resetColor() << '\n';
}

void printWithNotes(const Diagnostic &diagnostic, llvm::raw_ostream &out) {
  printHeadline(diagnostic, out);
  out << '\n';
  if (!diagnostic.sourceLine.empty())
    printSourceLine(diagnostic, out);
  for (const Diagnostic &note : diagnostic.notes)
    printWithNotes(note, out);
}

} // namespace

void printDiagnostic(const Diagnostic &diagnostic, llvm::raw_ostream &out) {
  // One write, because standard error has no buffer.
  std::string text;
  llvm::raw_string_ostream buffer(text);
  buffer.enable_colors(wantsColor(out));
  printWithNotes(diagnostic, buffer);
  out << text;
}

char DiagnosticError::ID = 0;

void DiagnosticError::log(llvm::raw_ostream &out) const { printHeadline(diagnostic, out); }

llvm::Error errorAt(SourcePosition position, const llvm::Twine &message) {
  return llvm::make_error<DiagnosticError>(
      Diagnostic{.position = std::move(position), .message = message.str()});
}

Diagnostic toDiagnostic(llvm::Error error, SourcePosition fallback) {
  Diagnostic result{.position = std::move(fallback)};
  llvm::handleAllErrors(
      std::move(error), [&](DiagnosticError &located) { result = std::move(located.diagnostic); },
      [&](const llvm::ErrorInfoBase &plain) { result.message = plain.message(); });
  return result;
}

} // namespace braid
