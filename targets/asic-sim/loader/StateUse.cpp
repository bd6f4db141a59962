//===- StateUse.cpp - Where counters, meters and registers are reached ----===//

#include "targets/asic-sim/loader/StateUse.h"

#include "targets/asic-sim/loader/Checks.h"
#include "targets/asic-sim/loader/Operands.h"

namespace braid::sim {

StateUse findStateUse(const v1::Config &config) {
  StateUse use;
  auto addWord = [&](const v1::Word &word, Site site) {
    for (const v1::Instruction &instruction : word.instructions())
      if (std::optional<v1::StateMemory::Kind> kind = stateKindOf(instruction))
        use[StateObject::of(*kind, instruction)].insert(site);
  };
  for (Gress gress : {Ingress, Egress}) {
    for (const v1::ParserState &state : pipelineOf(config, gress).states())
      addWord(state.word(), {gress, Site::parser});
    for (const v1::Unit &unit : pipelineOf(config, gress).units()) {
      for (const v1::Word *word : wordsOf(unit))
        addWord(*word, {gress, unit.stage()});
      if (!unit.has_match())
        continue;
      const v1::Table &table = config.control_plane().tables(unit.match().table());
      if (table.has_profile())
        use[{v1::StateMemory::PROFILE, table.profile()}].insert({gress, unit.stage()});
    }
  }
  return use;
}

bool isShared(StateObject object, const std::set<Site> &sites) {
  // Packets never read a counter, and never write a profile.
  return (object.kind == v1::StateMemory::REGISTER || object.kind == v1::StateMemory::METER) &&
         (sites.size() > 1 || sites.begin()->stage == Site::parser);
}

} // namespace braid::sim
