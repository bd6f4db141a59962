//===- Loader.cpp - Checks a config against its chip, and readies it ------===//

#include "targets/asic-sim/loader/Loader.h"

#include "targets/asic-sim/chips/Chips.h"
#include "targets/asic-sim/loader/Checks.h"
#include "targets/asic-sim/loader/Operands.h"
#include "targets/asic-sim/loader/StageTiming.h"
#include "targets/asic-sim/loader/StateUse.h"
#include "targets/asic-sim/state/SwitchState.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::sim {
namespace {

Timing timingOf(const v1::Config &config) {
  const v1::Chip &chip = config.chip();
  const v1::Chip::TrafficManager &manager = chip.traffic_manager();
  Timing timing;
  timing.clock.megahertz = chip.clock_megahertz();
  timing.portGigabits = chip.ports().gigabits_per_second();
  timing.parsers = chip.parser().count();
  timing.cyclesPerState = chip.parser().cycles_per_state();
  timing.deparserCycles = chip.deparser().cycles();
  timing.managerCycles = manager.cycles();
  timing.cellBytes = manager.cell_bytes();
  timing.cells = manager.cells();
  timing.queueCells = manager.queue_cells();
  timing.queuesPerPort = manager.queues_per_port();
  for (const v1::Send &send : config.ingress().deparser().sends())
    timing.ingressSendsToWire |= send.next() == v1::Send::WIRE;
  for (const auto &[object, sites] : findStateUse(config)) {
    if (!isShared(object, sites))
      continue;
    for (Site site : sites)
      timing.pipelines[site.gress].runsAlone = true;
    timing.pipelinesExclude |= sites.begin()->gress != sites.rbegin()->gress;
  }
  return timing;
}

/// A generator is part of one stage. Where a seed is used in several, the later get other seeds.
void separateRandomStreams(v1::Config &config) {
  std::map<std::pair<uint32_t, Site>, uint32_t> seeds;
  std::set<uint32_t> taken;
  auto visit = [&](v1::Word &word, Site site) {
    for (v1::Instruction &instruction : *word.mutable_instructions()) {
      if (instruction.opcode() != v1::RANDOM)
        continue;
      auto [entry, isNew] = seeds.try_emplace({instruction.object(), site}, instruction.object());
      while (isNew && !taken.insert(entry->second).second)
        entry->second += 0x9e3779b9;
      instruction.set_object(entry->second);
    }
  };
  for (Gress gress : {Ingress, Egress}) {
    v1::Pipeline &pipeline =
        *(gress == Ingress ? config.mutable_ingress() : config.mutable_egress());
    for (v1::ParserState &state : *pipeline.mutable_states())
      visit(*state.mutable_word(), {gress, Site::parser});
    for (v1::Unit &unit : *pipeline.mutable_units()) {
      if (unit.has_step())
        visit(*unit.mutable_step(), {gress, unit.stage()});
      if (unit.has_match())
        for (v1::Word &word : *unit.mutable_match()->mutable_words())
          visit(word, {gress, unit.stage()});
    }
  }
}

void findCarried(const v1::Config &config, Gress gress, LoadedPipeline &loaded) {
  std::vector<const v1::Send *> &sends = loaded.incoming;
  for (Gress sender : {Ingress, Egress})
    for (const v1::Send &send : pipelineOf(config, sender).deparser().sends())
      if (send.next() == (gress == Ingress ? v1::Send::INGRESS : v1::Send::EGRESS))
        sends.push_back(&send);
  // The usual send gets its containers side by side, so that they can be copied as a block.
  if (auto usual = llvm::find(sends, usualSendOf(config.ingress())); usual != sends.end())
    std::iter_swap(sends.begin(), usual);

  loaded.carriedSlots.assign(loaded.config->container_bits_size(), LoadedPipeline::notCarried);
  for (const v1::Send *send : sends) {
    for (const v1::Send::Carry &carry : send->carries()) {
      for (const v1::Slice &slice : carry.destination().slices()) {
        if (loaded.carriedSlots[slice.index()] != LoadedPipeline::notCarried)
          continue;
        loaded.carriedSlots[slice.index()] = loaded.carried.size();
        loaded.carried.push_back(slice.index());
      }
    }
  }
}

void loadPipeline(Program &program, Gress gress) {
  const v1::Pipeline &pipeline = pipelineOf(program.config, gress);
  LoadedPipeline &loaded = program.pipelines[gress];
  loaded.config = &pipeline;

  StageTiming timing = timeStages(program.config.chip(), pipeline);
  program.timing.pipelines[gress].stageCycles = timing.cycles;
  for (uint32_t start : timing.starts)
    loaded.stages.push_back({start});
  for (auto [index, unit] : llvm::enumerate(pipeline.units()))
    loaded.stages[unit.stage()].units.push_back(index);
  llvm::erase_if(loaded.stages, [](const LoadedStage &stage) { return stage.units.empty(); });

  findCarried(program.config, gress, loaded);
  uint64_t emittedBits = 0;
  for (const v1::Deparser::Emit &emit : pipeline.deparser().emits())
    emittedBits += bitsOf(emit.data());
  loaded.emittedBytes = (emittedBits + 7) / 8;
}

} // namespace

const v1::Send *usualSendOf(const v1::Pipeline &ingress) {
  const v1::Send *usual = nullptr;
  for (const v1::Send &send : ingress.deparser().sends())
    if (send.next() == v1::Send::EGRESS && send.destination() == v1::Send::PORT &&
        (!usual || send.carries_size() > usual->carries_size()))
      usual = &send;
  return usual;
}

llvm::Error checkConfig(const v1::Config &config) {
  if (llvm::Error error = checkChip(config.chip()))
    return error;
  if (llvm::Error error = validateControlPlane(config.control_plane()))
    return error;
  if (config.entry_parser() >= static_cast<uint32_t>(config.ingress().parsers_size()))
    return llvm::createStringError("the entry parser does not exist");
  for (Gress gress : {Ingress, Egress})
    if (llvm::Error error = checkForm(config, gress))
      return error;
  if (llvm::Error error = checkResources(config))
    return error;
  for (Gress gress : {Ingress, Egress})
    if (llvm::Error error = checkHazards(config, gress))
      return error;
  return llvm::Error::success();
}

llvm::Expected<std::unique_ptr<Program>> loadProgram(v1::Config config) {
  if (llvm::Error error = checkConfig(config))
    return error;
  auto program = std::make_unique<Program>();
  program->config = std::move(config);
  separateRandomStreams(program->config);
  program->timing = timingOf(program->config);
  loadPipeline(*program, Ingress);
  loadPipeline(*program, Egress);
  return program;
}

} // namespace braid::sim
