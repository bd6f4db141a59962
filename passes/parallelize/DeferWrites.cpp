//===- DeferWrites.cpp - Rename what holds a match back -------------------===//
//
// A match waits for all that any of its actions' instructions waits for. Often the
// culprit is one write, such as of a drop flag that an earlier table also writes,
// and the tables after it are waiting for something else. Such a write moves to a
// step of its own, and the parameters that it needs wait in temporaries.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/CriticalPath.h"
#include "passes/parallelize/Effects.h"
#include "passes/parallelize/Fields.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr unsigned maxRounds = 8;
/// A stage is worth only so much of the PHV, and so many instruction words.
constexpr unsigned maxSavedBits = 48;
constexpr unsigned maxActions = 6;

struct Timing {
  unsigned stage = 0;
  unsigned tail = 0;
};

class WriteDeferrer {
public:
  WriteDeferrer(Job &job, ControlOp control)
      : graph(control, job.chip.shared_state(), &links), path(graph) {
    for (const DependencyGraph::Link &link : links) {
      unsigned &stage = timings[link.later].stage;
      stage = std::max(stage, path.stages[link.from] + link.needsLaterStage);
      unsigned &tail = timings[link.earlier].tail;
      tail = std::max(tail, path.tails[link.to] + link.needsLaterStage);
    }
  }

  /// The effects of each critical match that would better come later.
  SmallVector<std::pair<MatchOp, SmallVector<Effect>>> choose() const;

private:
  Timing timingOf(const Effect &effect) const {
    Timing first = effect.instruction ? timings.lookup(effect.instruction) : Timing();
    Timing second = effect.write ? timings.lookup(effect.write) : Timing();
    return {std::max(first.stage, second.stage), std::max(first.tail, second.tail)};
  }
  SmallVector<Effect> choose(MatchOp match, unsigned unit) const;

  std::vector<DependencyGraph::Link> links;
  DependencyGraph graph;
  CriticalPath path;
  DenseMap<Operation *, Timing> timings;
};

unsigned bitsToSave(const Effect &effect) {
  unsigned bits = 0;
  for (OpOperand *input : effect.inputs())
    for (const Piece &piece : piecesOf(input->get()))
      bits += piece.isConstant() || bitsOf(piece) ? 0 : piece.width;
  return bits;
}

SmallVector<Effect> WriteDeferrer::choose(MatchOp match, unsigned unit) const {
  unsigned stage = path.stages[unit];
  if (timings.lookup(&match.getKey().front().back()).stage == stage ||
      llvm::any_of(match.getAfter(), [&](Value outcome) {
        return path.stages[graph.numberOf(outcome.getDefiningOp())] == stage;
      }))
    return {};
  SmallVector<Effect> late;
  unsigned actions = 0;
  for (Region &action : match.getActions()) {
    SmallVector<Effect> effects = effectsOf(action.front());
    unsigned savedBits = 0;
    size_t before = late.size();
    for (const Effect &effect : effects) {
      Timing timing = timingOf(effect);
      if (timing.stage < stage)
        continue;
      bool losesInput = llvm::any_of(effects, [&](const Effect &other) {
        return timingOf(other).stage < stage && other.overwritesInputOf(effect);
      });
      savedBits += bitsToSave(effect);
      if (timing.tail >= path.tails[unit] || !effect.runsOnAlu() || losesInput ||
          savedBits > maxSavedBits)
        return {};
      late.push_back(effect);
    }
    actions += late.size() > before ? 1 : 0;
  }
  return actions <= maxActions ? late : SmallVector<Effect>();
}

SmallVector<std::pair<MatchOp, SmallVector<Effect>>> WriteDeferrer::choose() const {
  SmallVector<std::pair<MatchOp, SmallVector<Effect>>> chosen;
  for (auto [number, unit] : llvm::enumerate(graph.units()))
    if (auto match = dyn_cast<MatchOp>(*unit); match && path.isCritical(number))
      if (SmallVector<Effect> late = choose(match, number); !late.empty())
        chosen.emplace_back(match, std::move(late));
  return chosen;
}

void defer(MatchOp match, ArrayRef<Effect> late, Fields &fields, UnitMaker &maker) {
  TemporaryPool pool(fields);
  OpBuilder stepBuilder(match->getBlock(), std::next(match->getIterator()));
  while (!late.empty()) {
    Block *word = late.front().word();
    ArrayRef<Effect> own = late.take_while([&](const Effect &each) { return each.word() == word; });
    late = late.drop_front(own.size());
    unsigned action = word->getParent()->getRegionNumber() - 1;
    StepOp step = maker.step(stepBuilder, own.front().loc(), Enables::afterAction(match, action),
                             maker.nameOfAction(match, action));
    pool.startAction();
    for (const Effect &effect : own) {
      auto builder = OpBuilder::atBlockBegin(word);
      Location loc = effect.loc();
      for (OpOperand *input : effect.inputs()) {
        input->set(joinPieces(builder, loc, piecesOf(input->get()), [&](const Piece &piece) {
          std::optional<FieldBits> bits = bitsOf(piece);
          if (!bits) {
            bits = pool.take(loc, piece.width);
            OpBuilder saver(loc.getContext());
            saver.setInsertionPointAfterValue(piece.source);
            Value value = makeSlice(saver, loc, piece.source, piece.low, piece.width);
            saver.setInsertionPointToEnd(word);
            makeWrite(saver, loc, bits->field, value);
          }
          return fields.read(builder, loc, *bits);
        }));
      }
      effect.moveTo(*step.getBody());
    }
    eraseUnused(*word);
  }
}

} // namespace

LogicalResult deferWrites(Job &job) {
  std::optional<Fields> fields;
  std::optional<UnitMaker> maker;
  for (Side side : bothSides) {
    ControlOp control = job.program.getControl(side);
    if (!llvm::hasNItemsOrMore(*control.getBody(), 3))
      continue;
    for (unsigned round = 0; round < maxRounds; ++round) {
      auto chosen = WriteDeferrer(job, control).choose();
      if (chosen.empty())
        break;
      for (auto &[match, late] : chosen) {
        defer(match, late, fields ? *fields : fields.emplace(job.program),
              maker ? *maker : maker.emplace(job.program));
        job.statistics["writes deferred"] += late.size();
      }
    }
  }
  return success();
}

} // namespace braid::pipe
