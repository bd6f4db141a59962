//===- MergeSteps.cpp - Join steps that can share a word ------------------===//
//
// A stage has few instruction words. Steps that run under the same outcomes, and
// that their dependencies allow in the same stage at the earliest, become one.
// So do steps that do the same for different actions of a match. The units are left
// in the order of those stages.
//
//===----------------------------------------------------------------------===//

#include "passes/analysis/DependencyGraph.h"
#include "passes/parallelize/Effects.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"

#include <map>
#include <numeric>

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr size_t maxTwinsTried = 32;

/// Whether the steps do the same thing, for different outcomes of one unit.
bool areTwins(StepOp first, StepOp second) {
  if (first.getAfter().size() != 1 || first.getAfter() != second.getAfter())
    return false;
  ArrayRef<int32_t> outcomes = cast<DenseI32ArrayAttr>(first.getOutcomes()[0]).asArrayRef();
  return llvm::none_of(cast<DenseI32ArrayAttr>(second.getOutcomes()[0]).asArrayRef(),
                       [&](int32_t outcome) { return llvm::is_contained(outcomes, outcome); }) &&
         OperationEquivalence::isRegionEquivalentTo(&first.getWord(), &second.getWord(),
                                                    OperationEquivalence::IgnoreLocations);
}

void addOutcomes(StepOp step, StepOp twin) {
  SmallVector<int32_t> outcomes;
  for (StepOp each : {step, twin})
    llvm::append_range(outcomes, cast<DenseI32ArrayAttr>(each.getOutcomes()[0]).asArrayRef());
  llvm::sort(outcomes);
  Enables().require(step.getAfter().front(), outcomes).applyTo(step);
}

void mergeSteps(ControlOp control, Job &job) {
  if (!llvm::hasNItemsOrMore(control.getOps<StepOp>(), 2))
    return;
  DependencyGraph graph(control, job.chip.shared_state());
  std::vector<unsigned> stages = graph.earliestStages();
  size_t count = stages.size();
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  llvm::sort(order, [&](unsigned a, unsigned b) {
    return std::pair(stages[a], a) < std::pair(stages[b], b);
  });
  std::vector<SmallVector<unsigned, 2>> predecessors(count);
  for (const DependencyGraph::Edge &edge : graph.edges)
    if (stages[edge.from] == stages[edge.to])
      predecessors[edge.to].push_back(edge.from);

  // The unit that holds each unit's code, and the latest step for each stage and list of enables.
  std::vector<unsigned> hosts(count);
  std::map<std::tuple<unsigned, const void *, SmallVector<const void *, 2>>, unsigned> open;
  for (unsigned number : order) {
    Operation *unit = graph.units()[number];
    hosts[number] = number;
    unit->moveBefore(control.getBody(), control.getBody()->end());
    auto step = dyn_cast<StepOp>(unit);
    SmallVector<Effect> effects = step ? effectsOf(*step.getBody()) : SmallVector<Effect>();
    // Hash and stateful units are scarcer than words, so placement keeps its freedom with them.
    if (!step || !llvm::all_of(effects, std::mem_fn(&Effect::runsOnAlu)))
      continue;
    auto parents = llvm::map_to_vector<2>(step.getAfter(), [](Value outcome) -> const void * {
      return outcome.getAsOpaquePointer();
    });
    unsigned &host =
        open.try_emplace({stages[number], step.getOutcomes().getAsOpaquePointer(), parents}, number)
            .first->second;
    if (host == number ||
        llvm::any_of(predecessors[number], [&](unsigned from) { return hosts[from] > host; })) {
      host = number;
      continue;
    }
    for (const Effect &effect : effects)
      effect.moveTo(graph.units()[host]->getRegion(0).front());
    hosts[number] = host;
    step.erase();
    ++job.statistics["steps merged"];
    llvm::append_range(predecessors[host], predecessors[number]);
  }

  DenseMap<std::pair<unsigned, Value>, SmallVector<unsigned>> siblings;
  for (unsigned number : order) {
    auto step = hosts[number] == number ? dyn_cast<StepOp>(*graph.units()[number]) : StepOp();
    if (!step || step.getAfter().size() != 1)
      continue;
    SmallVector<unsigned> &earlier = siblings[{stages[number], step.getAfter().front()}];
    ArrayRef<unsigned> recent = ArrayRef(earlier).take_back(maxTwinsTried);
    const unsigned *twin = llvm::find_if(recent, [&](unsigned other) {
      return llvm::none_of(predecessors[number], [&](unsigned from) { return from > other; }) &&
             areTwins(cast<StepOp>(*graph.units()[other]), step);
    });
    if (twin == recent.end()) {
      earlier.push_back(number);
      continue;
    }
    addOutcomes(cast<StepOp>(*graph.units()[*twin]), step);
    step.erase();
    ++job.statistics["steps shared by outcomes"];
  }
}

} // namespace

LogicalResult mergeSteps(Job &job) {
  for (Side side : bothSides)
    mergeSteps(job.program.getControl(side), job);
  return success();
}

} // namespace braid::pipe
