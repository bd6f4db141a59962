//===- SplitSteps.cpp - Give each effect of a step a step of its own ------===//
//
// A step waits for all that any of its instructions waits for, and holds up all
// that waits for any of them. Apart, each has only its own dependencies.
//
//===----------------------------------------------------------------------===//

#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Effects.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// For each effect, those that must not come before it.
std::vector<SmallVector<unsigned, 2>> findFollowers(ArrayRef<Effect> effects) {
  DenseMap<Attribute, SmallVector<unsigned, 1>> writers;
  for (auto [number, effect] : llvm::enumerate(effects))
    if (effect.write)
      writers[bitsOf(effect.write).field].push_back(number);
  std::vector<SmallVector<unsigned, 2>> followers(effects.size());
  DenseMap<Attribute, unsigned> lastUsers;
  for (auto [number, effect] : llvm::enumerate(effects)) {
    for (const FieldBits &bits : effect.reads)
      for (unsigned writer : writers[bits.field])
        if (writer != number && bitsOf(effects[writer].write).overlaps(bits))
          followers[number].push_back(writer);
    if (effect.instruction && guardOf(effect.instruction))
      if (auto [last, isFirst] = lastUsers.try_emplace(stateObjectOf(effect.instruction), number);
          !isFirst)
        followers[std::exchange(last->second, number)].push_back(number);
  }
  return followers;
}

/// What is left in a cycle, such as a swap, stays in the step, which then comes last.
void splitStep(StepOp step, Job &job, UnitMaker &maker) {
  SmallVector<Effect> effects = effectsOf(*step.getBody());
  if (effects.size() < 2)
    return;
  std::vector<SmallVector<unsigned, 2>> followers = findFollowers(effects);
  std::vector<unsigned> waits(effects.size());
  for (ArrayRef<unsigned> list : followers)
    for (unsigned follower : list)
      ++waits[follower];
  SmallVector<unsigned> order;
  for (auto [number, count] : llvm::enumerate(waits))
    if (count == 0)
      order.push_back(number);

  OpBuilder builder(step);
  Enables enables = Enables::of(step);
  StringRef name = step.getUnitName().contains('/') ? step.getUnitName().split('#').first : "";
  for (size_t next = 0; next < order.size() && next + 1 < effects.size(); ++next) {
    const Effect &effect = effects[order[next]];
    effect.moveTo(*maker.step(builder, effect.loc(), enables, name).getBody());
    ++job.statistics["steps added"];
    for (unsigned follower : followers[order[next]])
      if (--waits[follower] == 0)
        order.push_back(follower);
  }
  eraseUnused(*step.getBody());
}

} // namespace

LogicalResult splitSteps(Job &job) {
  UnitMaker maker(job.program);
  for (Side side : bothSides)
    for (StepOp step : job.program.getControl(side).getOps<StepOp>())
      splitStep(step, job, maker);
  return success();
}

} // namespace braid::pipe
