//===- Verifier.cpp - Check a solution against its problem ----------------===//
//
// Reads only the two messages. It uses nothing that a placer uses, not even `Model`, so that a
// mistake there cannot hide here.
//
//===----------------------------------------------------------------------===//

#include "placement/Verifier.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/Twine.h"
#include "llvm/Support/MathExtras.h"

#include <algorithm>
#include <vector>

using llvm::Error;
using llvm::StringRef;
using llvm::Twine;

namespace braid::placement {
namespace {

using Parts = llvm::ArrayRef<const Solution::Part *>;

Error broken(const Twine &message) { return llvm::createStringError(message); }

std::string because(const std::string &cause) { return cause.empty() ? "" : " (" + cause + ")"; }

class Verifier {
public:
  Verifier(const Problem &problem, const Solution &solution)
      : problem(problem), chip(problem.chip()), solution(solution) {}

  llvm::Expected<Measures> run() {
    for (auto [index, resource] : llvm::enumerate(chip.resources()))
      resources[resource.name()] = index;
    placed.reserve(problem.tables_size());
    for (const Problem::Table &table : problem.tables())
      placed[table.name()] = {
          &table, pipelines.try_emplace(table.pipeline(), pipelines.size()).first->second};
    for (auto step : {&Verifier::checkTables, &Verifier::checkCapacities,
                      &Verifier::checkDependencies, &Verifier::checkGroups})
      if (Error error = (this->*step)())
        return error;
    if (solution.stages() != measures.stages)
      return broken("the solution claims " + Twine(solution.stages()) + " stages and uses " +
                    Twine(measures.stages));
    measureLatency();
    return measures;
  }

private:
  struct Placed {
    const Problem::Table *table = nullptr;
    unsigned pipeline = 0;
    bool seen = false;
    uint32_t first = 0;
    uint32_t last = 0;
  };

  /// In `pipeline`, stage `to` starts at least `cycles` after stage `from`.
  struct Wait {
    unsigned pipeline;
    uint32_t from, to, cycles;
  };

  Error checkTables();
  Error checkParts(Placed &place, const Solution::Table &given);
  llvm::Expected<uint64_t> chargeStage(const Problem::Table &table, Parts parts);
  Error checkCapacities();
  Error checkDependencies();
  Error checkGroups();
  void measureLatency();

  void charge(uint32_t stage, StringRef resource, uint64_t amount) {
    uint64_t &total = used[stage * resources.size() + resources.lookup(resource)];
    total = llvm::SaturatingAdd(total, amount);
  }
  void charge(uint32_t stage, const google::protobuf::RepeatedPtrField<Problem::Demand> &demands) {
    for (const Problem::Demand &demand : demands)
      charge(stage, demand.resource(), demand.amount());
  }
  void drawPower(StringRef memory, double blocks) {
    measures.watts += blocks * chip.resources(resources.lookup(memory)).block_watts();
  }

