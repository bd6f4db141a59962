//===- StageTiming.cpp - When each stage of a pipeline starts -------------===//

#include "targets/asic-sim/loader/StageTiming.h"

#include "proto/ChipGeometry.h"
#include "targets/asic-sim/loader/Operands.h"

#include <algorithm>

namespace braid::sim {
namespace {

struct Access {
  uint32_t container;
  /// The cycles that must pass after the start of the stage that last wrote it.
  uint32_t delay;
  bool writes;
};

using StageAccesses = std::vector<std::vector<Access>>;

void addAccesses(const v1::Chip::Delays &delays, const v1::Unit &unit, StageAccesses &stages) {
  auto add = [&](uint32_t stage, const v1::Operand &operand, uint32_t delay, bool writes = false) {
    forEachContainerSlice(operand, [&](const v1::Slice &slice) {
      stages[stage].push_back({slice.index(), delay, writes});
    });
  };

  for (const v1::Operand *operand : operandsRead(unit.gateway()))
    add(unit.stage(), *operand, delays.match());
  for (const v1::Operand &key : unit.match().keys()) {
    add(unit.stage(), key, delays.match());
    for (const v1::TablePart &part : unit.match().parts())
      add(part.stage(), key, delays.match());
  }
  for (const v1::Word *word : wordsOf(unit)) {
    for (const v1::Instruction &instruction : word->instructions()) {
      uint32_t delay = runsOnAlu(instruction.opcode()) ? delays.action() : delays.match();
      for (const v1::Operand *operand : operandsRead(instruction))
        add(unit.stage(), *operand, delay);
      add(unit.stage(), instruction.destination(), delays.action(), /*writes=*/true);
    }
  }
}

} // namespace

StageTiming timeStages(const v1::Chip &chip, const v1::Pipeline &pipeline) {
  StageAccesses stages;
  for (const v1::Unit &unit : pipeline.units()) {
    stages.resize(std::max<size_t>(stages.size(), unit.stage() + 1));
    addAccesses(chip.delays(), unit, stages);
  }

  StageTiming timing;
  std::vector<std::optional<uint32_t>> writtenAt(pipeline.container_bits_size());
  for (const std::vector<Access> &accesses : stages) {
    uint32_t start = timing.starts.empty() ? 0 : timing.starts.back() + chip.delays().other();
    for (const Access &access : accesses)
      if (std::optional<uint32_t> written = writtenAt[access.container])
        start = std::max(start, *written + access.delay);
    for (const Access &access : accesses)
      if (access.writes)
        writtenAt[access.container] = start;
    timing.starts.push_back(start);
    timing.cycles = start + chip.delays().match();
  }
  return timing;
}

uint32_t latencyCycles(const v1::Config &config) {
  return timeStages(config.chip(), config.ingress()).cycles +
         timeStages(config.chip(), config.egress()).cycles;
}

} // namespace braid::sim
