//===- Statistics.cpp - What the event model counts -----------------------===//

#include "targets/asic-sim/model/Statistics.h"

#include "llvm/ADT/STLExtras.h"

#include <cmath>
#include <numeric>

namespace braid::sim {
namespace {

struct DropCauseText {
  llvm::StringLiteral name;
  llvm::StringLiteral description;
};

constexpr DropCauseText dropCauseTexts[dropCauseCount] = {
    {"ingress_program", "ingress sent it nowhere"},
    {"egress_program", "egress sent it nowhere"},
    {"parser_loop", "the parser did not stop"},
    {"no_destination", "its group, session or bitmap names no port"},
    {"queue_full", "its queue was full"},
    {"buffer_full", "the packet buffer was full"},
    {"trip_limit", "it had made too many trips"},
    {"too_long", "it was too long"},
};

} // namespace

llvm::StringRef dropCauseName(DropCause cause) {
  return dropCauseTexts[static_cast<unsigned>(cause)].name;
}

llvm::StringRef describeDropCause(DropCause cause) {
  return dropCauseTexts[static_cast<unsigned>(cause)].description;
}

void Histogram::raiseBound(uint64_t value) {
  bound = value + 1;
  buckets.resize(bucketOf(value) + 1);
}

uint64_t Histogram::percentile(double percent) const {
  uint64_t total = std::accumulate(buckets.begin(), buckets.end(), uint64_t{0});
  uint64_t wanted = std::max<uint64_t>(std::ceil(percent * total / 100), 1);
  uint64_t seen = 0;
  for (auto [bucket, count] : llvm::enumerate(buckets)) {
    seen += count;
    if (seen < wanted)
      continue;
    if (bucket + 1 == buckets.size())
      break;
    size_t shift = std::max<size_t>(bucket >> (exactBits - 1), 1) - 1;
    return (bucket - (shift << (exactBits - 1))) << shift;
  }
  return max();
}

uint64_t Statistics::dropped() const {
  return std::accumulate(drops.begin(), drops.end(), uint64_t{0});
}

} // namespace braid::sim
