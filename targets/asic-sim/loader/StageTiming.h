//===- StageTiming.h - When each stage of a pipeline starts ---------------===//
//
// A stage starts a match delay after the last that writes a container which
// its keys, gateways or non-ALU instructions read, an action delay after the
// last that writes one which its ALUs read or which it writes again, and in
// any case the least delay after the stage before it.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/config.pb.h"

#include <cstdint>
#include <vector>

namespace braid::sim {

struct StageTiming {
  /// In cycles from the start of stage 0, up to the last stage in use.
  std::vector<uint32_t> starts;
  /// To the end of that stage, which takes one match delay; 0 if there is no unit.
  uint32_t cycles = 0;
};

/// The pipeline's stage and container indices must be in range.
StageTiming timeStages(const v1::Chip &chip, const v1::Pipeline &pipeline);

/// The match-action time of one ingress trip and one egress trip.
uint32_t latencyCycles(const v1::Config &config);

} // namespace braid::sim
