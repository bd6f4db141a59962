//===- Diagnostics.cpp - Collect the errors and warnings of a compilation -===//

#include "frontends/common/Diagnostics.h"

#include "llvm/ADT/Hashing.h"

namespace braid::frontend {
namespace {

/// A generated program can earn a warning on every line; nobody reads more than these.
constexpr size_t maxWarnings = 1000;
/// It can also be one line of any length, of which each message would hold a copy.
constexpr size_t maxKeptLineBytes = 64 << 10;

std::string keptPart(llvm::StringRef line, unsigned column) {
  return column > maxKeptLineBytes ? "" : line.take_front(maxKeptLineBytes).str();
}

} // namespace

bool isSameWarning(llvm::StringRef first, llvm::StringRef second) {
  return llvm::equal(first, second,
                     [](char a, char b) { return (a == '_' ? '-' : a) == (b == '_' ? '-' : b); });
}

DiagnosticEngine::Report &DiagnosticEngine::Report::note(SourceRange range,
                                                         const llvm::Twine &message) {
  if (index)
    engine.diagnostics[*index].notes.push_back(engine.describe(Severity::Note, range, message));
  return *this;
}

Diagnostic DiagnosticEngine::describe(Severity severity, SourceRange range,
                                      const llvm::Twine &message) const {
  PresumedPosition position = sources.positionOf(range);
  return {.severity = severity,
          .position = {position.file.str(), position.line, position.column, position.length},
          .message = message.str(),
          .sourceLine = keptPart(sources.lineOf(range), position.column)};
}

std::optional<size_t> DiagnosticEngine::keep(Diagnostic diagnostic) {
  bool isError = diagnostic.severity == Severity::Error;
  errors += isError;
  if (isFull() || (!isError && diagnostics.size() >= maxWarnings))
    return std::nullopt;
  const SourcePosition &position = diagnostic.position;
  // The shift keeps clear of the keys that a `DenseSet` reserves.
  uint64_t key =
      llvm::hash_combine(position.file, position.line, position.column, diagnostic.message) >> 1;
  if (!seen.insert(key).second)
    return std::nullopt;
  if (isError && ++keptErrors > options.maxErrors) {
    diagnostics.push_back({.severity = Severity::Note,
                           .message = "stopping at the limit of " +
                                      std::to_string(options.maxErrors) +
                                      " errors; `--max-errors` raises it"});
    return std::nullopt;
  }
  diagnostics.push_back(std::move(diagnostic));
  return diagnostics.size() - 1;
}

DiagnosticEngine::Report DiagnosticEngine::error(SourceRange range, const llvm::Twine &message) {
  if (isFull()) {
    ++errors;
    return {*this, std::nullopt};
  }
  return {*this, keep(describe(Severity::Error, range, message))};
}

WarningRule::Action DiagnosticEngine::actionFor(llvm::StringRef warningName) const {
  std::optional<WarningRule::Action> named;
  WarningRule::Action general = WarningRule::Action::Warn;
  for (const WarningRule &rule : options.warningRules) {
    if (rule.name.empty())
      general = rule.action;
    else if (isSameWarning(rule.name, warningName))
      named = rule.action;
  }
  return named.value_or(general);
}

bool DiagnosticEngine::isEnabled(llvm::StringRef warningName) const {
  return actionFor(warningName) != WarningRule::Action::Disable;
}

DiagnosticEngine::Report DiagnosticEngine::warning(llvm::StringRef name, SourceRange range,
                                                   const llvm::Twine &message) {
  WarningRule::Action action = actionFor(name);
  if (action == WarningRule::Action::Disable || sources.isBuiltin(range) ||
      (action == WarningRule::Action::Warn && diagnostics.size() >= maxWarnings))
    return {*this, std::nullopt};
  Severity severity = action == WarningRule::Action::Error ? Severity::Error : Severity::Warning;
  return {*this, keep(describe(severity, range, message + " [" + name + "]"))};
}

void DiagnosticEngine::add(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Warning) {
    llvm::StringRef message = diagnostic.message;
    WarningRule::Action action =
        actionFor(message.consume_back("]") ? message.rsplit(" [").second : "");
    if (action == WarningRule::Action::Disable)
      return;
    if (action == WarningRule::Action::Error)
      diagnostic.severity = Severity::Error;
  }
  auto fillSourceLine = [&](Diagnostic &message) {
    const SourcePosition &at = message.position;
    if (message.sourceLine.empty())
      message.sourceLine = keptPart(sources.findLine(at.file, at.line), at.column);
  };
  fillSourceLine(diagnostic);
  for (Diagnostic &note : diagnostic.notes)
    fillSourceLine(note);
  keep(std::move(diagnostic));
}

} // namespace braid::frontend
