//===- DependencyGraph.cpp - The order in which units must be placed ------===//

#include "passes/analysis/DependencyGraph.h"

#include "passes/analysis/Bank.h"
#include "passes/analysis/Instructions.h"
#include "proto/ChipGeometry.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// A run of bits of a field or of a container.
struct Run {
  unsigned low = 0;
  unsigned end = 0;

  bool overlaps(Run other) const { return low < other.end && other.low < end; }
  bool covers(Run other) const { return low <= other.low && other.end <= end; }
};

struct Access {
  unsigned site = 0;
  StringAttr field;
  Run bits;
  Operation *op = nullptr;
  /// So many of the first writes and reads of its storage are known to come before its unit.
  size_t writesBefore = 0;
  size_t readsBefore = 0;
  /// A write that always runs has replaced all that it touched.
  bool isHidden = false;
};

/// Of the edges that others imply, those from the latest few accesses are kept, for people.
constexpr size_t accessesAlwaysSeen = 8;

/// A container or, before there are any, a field.
struct Storage {
  std::vector<Access> reads;
  std::vector<Access> writes;
};

class GraphBuilder {
public:
  GraphBuilder(ControlOp control, const UnitExclusion &exclusion, DependencyGraph &graph,
               std::vector<DependencyGraph::Link> *links)
      : exclusion(exclusion), graph(graph), links(links), side(control.getSide()),
        edgeFrom(exclusion.units.size(), noEdge) {
    for (FieldOp field : control->getParentOfType<ProgramOp>().getOps<FieldOp>())
      fields[field.getSymNameAttr()] = {field, unsigned(fields.size())};
    wholeFields.resize(fields.size());
  }

  void addUnit(unsigned number);

  /// For each register and meter, the units that reach it.
  llvm::MapVector<StringAttr, SmallVector<unsigned>> stateUsers;

private:
  static constexpr size_t noEdge = ~size_t(0);

  void forEachRun(StringAttr field, Run bits, function_ref<void(Storage &, Run)> visit);
  void addOp(Operation *op);
  void addRead(Value value, Run bits, DependencyKind kind);
  void addWrite(WriteOp write);
  void addStateUse(Operation *op);
  void addEdge(unsigned from, DependencyKind kind, StringAttr cause, StringAttr other = {});
  void orderAfter(ArrayRef<Access> list, Access &current, size_t &implied, DependencyKind kind,
                  function_ref<bool(const Access &)> conflicts);

  const UnitExclusion &exclusion;
  DependencyGraph &graph;
  std::vector<DependencyGraph::Link> *links;
  Side side;
  DenseMap<StringAttr, std::pair<FieldOp, unsigned>> fields;
  std::vector<Storage> wholeFields;
  std::vector<Storage> containers;
  /// The uses of each register, meter or digest, or (under null) the log.
  DenseMap<StringAttr, std::vector<Access>> stateUses;
  /// For each unit, the index of its latest edge.
  std::vector<size_t> edgeFrom;
  unsigned unit = 0;
  unsigned site = 0;
  Operation *user = nullptr;
};

void GraphBuilder::forEachRun(StringAttr name, Run bits, function_ref<void(Storage &, Run)> visit) {
  auto [field, number] = fields.at(name);
  DenseI32ArrayAttr slices = field.getSlices(side);
  if (!slices)
    return visit(wholeFields[number], bits);
  unsigned end = field.getWidth();
  for (ArrayRef<int32_t> rest = slices.asArrayRef(); !rest.empty(); rest = rest.drop_front(3)) {
    unsigned container = rest[0];
    unsigned low = end - rest[2];
    if (bits.overlaps({low, end})) {
      if (container >= containers.size())
        containers.resize(container + 1);
      visit(containers[container],
            {std::max(bits.low, low) - low + rest[1], std::min(bits.end, end) - low + rest[1]});
    }
    end = low;
  }
}

