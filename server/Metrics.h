//===- Metrics.h - Counters and histograms, in Prometheus's text format ---===//

#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/raw_ostream.h"

#include <array>
#include <map>
#include <mutex>
#include <string>

namespace braid::service {

/// Thread-safe. Every label is a word of the server's own, so none needs quoting.
class Metrics {
public:
  void countRequest(llvm::StringRef method, llvm::StringRef code, llvm::StringRef cache,
                    double seconds);
  void countReplacedWorker(llvm::StringRef reason);

  void write(llvm::raw_ostream &out) const;

private:
  static constexpr std::array bucketSeconds{0.0005, 0.002, 0.01, 0.05, 0.25, 1.0, 5.0, 30.0};

  struct Histogram {
    std::array<uint64_t, bucketSeconds.size()> atMost = {};
    uint64_t count = 0;
    double sum = 0;
  };

  mutable std::mutex mutex;
  // Each is keyed by the text of its labels.
  std::map<std::string, uint64_t> requests;
  std::map<std::string, uint64_t> replacedWorkers;
  std::map<std::string, Histogram> durations;
};

void writeGauge(llvm::raw_ostream &out, llvm::StringRef name, llvm::StringRef help, uint64_t value);

} // namespace braid::service
