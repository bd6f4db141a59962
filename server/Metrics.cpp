//===- Metrics.cpp - Counters and histograms, in Prometheus's text format -===//

#include "server/Metrics.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/Format.h"

namespace braid::service {
namespace {

using llvm::StringRef;

std::string label(StringRef name, StringRef value) { return (name + "=\"" + value + "\"").str(); }

void describe(llvm::raw_ostream &out, StringRef name, StringRef type, StringRef help) {
  out << "# HELP " << name << ' ' << help << "\n# TYPE " << name << ' ' << type << '\n';
}

void writeCounter(llvm::raw_ostream &out, StringRef name, StringRef help,
                  const std::map<std::string, uint64_t> &counts) {
  describe(out, name, "counter", help);
  for (const auto &[labels, count] : counts)
    out << name << '{' << labels << "} " << count << '\n';
}

} // namespace

void Metrics::countRequest(StringRef method, StringRef code, StringRef cache, double seconds) {
  std::string byMethod = label("method", method);
  std::string labels = byMethod + "," + label("code", code) + "," + label("cache", cache);
  std::lock_guard lock(mutex);
  ++requests[labels];
  Histogram &histogram = durations[byMethod];
  for (auto [bound, count] : llvm::zip(bucketSeconds, histogram.atMost))
    count += seconds <= bound;
  ++histogram.count;
  histogram.sum += seconds;
}

void Metrics::countReplacedWorker(StringRef reason) {
  std::lock_guard lock(mutex);
  ++replacedWorkers[label("reason", reason)];
}

void Metrics::write(llvm::raw_ostream &out) const {
  std::lock_guard lock(mutex);
  writeCounter(out, "braid_requests_total", "Calls that have ended.", requests);
  writeCounter(out, "braid_workers_replaced_total", "Workers that were replaced.", replacedWorkers);
  StringRef name = "braid_request_duration_seconds";
  describe(out, name, "histogram", "From the arrival of a request to its answer.");
  for (const auto &[labels, histogram] : durations) {
    for (auto [bound, count] : llvm::zip(bucketSeconds, histogram.atMost))
      out << name << "_bucket{" << labels << llvm::format(",le=\"%g\"} ", bound) << count << '\n';
    out << name << "_bucket{" << labels << ",le=\"+Inf\"} " << histogram.count << '\n';
    out << name << "_sum{" << labels << "} " << llvm::format("%.6f\n", histogram.sum);
    out << name << "_count{" << labels << "} " << histogram.count << '\n';
  }
}

void writeGauge(llvm::raw_ostream &out, StringRef name, StringRef help, uint64_t value) {
  describe(out, name, "gauge", help);
  out << name << ' ' << value << '\n';
}

} // namespace braid::service
