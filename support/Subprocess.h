//===- Subprocess.h - Work in a child process, under a deadline -----------===//

#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <optional>
#include <string>

namespace braid {

struct ChildResult {
  enum class End { Exited, Signalled, TimedOut, TooMuchOutput };

  End end = End::Exited;
  /// The exit status or the signal.
  int code = 0;
  std::string output;
  /// The last few kilobytes of its standard error.
  std::string errors;

  /// Such as "ended with status 2", with the last line that it wrote to standard error.
  std::string describe() const;
};

/// Runs `body` in a forked child, with `input` on its standard input, and exits with its result.
/// When this returns, the child and all that it started are gone.
llvm::Expected<ChildResult> runChild(llvm::function_ref<int()> body, llvm::StringRef input,
                                     std::optional<double> seconds);

} // namespace braid