  const Problem &problem;
  const Problem::Chip &chip;
  const Solution &solution;
  llvm::DenseMap<StringRef, int> resources;
  llvm::DenseMap<StringRef, unsigned> pipelines;
  llvm::DenseMap<StringRef, Placed> placed;
  /// By stage, then by resource.
  std::vector<uint64_t> used;
  std::vector<Wait> waits;
  Measures measures;
};

Error Verifier::checkTables() {
  for (const Solution::Table &given : solution.tables()) {
    auto found = placed.find(given.name());
    if (found == placed.end())
      return broken("the problem has no table `" + given.name() + "`");
    if (std::exchange(found->second.seen, true))
      return broken("table `" + given.name() + "` is listed twice");
    if (Error error = checkParts(found->second, given))
      return broken("table `" + given.name() + "` " + toString(std::move(error)));
  }
  for (const Problem::Table &table : problem.tables())
    if (!placed[table.name()].seen)
      return broken("table `" + table.name() + "` is not placed");
  return Error::success();
}

Error Verifier::checkParts(Placed &place, const Solution::Table &given) {
  const Problem::Table &table = *place.table;
  if (given.parts().empty())
    return broken("is not placed");
  llvm::SmallVector<const Solution::Part *> parts(given.parts().pointer_begin(),
                                                  given.parts().pointer_end());
  llvm::sort(parts, [](const Solution::Part *a, const Solution::Part *b) {
    return std::pair(a->stage(), StringRef(a->memory())) <
           std::pair(b->stage(), StringRef(b->memory()));
  });
  place.first = parts.front()->stage();
  place.last = parts.back()->stage();
  if (place.last >= chip.stages())
    return broken("has a part in stage " + Twine(place.last) + ", and the chip's last is " +
                  Twine(chip.stages() - 1));
  if (place.first != place.last && (!table.splittable() || table.shapes().empty()))
    return broken("cannot be split, and has parts in stages " + Twine(place.first) + " and " +
                  Twine(place.last));
  measures.stages = std::max(measures.stages, place.last + 1);
  used.resize(size_t{measures.stages} * resources.size());

  uint64_t slots = 0;
  for (Parts rest = parts; !rest.empty();) {
    uint32_t stage = rest.front()->stage();
    Parts here =
        rest.take_while([&](const Solution::Part *part) { return part->stage() == stage; });
    llvm::Expected<uint64_t> held = chargeStage(table, here);
    if (!held)
      return held.takeError();
    slots = llvm::SaturatingAdd(slots, *held);
    rest = rest.drop_front(here.size());
  }
  charge(place.last, table.last_stage_demands());
  if (!table.shapes().empty() && slots < table.entries())
    return broken("has room for " + Twine(slots) + " of its " + Twine(table.entries()) +
                  " entries");
  return Error::success();
}

/// Returns how many entries the parts of one stage hold.
llvm::Expected<uint64_t> Verifier::chargeStage(const Problem::Table &table, Parts parts) {
  uint32_t stage = parts.front()->stage();
  charge(stage, table.demands());
  if (table.shapes().empty()) {
    if (parts.size() > 1 || !parts[0]->memory().empty() || parts[0]->unit_blocks() ||
        parts[0]->units())
      return broken("uses no memory, so it must have one part that gives only a stage");
    return 0;
  }
  uint64_t slots = 0;
  const Solution::Part *previous = nullptr;
  for (const Solution::Part *part : parts) {
    if (previous && previous->memory() == part->memory())
      return broken("has two parts in `" + part->memory() + "` of stage " + Twine(stage));
    previous = part;
    auto shape = llvm::find_if(table.shapes(), [&](const Problem::Shape &candidate) {
      return candidate.memory() == part->memory() && candidate.unit_blocks() == part->unit_blocks();
    });
    if (shape == table.shapes().end())
      return broken("has no shape of " + Twine(part->unit_blocks()) + " blocks in `" +
                    part->memory() + "`");
    uint64_t units = part->units();
    if (uint32_t least = std::max(shape->min_units(), 1U); units < least)
      return broken("has a part of " + Twine(units) + " units in stage " + Twine(stage) +
                    ", and its shape needs at least " + Twine(least));
    if (shape->max_units() && units > shape->max_units())
      return broken("has a part of " + Twine(units) + " units in stage " + Twine(stage) +
                    ", and its shape allows at most " + Twine(shape->max_units()));
    charge(stage, shape->memory(), units * shape->unit_blocks());
    charge(stage, shape->demands());
    drawPower(shape->memory(),
              shape->active_blocks() + part->units() * shape->active_blocks_per_unit());
    slots = llvm::SaturatingAdd(slots, units * shape->unit_entries());
  }
  for (const Problem::Storage &storage : table.storage()) {
    uint64_t units = llvm::divideCeil(slots, uint64_t{storage.unit_words()});
    charge(stage, storage.memory(),
           llvm::SaturatingMultiply<uint64_t>(units, storage.unit_blocks()));
    drawPower(storage.memory(), storage.unit_blocks());
  }
  return slots;
}

Error Verifier::checkCapacities() {
  for (auto [index, total] : llvm::enumerate(used)) {
    const Problem::Resource &resource = chip.resources(static_cast<int>(index % resources.size()));
    if (total > resource.capacity())
      return broken("stage " + Twine(index / resources.size()) + " uses " + Twine(total) + " of `" +
                    resource.name() + "`, and has " + Twine(resource.capacity()));
  }
  return Error::success();
}

Error Verifier::checkDependencies() {
  for (const Problem::Dependency &dependency : problem.dependencies()) {
    const Placed &from = placed[dependency.from()], &to = placed[dependency.to()];
    bool isMatch = dependency.kind() == Problem::Dependency::MATCH;
    bool isAction = dependency.kind() == Problem::Dependency::ACTION;
    bool isSuccessor = dependency.kind() == Problem::Dependency::SUCCESSOR;
    if (to.first < from.last + (isMatch || isAction)) {
      StringRef kind = isMatch       ? "match"
                       : isAction    ? "action"
                       : isSuccessor ? "successor"
                                     : "reverse-match";
      return broken("the " + kind + " dependency `" + dependency.from() + "` -> `" +
                    dependency.to() + "`" + because(dependency.cause()) +
                    " is broken: the first ends in stage " + Twine(from.last) +
                    " and the second starts in stage " + Twine(to.first));
    }
    if ((isMatch || isAction) && from.pipeline == to.pipeline)
      waits.push_back({to.pipeline, from.last, to.first,
                       isMatch ? chip.delays().match() : chip.delays().action()});
  }
  return Error::success();
}

Error Verifier::checkGroups() {
  for (const Problem::Group &group : problem.groups())
    for (const std::string &name : group.tables()) {
      uint32_t expected = placed[group.tables(0)].last, actual = placed[name].last;
      if (actual != expected)
        return broken("tables `" + group.tables(0) + "` and `" + name +
                      "` must end in the same stage" + because(group.cause()) + ", and end in " +
                      Twine(expected) + " and " + Twine(actual));
    }
  return Error::success();
}

void Verifier::measureLatency() {
  std::vector<llvm::SmallVector<const Wait *, 0>> waitsAt(measures.stages);
  for (const Wait &wait : waits)
    waitsAt[wait.to].push_back(&wait);
  std::vector<uint32_t> lastUsed(pipelines.size()), start(measures.stages);
  for (const auto &[name, place] : placed)
    lastUsed[place.pipeline] = std::max(lastUsed[place.pipeline], place.last);

  for (auto [pipeline, last] : llvm::enumerate(lastUsed)) {
    for (uint32_t stage = 1; stage <= last; ++stage) {
      start[stage] = start[stage - 1] + chip.delays().other();
      for (const Wait *wait : waitsAt[stage])
        if (wait->pipeline == pipeline)
          start[stage] = std::max(start[stage], start[wait->from] + wait->cycles);
    }
    uint32_t stagesLeft = chip.exits_early() ? 0 : chip.stages() - 1 - last;
    measures.latency += start[last] + stagesLeft * chip.delays().other() + chip.delays().exit();
  }
}

} // namespace

llvm::Expected<Measures> verify(const Problem &problem, const Solution &solution) {
  return Verifier(problem, solution).run();
}

} // namespace braid::placement
