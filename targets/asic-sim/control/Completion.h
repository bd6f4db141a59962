//===- Completion.h - The words that may come next in a command -----------===//

#pragma once

#include "targets/asic-sim/control/Console.h"

namespace braid::sim {

struct Completions {
  /// The start of the word, with which the line ends.
  llvm::StringRef typed;
  /// Sorted. Each starts with `typed`.
  std::vector<llvm::StringRef> words;
};

/// Completes a command's name, or an argument that its usage calls TABLE, ACTION, COUNTER and so
/// on.
Completions complete(Console &console, llvm::StringRef line);

} // namespace braid::sim
