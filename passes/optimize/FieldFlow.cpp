//===- FieldFlow.cpp - What each field holds at each point of each trip ---===//

#include "passes/optimize/FieldFlow.h"

#include "llvm/ADT/SetVector.h"

#include <set>

using namespace mlir;
using llvm::KnownBits;

namespace braid::pipe {
namespace {

/// A counter in a loop would lose one known bit each time round. After this many changes to a
/// summary, a field that changes again loses them all.
constexpr unsigned changesBeforeWidening = 12;
/// How far into a condition a branch looks for what it implies.
constexpr unsigned maxAssumptionDepth = 8;

KnownBits knownBit(bool canBeZero, bool canBeOne) {
  return canBeZero && canBeOne ? KnownBits(1) : KnownBits::makeConstant(APInt(1, canBeOne));
}

} // namespace

/// Only the fields that a parser's code writes are followed from state to state. Those that it only
/// extracts are unknown throughout, which keeps the cost linear in the number of headers.
struct FieldFlow::ParserRun {
  explicit ParserRun(ParserOp parser) : graph(parser), summaries(graph.end + 1) {}

  StateGraph graph;
  llvm::SetVector<FieldId> followed;
  std::vector<Summary> summaries;
  std::set<unsigned> pending;
};

bool FieldFlow::Summary::join(llvm::function_ref<KnownBits(size_t)> bitsAt, size_t count) {
  bool changed = !std::exchange(isReached, true);
  for (size_t at = 0; at < count; ++at) {
    if (at == bits.size()) {
      bits.push_back(bitsAt(at));
    } else if (KnownBits common = bits[at].intersectWith(bitsAt(at)); common != bits[at]) {
      bits[at] = changes < changesBeforeWidening ? common : KnownBits(common.getBitWidth());
      changed = true;
    }
  }
  return changed;
}

FieldFlow::FieldFlow(const ProgramIndex &index)
    : index(index), tableFacts(index.tables.size()), startSummaries(index.starts.size()) {
  startSummaries[index.entryStart()].join(
      [&](FieldId field) { return KnownBits::makeConstant(APInt(index.widths[field], 0)); },
      index.fields.size());
  isStale[size_t(Side::Ingress)] = true;
  while (isStale[0] || isStale[1])
    for (Side side : bothSides)
      if (std::exchange(isStale[size_t(side)], false))
        runSide(side);
  isSolved = true;
}

bool FieldFlow::isReached(Side side) const {
  return llvm::any_of(llvm::seq(index.starts.size()), [&](size_t start) {
    return index.starts[start].side == side && startSummaries[start].isReached;
  });
}

void FieldFlow::replay(Side side, Visitor newVisitor) {
  visitor = newVisitor;
  runSide(side);
  visitor = nullptr;
}

void FieldFlow::load(const Summary &summary) {
  std::vector<FieldContent> initial;
  initial.reserve(summary.bits.size());
  ++lastVersion;
  for (const KnownBits &bits : summary.bits)
    initial.push_back({.bits = bits, .version = lastVersion});
  contents.reset(std::move(initial));
}

void FieldFlow::runSide(Side side) {
  const ProgramIndex::Pipeline &pipeline = index.pipeline(side);
  Summary parsed;
  for (auto [start, summary] : llvm::zip_equal(index.starts, startSummaries)) {
    if (start.side != side || !summary.isReached)
      continue;
    load(summary);
    for (InputOp input : pipeline.inputs) {
      FieldId field = index.field(input.getFieldAttr());
      write(field, KnownBits(index.widths[field]));
    }
    if (start.parser)
      runParser(start.parser);
    parsed.join([&](FieldId field) { return contents[field].bits; }, index.fields.size());
  }
  load(parsed);
  runBlock(bodyOf(pipeline.control));
  // No value passes from the control to the deparser.
  for (FieldId field = 0; field < index.fields.size(); ++field)
    if (contents[field].value)
      write(field, contents[field].bits);
  runBlock(bodyOf(pipeline.deparser));
}

void FieldFlow::runParser(ParserOp parser) {
  ParserRun run(parser);
  parser.walk([&](WriteOp op) { run.followed.insert(index.field(op.getFieldAttr())); });
  parser.walk([&](ExtractOp op) {
    const HeaderFields &header = index.header(op.getHeaderAttr());
    for (FieldId field : llvm::concat<const FieldId>(header.contents, ArrayRef(header.valid)))
      if (!run.followed.contains(field))
        write(field, KnownBits(index.widths[field]));
  });

  Visitor finalVisitor = std::exchange(visitor, nullptr);
  reach(run, 0);
  while (!run.pending.empty())
    runState(run, run.pending.extract(run.pending.begin()).value());
  visitor = finalVisitor;
  for (unsigned state = 0; visitor && state < run.graph.end; ++state)
    if (run.summaries[state].isReached)
      runState(run, state);

  for (auto [field, bits] : llvm::zip(run.followed, run.summaries[run.graph.end].bits))
    write(field, bits);
}

void FieldFlow::reach(ParserRun &run, unsigned state) {
  if (visitor)
    return;
  Summary &summary = run.summaries[state];
  if (summary.join([&](size_t at) { return contents[run.followed[at]].bits; },
                   run.followed.size()) &&
      state != run.graph.end)
    run.pending.insert(state);
}

std::pair<bool, bool> FieldFlow::matches(CaseOp row, const KnownBits &key) const {
  if (row.getValueSetAttr())
    return {true, false};
  APInt ones = *row.getValue() & *row.getMask();
  APInt zeros = ~*row.getValue() & *row.getMask();
  return {!ones.intersects(key.Zero) && !zeros.intersects(key.One),
          ones.isSubsetOf(key.One) && zeros.isSubsetOf(key.Zero)};
}

void FieldFlow::runState(ParserRun &run, unsigned number) {
  size_t start = contents.mark();
  ++run.summaries[number].changes;
  for (auto [field, bits] : llvm::zip_equal(run.followed, run.summaries[number].bits))
    write(field, bits);
  StateOp state = run.graph.states[number];
  for (Operation &op : *state.getBody()) {
    if (needsPacket(&op))
      reach(run, run.graph.onShort);
    step(&op);
  }

  TransitionOp transition = state.getTransition();
  bool isDecided = false;
  for (CaseOp row : transition.getCases().getOps<CaseOp>()) {
    auto [can, must] = matches(row, values.of(transition.getKey()));
    if (can && !isDecided)
      reach(run, run.graph.find(row.getNextAttr()));
    isDecided |= must;
  }
  if (!isDecided)
    reach(run, run.graph.find(transition.getNextAttr()));
  contents.rollBack(start);
}

void FieldFlow::runBlock(Block &block) {
  for (Operation &op : block)
    step(&op);
}

void FieldFlow::write(FieldId field, KnownBits bits, Value value) {
  contents.set(field, {std::move(bits), value, ++lastVersion});
}

void FieldFlow::noteRead(ReadOp read) {
  const FieldContent &now = contents[index.field(read.getFieldAttr())];
  values.set(read, now.bits);
  readVersions[read] = now.version;
}

bool FieldFlow::isCurrent(ReadOp read) const {
  return readVersions.lookup(read) == contents[index.field(read.getFieldAttr())].version;
}

const std::pair<ApplyOp, APInt> *FieldFlow::findDecidingLookup(FieldId field) const {
  auto found = lookupsByVersion.find({field, contents[field].version});
  return found == lookupsByVersion.end() ? nullptr : &found->second;
}

void FieldFlow::step(Operation *op) {
  if (auto read = dyn_cast<ReadOp>(op))
    noteRead(read);
  else if (isa<HitOp>(op))
    values.set(op->getResult(0), knownBit(runningAction->onMiss, runningAction->onHit));
  else if (op->getNumResults() == 1 && op->getNumRegions() == 0)
    values.update(op->getResult(0));
  if (visitor && !visitor(op))
    return;

  if (auto store = dyn_cast<WriteOp>(op)) {
    FieldId field = index.field(store.getFieldAttr());
    KnownBits bits = contents[field].bits;
    bits.insertBits(values.of(store.getValue()), store.getLow());
    bool isWhole = widthOf(store.getValue()) == index.widths[field];
    write(field, std::move(bits), isWhole ? store.getValue() : Value());
  } else if (auto branch = dyn_cast<scf::IfOp>(op)) {
    runIf(branch);
  } else if (auto apply = dyn_cast<ApplyOp>(op)) {
    runApply(apply);
  } else if (auto extract = dyn_cast<ExtractOp>(op)) {
    const HeaderFields &header = index.header(extract.getHeaderAttr());
    for (FieldId field : header.contents)
      write(field, KnownBits(index.widths[field]));
    write(header.valid, knownBit(false, true));
  } else if (auto update = dyn_cast<RegisterUpdateOp>(op)) {
    runBlock(bodyOf(update));
  } else if (auto send = dyn_cast<SendOp>(op)) {
    runSend(send);
  }
}

void FieldFlow::join(FieldContent &into, const FieldContent &other) {
  into.bits = into.bits.intersectWith(other.bits);
  if (into.value != other.value)
    into.value = nullptr;
  if (into.version != other.version)
    into.version = ++lastVersion;
}

void FieldFlow::assume(Value value, const APInt &bits, unsigned depth) {
  if (depth == maxAssumptionDepth || values.of(value).isConstant())
    return;
  assumptions.emplace_back(value, values.of(value));
  values.set(value, KnownBits::makeConstant(bits));
  Operation *op = value.getDefiningOp();
  if (auto read = dyn_cast_if_present<ReadOp>(op)) {
    FieldId field = index.field(read.getFieldAttr());
    if (isCurrent(read))
      contents.set(field,
                   {KnownBits::makeConstant(bits), contents[field].value, contents[field].version});
  } else if (isa_and_present<arith::AndIOp, arith::OrIOp>(op)) {
    if (isa<arith::AndIOp>(op) ? bits.isAllOnes() : bits.isZero())
      for (Value operand : op->getOperands())
        assume(operand, bits, depth + 1);
  } else if (isa_and_present<arith::XOrIOp, arith::CmpIOp>(op)) {
    KnownBits right = values.of(op->getOperand(1));
    auto comparison = dyn_cast<arith::CmpIOp>(op);
    auto equality = bits.isOne() ? arith::CmpIPredicate::eq : arith::CmpIPredicate::ne;
    if (right.isConstant() && (!comparison || comparison.getPredicate() == equality))
      assume(op->getOperand(0), comparison ? right.One : bits ^ right.One, depth + 1);
  }
}

void FieldFlow::runIf(scf::IfOp op) {
  KnownBits condition = values.of(op.getCondition());
  SmallVector<KnownBits, 1> results;
  auto runArm = [&](unsigned arm) {
    APInt needed(1, arm == 0);
    if (condition.isConstant() && condition.One != needed)
      return false;
    size_t start = assumptions.size();
    assume(op.getCondition(), needed);
    if (Region &region = op->getRegion(arm); !region.empty()) {
      runBlock(region.front());
      for (auto [at, yielded] : llvm::enumerate(region.front().back().getOperands())) {
        if (at == results.size())
          results.push_back(values.of(yielded));
        results[at] = results[at].intersectWith(values.of(yielded));
      }
    }
    for (; assumptions.size() > start; assumptions.pop_back())
      values.set(assumptions.back().first, assumptions.back().second);
    return true;
  };
  contents.branch(2, runArm, [&](auto &into, const auto &other) { join(into, other); });
  for (auto [result, bits] : llvm::zip_equal(op.getResults(), results))
    values.set(result, bits);
}

void FieldFlow::runApply(ApplyOp op) {
  unsigned table = index.tableNumber(op.getTableAttr());
  if (!tableFacts[table])
    tableFacts[table].emplace(index.tables[table]);
  const TableFacts &facts = *tableFacts[table];
  std::optional<KnownBits> chosen;
  auto runAction = [&](unsigned action) {
    runningAction = &facts.actions[action];
    if (!runningAction->canRun())
      return false;
    KnownBits number = KnownBits::makeConstant(APInt(32, action));
    chosen = chosen ? chosen->intersectWith(number) : number;
    Block &body = op.getActions()[action].front();
    for (auto [parameter, bits] : llvm::zip_equal(body.getArguments(), runningAction->parameters))
      values.set(parameter, bits);
    runBlock(body);
    return true;
  };
  size_t start = contents.mark();
  contents.branch(facts.actions.size(), runAction,
                  [&](auto &into, const auto &other) { join(into, other); });
  for (const auto &[field, before] : contents.changesSince(start))
    if (visitor && before.bits.isConstant())
      lookupsByVersion[{field, contents[field].version}] = {op, before.bits.One};
  values.set(op.getHit(), knownBit(true, facts.canHit));
  values.set(op.getAction(), chosen->isConstant() ? *chosen : KnownBits(32));
}

void FieldFlow::runSend(SendOp op) {
  if (isSolved || op.getNext() == Next::Wire)
    return;
  std::vector<KnownBits> carried;
  carried.reserve(index.widths.size());
  for (unsigned width : index.widths)
    carried.push_back(KnownBits::makeConstant(APInt(width, 0)));
  for (Attribute kept : op.getKeptFields())
    carried[index.field(kept)] = contents[index.field(kept)].bits;
  for (auto [field, value] : llvm::zip_equal(op.getSetFields(), op.getValues()))
    carried[index.field(field)] = values.of(value);
  Summary &summary = startSummaries[index.startOf(op)];
  if (summary.join([&](FieldId field) { return carried[field]; }, carried.size())) {
    ++summary.changes;
    isStale[size_t(*op.getNextSide())] = true;
  }
}

} // namespace braid::pipe
