//===- Diagnostics.h - Collect the errors and warnings of a compilation ---===//

#pragma once

#include "frontends/common/SourceManager.h"
#include "support/Diagnostic.h"
#include "support/Suggest.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/Twine.h"

#include <string>
#include <vector>

namespace braid::frontend {

/// What `--Wdisable`, `--Wwarn` and `--Werror` ask for. The last rule that applies wins, and one
/// that names the warning wins over one that does not.
struct WarningRule {
  enum class Action { Disable, Warn, Error };
  /// Empty for all warnings.
  std::string name;
  Action action = Action::Warn;
};

/// p4c has spelt its warnings with both `-` and `_`, so those are alike.
bool isSameWarning(llvm::StringRef first, llvm::StringRef second);

struct DiagnosticOptions {
  std::vector<WarningRule> warningRules;
  unsigned maxErrors = 20;
};

/// Usage: `diagnostics.error(range, "`" + name + "` is declared twice").note(first, "...")`.
/// A message that repeats an earlier one at the same place is dropped, so code that is checked
/// once for each instance reports once.
class DiagnosticEngine {
public:
  /// Adds notes to a message just reported. Does nothing if that message was dropped.
  class Report {
  public:
    Report(DiagnosticEngine &engine, std::optional<size_t> index) : engine(engine), index(index) {}
    Report &note(SourceRange range, const llvm::Twine &message);

  private:
    DiagnosticEngine &engine;
    std::optional<size_t> index;
  };

  explicit DiagnosticEngine(const SourceManager &sources, DiagnosticOptions options = {})
      : sources(sources), options(std::move(options)) {}

  Report error(SourceRange range, const llvm::Twine &message);
  /// `name` is what `--Wdisable=NAME` takes: p4c's name where it has one (`unused`, `shadow`,
  /// `uninitialized-use`, `invalid-header`, `deprecated`, `mismatch`, `overflow`). It is appended
  /// to the message as ` [name]`. Nothing in a built-in file is warned about.
  Report warning(llvm::StringRef name, SourceRange range, const llvm::Twine &message);
  /// Adds a message from elsewhere, filling in its source line. A warning's name is taken from a
  /// final ` [name]`.
  void add(Diagnostic diagnostic);

  /// Lets a costly analysis be skipped.
  bool isEnabled(llvm::StringRef warningName) const;
  /// Counts errors that were dropped, too, so it can tell whether a step failed.
  unsigned errorCount() const { return errors; }
  bool hasErrors() const { return errors != 0; }
  /// Further errors would be dropped, so work may stop.
  bool isFull() const { return keptErrors > options.maxErrors; }

  llvm::ArrayRef<Diagnostic> all() const { return diagnostics; }
  std::vector<Diagnostic> take() { return std::move(diagnostics); }

private:
  WarningRule::Action actionFor(llvm::StringRef warningName) const;
  Diagnostic describe(Severity severity, SourceRange range, const llvm::Twine &message) const;
  std::optional<size_t> keep(Diagnostic diagnostic);

  const SourceManager &sources;
  DiagnosticOptions options;
  std::vector<Diagnostic> diagnostics;
  llvm::DenseSet<uint64_t> seen;
  unsigned errors = 0;
  unsigned keptErrors = 0;
};

} // namespace braid::frontend
