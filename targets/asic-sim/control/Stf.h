//===- Stf.h - Tests in p4c's STF format ----------------------------------===//

#pragma once

#include "targets/asic-sim/control/Console.h"

namespace braid::sim {

struct StfReport {
  /// An error for each port that did not send what was expected, and warnings.
  std::vector<Diagnostic> diagnostics;
  /// The expected packets that came.
  uint64_t packetsMatched = 0;

  bool passed() const {
    return llvm::none_of(diagnostics, [](const Diagnostic &diagnostic) {
      return diagnostic.severity == Severity::Error;
    });
  }
};

/// Runs normalized text, and drains the chip after each line. Fails on a bad line, or a counter
/// that is not as claimed. As in p4c, packets on a port that the test does not name earn only a
/// warning, unless `checkAllPorts`.
llvm::Expected<StfReport> runStf(Console &console, llvm::StringRef text, llvm::StringRef name,
                                 bool checkAllPorts = false);

} // namespace braid::sim
