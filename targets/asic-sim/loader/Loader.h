//===- Loader.h - Checks a config against its chip, and readies it --------===//

#pragma once

#include "proto/config.pb.h"
#include "targets/asic-sim/model/Timing.h"

#include "llvm/Support/Error.h"

#include <memory>
#include <vector>

namespace braid::sim {

constexpr uint32_t maxOperandBits = 1 << 20;
/// By all the emits of one deparser.
constexpr uint32_t maxEmittedBits = 1 << 23;

/// Refuses, with the cause, a config that is malformed or that its chip could not run.
llvm::Error checkConfig(const v1::Config &config);

struct LoadedStage {
  /// In cycles from the start of stage 0.
  uint32_t start = 0;
  /// In the order of the config's list.
  std::vector<uint32_t> units;
};

struct LoadedPipeline {
  static constexpr uint32_t notCarried = ~0U;

  const v1::Pipeline *config = nullptr;
  /// Those that have a unit.
  std::vector<LoadedStage> stages;
  /// The sends of either pipeline that lead here.
  std::vector<const v1::Send *> incoming;
  /// The containers that some send fills. What a send carries to this pipeline is one `uint32_t`
  /// for each, so the engines can take over from each other.
  std::vector<uint32_t> carried;
  /// Each container's place in that list, or `notCarried`.
  std::vector<uint32_t> carriedSlots;
  /// The most that the deparser can put before the tail.
  uint32_t emittedBytes = 0;
};

/// A config that has passed every check, with what the engines derive from it.
struct Program {
  Program() = default;
  Program(const Program &) = delete;
  Program &operator=(const Program &) = delete;

  v1::Config config;
  Timing timing;
  std::array<LoadedPipeline, 2> pipelines;
};

llvm::Expected<std::unique_ptr<Program>> loadProgram(v1::Config config);

/// The send that most packets are likely to make: the largest to a port's queue. Null if none is.
const v1::Send *usualSendOf(const v1::Pipeline &ingress);

} // namespace braid::sim
