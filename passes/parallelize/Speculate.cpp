//===- Speculate.cpp - Run units before it is known that they are needed --===//
//
// A unit whose writes only its own branch can see does no harm if it runs for other
// packets too. So it need not wait for a late gateway, and neither need the chain
// that follows it in the branch. This is done where it shortens the critical path.
//
//===----------------------------------------------------------------------===//

#include "passes/parallelize/CriticalPath.h"
#include "passes/parallelize/Effects.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr unsigned maxRounds = 8;

/// Whether `unit` runs only if `parent` had one of `outcomes`.
bool waitsFor(UnitInterface unit, Value parent, ArrayRef<int32_t> outcomes) {
  llvm::SmallSetVector<Operation *, 8> ancestors;
  ancestors.insert(unit);
  for (size_t next = 0; next < ancestors.size(); ++next) {
    Enables enables = Enables::of(ancestors[next]);
    for (auto [outcome, listed] : llvm::zip_equal(enables.units, enables.outcomes)) {
      if (outcome == parent &&
          llvm::all_of(cast<DenseI32ArrayAttr>(listed).asArrayRef(),
                       [&](int32_t each) { return llvm::is_contained(outcomes, each); }))
        return true;
      ancestors.insert(outcome.getDefiningOp());
    }
  }
  return false;
}

class Speculator {
public:
  Speculator(Job &job, Side side) : job(job), control(job.program.getControl(side)) {}
  void run();

private:
  void findReaders();
  bool isHarmless(UnitInterface unit, Value parent, ArrayRef<int32_t> outcomes);
  bool speculate(UnitInterface unit, Value parent);
  bool runRound(const DependencyGraph &graph, const CriticalPath &path);

  Job &job;
  ControlOp control;
  /// The fields that can be seen after the control, and the tables that note each hit.
  DenseSet<Attribute> exposed;
  DenseMap<Attribute, SmallVector<Operation *, 2>> readers;
  bool knowsReaders = false;
  /// The enables that units had when the depth was last lowered.
  SmallVector<std::pair<Operation *, Enables>> undo;
  unsigned speculated = 0;
};

void Speculator::findReaders() {
  for (Operation &op : *job.program.getBody()) {
    if (auto header = dyn_cast<HeaderOp>(op)) {
      exposed.insert_range(header.getFields());
      exposed.insert_range(ArrayRef<Attribute>{header.getValidAttr(), header.getLengthAttr()});
    } else if (auto table = dyn_cast<TableOp>(op); table && table.getIdleTimeout()) {
      exposed.insert(FlatSymbolRefAttr::get(table.getSymNameAttr()));
    }
  }
  job.program.getDeparser(control.getSide()).walk([&](Operation *op) {
    if (auto read = dyn_cast<ReadOp>(op))
      exposed.insert(read.getFieldAttr());
    else if (auto send = dyn_cast<SendOp>(op))
      exposed.insert_range(send.getKeptFields());
  });
  for (Operation &unit : *control.getBody())
    unit.walk([&](ReadOp read) { readers[read.getFieldAttr()].push_back(&unit); });
}

bool Speculator::isHarmless(UnitInterface unit, Value parent, ArrayRef<int32_t> outcomes) {
  if (!std::exchange(knowsReaders, true))
    findReaders();
  if (auto match = dyn_cast<MatchOp>(*unit); match && exposed.contains(match.getTableAttr()))
    return false;
  WalkResult result = unit->walk([&](Operation *op) {
    auto write = dyn_cast<WriteOp>(op);
    bool isSeen = write && (exposed.contains(write.getFieldAttr()) ||
                            llvm::any_of(readers[write.getFieldAttr()], [&](Operation *reader) {
                              return unit->isBeforeInBlock(reader) &&
                                     !waitsFor(cast<UnitInterface>(reader), parent, outcomes);
                            }));
    return isSeen || guardOf(op) ? WalkResult::interrupt() : WalkResult::advance();
  });
  return !result.wasInterrupted();
}

/// The unit waits for what `parent` waits for, and those that wait for it wait for `parent` too.
bool Speculator::speculate(UnitInterface unit, Value parent) {
  Enables before = Enables::of(unit);
  size_t index = llvm::find(before.units, parent) - before.units.begin();
  ArrayRef<int32_t> outcomes = cast<DenseI32ArrayAttr>(before.outcomes[index]).asArrayRef();
  if (!isHarmless(unit, parent, outcomes))
    return false;
  Enables after = Enables::of(parent.getDefiningOp());
  for (auto [outcome, listed] : llvm::zip_equal(before.units, before.outcomes))
    if (outcome != parent)
      after.require(outcome, cast<DenseI32ArrayAttr>(listed).asArrayRef());
  undo.emplace_back(unit, before);
  after.applyTo(unit);
  for (Operation *follower : llvm::to_vector(unit->getUsers())) {
    undo.emplace_back(follower, Enables::of(follower));
    Enables::of(follower).require(parent, outcomes).applyTo(follower);
  }
  ++speculated;
  return true;
}

bool Speculator::runRound(const DependencyGraph &graph, const CriticalPath &path) {
  // For each unit on the critical path, the edge that alone keeps it in its stage.
  size_t count = graph.units().size();
  std::vector<const DependencyGraph::Edge *> holders(count);
  std::vector<unsigned> holds(count);
  llvm::BitVector feedsPath(count);
  for (const DependencyGraph::Edge &edge : graph.edges) {
    if (path.stages[edge.from] + edge.needsLaterStage() != path.stages[edge.to] ||
        !path.isCritical(edge.to))
      continue;
    holders[edge.to] = &edge;
    ++holds[edge.to];
    if (edge.needsLaterStage())
      feedsPath.set(edge.from);
  }
  bool isChanged = false;
  for (unsigned number : feedsPath.set_bits()) {
    const DependencyGraph::Edge *edge = holders[number];
    if (holds[number] != 1 || edge->kind != DependencyKind::Successor || edge->cause ||
        path.stages[number] == 0)
      continue;
    UnitInterface unit = graph.units()[number];
    Value parent = graph.units()[edge->from]->getResult(0);
    if (llvm::is_contained(unit.getAfter(), parent))
      isChanged |= speculate(unit, parent);
  }
  return isChanged;
}

void Speculator::run() {
  unsigned best = ~0U;
  for (unsigned round = 0;; ++round) {
    DependencyGraph graph(control, job.chip.shared_state());
    CriticalPath path(graph);
    if (path.depth < best) {
      best = path.depth;
      undo.clear();
      if (speculated != 0)
        job.statistics["units speculated"] += std::exchange(speculated, 0);
    }
    if (round == maxRounds || !runRound(graph, path))
      break;
  }
  for (const auto &[unit, enables] : llvm::reverse(undo))
    enables.applyTo(unit);
}

} // namespace

LogicalResult speculate(Job &job) {
  for (Side side : bothSides)
    if (llvm::hasNItemsOrMore(*job.program.getControl(side).getBody(), 4))
      Speculator(job, side).run();
  return success();
}

} // namespace braid::pipe