void GraphBuilder::addEdge(unsigned from, DependencyKind kind, StringAttr cause, StringAttr other) {
  DependencyGraph::Edge edge = {from, unit, kind, cause, other == cause ? StringAttr() : other};
  size_t &latest = edgeFrom[from];
  if (latest == noEdge || graph.edges[latest].to != unit) {
    latest = graph.edges.size();
    graph.edges.push_back(edge);
  } else if (DependencyGraph::Edge &known = graph.edges[latest];
             kind < known.kind || (kind == known.kind && known.sharer && !edge.sharer)) {
    known = edge;
  }
}

/// Adds an edge from each access in the list that conflicts, from the latest back, until the rest
/// are implied. `implied` is the count of `current` that goes with the list.
void GraphBuilder::orderAfter(ArrayRef<Access> list, Access &current, size_t &implied,
                              DependencyKind kind, function_ref<bool(const Access &)> conflicts) {
  size_t firstUnordered = list.size();
  for (size_t at = list.size();
       at != 0 && (at > implied || at + accessesAlwaysSeen > list.size());) {
    const Access &earlier = list[--at];
    unsigned from = exclusion.unitOfSite(earlier.site);
    if (from == unit || earlier.isHidden)
      continue;
    if (!conflicts(earlier) || exclusion.excludedBy(site)[earlier.site]) {
      firstUnordered = at >= implied ? at : firstUnordered;
      continue;
    }
    addEdge(from, kind, current.field, earlier.field);
    if (links)
      links->push_back({from, unit, earlier.op, user, kind <= DependencyKind::Action});
    current.writesBefore = std::max(current.writesBefore, earlier.writesBefore);
    current.readsBefore = std::max(current.readsBefore, earlier.readsBefore);
  }
  implied = std::max(implied, firstUnordered);
}

void GraphBuilder::addRead(Value value, Run bits, DependencyKind kind) {
  Operation *op = value.getDefiningOp();
  if (auto read = dyn_cast_or_null<ReadOp>(op)) {
    StringAttr field = read.getFieldAttr().getAttr();
    forEachRun(field, bits, [&](Storage &storage, Run run) {
      // What another field left in these bits is never what the read is for. But the parts of a
      // table must all see one key.
      bool isKey = op->getParentRegion()->getRegionNumber() == 0 && isa<MatchOp>(op->getParentOp());
      Access probe{site, field, run};
      orderAfter(storage.writes, probe, probe.writesBefore, kind, [&](const Access &write) {
        return (write.field == field || isKey) && write.bits.overlaps(run);
      });
      storage.reads.push_back({site, field, run, user});
    });
  } else if (op && isWiring(op)) {
    unsigned offset = isa<SliceOp>(op) ? cast<SliceOp>(op).getLow() : 0;
    Run wanted = {bits.low + offset, bits.end + offset};
    unsigned low = 0;
    for (Value input : llvm::reverse(op->getOperands())) {
      unsigned end = low + widthOf(input);
      if (wanted.overlaps({low, end}))
        addRead(input, {std::max(wanted.low, low) - low, std::min(wanted.end, end) - low}, kind);
      low = end;
    }
  }
}

void GraphBuilder::addWrite(WriteOp write) {
  StringAttr field = write.getFieldAttr().getAttr();
  Run bits = {write.getLow(), write.getLow() + widthOf(write.getValue())};
  auto step = dyn_cast<StepOp>(write->getParentOp());
  bool alwaysRuns = step && step.getAfter().empty();
  bool isMapped = fields.at(field).first.getSlices(side) != nullptr;
  forEachRun(field, bits, [&](Storage &storage, Run run) {
    Access current{site, field, run, user};
    orderAfter(storage.writes, current, current.writesBefore, DependencyKind::Action,
               [&](const Access &earlier) { return isMapped || earlier.bits.overlaps(run); });
    // All that follows waits for this write, and so for what it has waited for.
    auto hide = [&](MutableArrayRef<Access> list) {
      for (Access &earlier : list.take_back(accessesAlwaysSeen))
        earlier.isHidden |= earlier.field == field && run.covers(earlier.bits);
    };
    orderAfter(storage.reads, current, current.readsBefore, DependencyKind::ReverseMatch,
               [&](const Access &earlier) { return earlier.bits.overlaps(run); });
    if (alwaysRuns) {
      hide(storage.writes);
      hide(storage.reads);
    }
    storage.writes.push_back(current);
  });
}

void GraphBuilder::addStateUse(Operation *op) {
  // Counts add up to the same in any order.
  FlatSymbolRefAttr symbol = stateObjectOf(op);
  if (isa<CountOp>(op) || (!symbol && !isa<LogOp>(op)))
    return;
  StringAttr object = symbol ? symbol.getAttr() : StringAttr();
  if (std::optional<Bank> bank = symbol ? bankOf(op) : std::nullopt)
    object = StringAttr::get(op->getContext(), symbol.getValue() + "/bank" + Twine(bank->number));
  std::vector<Access> &uses = stateUses[object];
  Access current{site, object, {}, user};
  orderAfter(uses, current, current.writesBefore, DependencyKind::Successor,
             [](const Access &) { return true; });
  uses.push_back(current);
  if (isa<NotifyOp, LogOp>(op))
    return;
  SmallVector<unsigned> &users = stateUsers[object];
  if (users.empty() || users.back() != unit)
    users.push_back(unit);
}

void GraphBuilder::addOp(Operation *op) {
  if (isWiring(op) || (op->getNumOperands() == 0 && !isa<LogOp, NotifyOp>(op)))
    return;
  user = isa<RegisterUpdateOp>(op->getParentOp()) ? op->getParentOp() : op;
  std::optional<Opcode> opcode = opcodeOf(op);
  bool onAlu = isa<StepOp, MatchOp>(op->getParentOp()) &&
               (opcode ? runsOnAlu(opcode->code) : isa<WriteOp>(op));
  for (Value operand : op->getOperands())
    addRead(operand, {0, widthOf(operand)}, onAlu ? DependencyKind::Action : DependencyKind::Match);
  if (auto write = dyn_cast<WriteOp>(op))
    addWrite(write);
  else
    addStateUse(op);
}

void GraphBuilder::addUnit(unsigned number) {
  unit = number;
  UnitInterface op = exclusion.units[unit];
  for (Value outcome : op.getAfter())
    addEdge(exclusion.numberOf(outcome.getDefiningOp()), DependencyKind::Successor, {});
  for (Region &region : op->getRegions()) {
    site = exclusion.siteOf(unit, region.getRegionNumber());
    region.walk([&](Operation *inner) { addOp(inner); });
  }
}

} // namespace

StringRef stringifyDependencyKind(DependencyKind kind) {
  constexpr llvm::StringLiteral names[] = {"match", "action", "successor", "reverse-match"};
  return names[size_t(kind)];
}

std::string DependencyGraph::Edge::describeCause() const {
  if (!sharer)
    return cause ? cause.str() : "";
  return (cause.getValue() + ", which shares a container with " + sharer.getValue()).str();
}

DependencyGraph::DependencyGraph(ControlOp control, bool sharesState, std::vector<Link> *links)
    : exclusion(control) {
  GraphBuilder builder(control, exclusion, *this, links);
  for (unsigned unit = 0; unit < units().size(); ++unit)
    builder.addUnit(unit);
  if (!sharesState)
    for (auto &[object, users] : builder.stateUsers)
      if (users.size() > 1)
        groups.push_back({object, std::move(users)});
}

std::vector<unsigned> DependencyGraph::earliestStages() const {
  std::vector<unsigned> stages(units().size());
  for (const Edge &edge : edges)
    stages[edge.to] = std::max(stages[edge.to], stages[edge.from] + edge.needsLaterStage());
  return stages;
}

} // namespace braid::pipe
