//===- HeaderExclusion.cpp - Headers that no packet has together ----------===//
//
// Starts from every pair being exclusive, and strikes pairs out until nothing
// changes: a guard rules out only the headers that are still exclusive with it.
//
//===----------------------------------------------------------------------===//

#include "passes/optimize/HeaderExclusion.h"

#include "dialects/pipe/Bits.h"

#include "llvm/ADT/DenseSet.h"

using namespace mlir;
using llvm::BitVector;

namespace braid::pipe {
namespace {

constexpr unsigned maxConditionDepth = 10;

/// What is sure about the headers, in any trip that reaches some point.
struct Guard {
  /// Never occupied in that trip.
  BitVector absent;
  /// Valid at some time in that trip.
  BitVector valid;

  Guard &operator|=(const Guard &other) {
    absent |= other.absent;
    valid |= other.valid;
    return *this;
  }
  Guard &operator&=(const Guard &other) {
    absent &= other.absent;
    valid &= other.valid;
    return *this;
  }
};

} // namespace

class HeaderExclusion::Solver {
public:
  Solver(HeaderExclusion &result, Side side, const DenseMap<FieldId, unsigned> &validBits)
      : result(result), index(result.index), side(side), facts(result.sides[size_t(side)]),
        validBits(validBits), none(index.headers.size()) {}

  void run() {
    for (const TripStart &start : index.starts)
      if (start.side == side && start.parser)
        runParser(start.parser);
    runBlock(bodyOf(index.pipeline(side).control), {none, none});
    runBlock(bodyOf(index.pipeline(side).deparser), {none, none});
    for (InputOp input : index.pipeline(side).inputs)
      write(index.field(input.getFieldAttr()), {none, none});
  }

private:
  void runParser(ParserOp parser);
  void runBlock(Block &block, Guard guard);
  void runOp(Operation *op, const Guard &guard);
  void runUnit(UnitInterface unit);
  void runSend(SendOp send, const Guard &guard);
  Guard implied(Value condition, bool holds, unsigned depth = 0);
  Guard guardOfUse(Value value, unsigned depth = 0);
  void read(FieldId field, const Guard &guard);
  void write(FieldId field, const Guard &guard);
  static void occupy(SideFacts &facts, unsigned header, const BitVector &absent);

  Guard havingValid(unsigned header) const {
    return {facts.exclusive[header], BitVector(none).set(header)};
  }

  HeaderExclusion &result;
  const ProgramIndex &index;
  Side side;
  SideFacts &facts;
  const DenseMap<FieldId, unsigned> &validBits;
  BitVector none;
  DenseMap<Operation *, Guard> unitGuards;
};

void HeaderExclusion::Solver::occupy(SideFacts &facts, unsigned header, const BitVector &absent) {
  if (!facts.exclusive[header].test(absent))
    return;
  BitVector lost = facts.exclusive[header];
  lost.reset(absent);
  facts.exclusive[header] &= absent;
  for (unsigned other : lost.set_bits())
    facts.exclusive[other].reset(header);
}

void HeaderExclusion::Solver::read(FieldId field, const Guard &guard) {
  if (result.owners[field] != noHeader)
    facts.absentAtReads[field] &= guard.absent;
  facts.mattersInvalid.set(field);
}

void HeaderExclusion::Solver::write(FieldId field, const Guard &guard) {
  unsigned header = result.owners[field];
  if (auto found = validBits.find(field); found != validBits.end()) {
    header = found->second;
    for (FieldId member : index.headers[header].contents)
      facts.mattersInvalid.set(member);
  }
  if (header == noHeader)
    return;
  occupy(facts, header, guard.absent);
  if (!guard.valid[header])
    facts.outlivesValidity.set(field);
}

Guard HeaderExclusion::Solver::implied(Value condition, bool holds, unsigned depth) {
  Operation *op = condition.getDefiningOp();
  if (!op || depth == maxConditionDepth || widthOf(condition) != 1)
    return {none, none};
  if (auto bit = dyn_cast<ReadOp>(op)) {
    auto found = validBits.find(index.field(bit.getFieldAttr()));
    return holds && found != validBits.end() ? havingValid(found->second) : Guard{none, none};
  }
  if (isa<arith::AndIOp, arith::OrIOp>(op)) {
    Guard guard = implied(op->getOperand(0), holds, depth + 1);
    Guard other = implied(op->getOperand(1), holds, depth + 1);
    return isa<arith::AndIOp>(op) == holds ? guard |= other : guard &= other;
  }
  auto comparison = dyn_cast<arith::CmpIOp>(op);
  if (isa<arith::XOrIOp>(op) ||
      (comparison && comparison.getPredicate() <= arith::CmpIPredicate::ne)) {
    bool differs = holds != (comparison && comparison.getPredicate() == arith::CmpIPredicate::eq);
    if (std::optional<APInt> constant = constantOf(op->getOperand(1)))
      return implied(op->getOperand(0), constant->isOne() != differs, depth + 1);
  }
  return {none, none};
}

/// In `valid && field == 1` the field matters only when the header is valid.
Guard HeaderExclusion::Solver::guardOfUse(Value value, unsigned depth) {
  if (depth == maxConditionDepth || !value.hasOneUse())
    return {none, none};
  OpOperand &use = *value.use_begin();
  Operation *user = use.getOwner();
  if (user->getNumResults() != 1 || user->getNumRegions() != 0 || !isMemoryEffectFree(user))
    return {none, none};
  Guard guard = guardOfUse(user->getResult(0), depth + 1);
  if (isa<arith::AndIOp, arith::OrIOp>(user))
    guard |= implied(user->getOperand(1 - use.getOperandNumber()), isa<arith::AndIOp>(user));
  if (isa<arith::SelectOp>(user) && use.getOperandNumber() != 0)
    guard |= implied(user->getOperand(0), use.getOperandNumber() == 1);
  return guard;
}

void HeaderExclusion::Solver::runParser(ParserOp parser) {
  StateGraph graph(parser);
  // The headers that some path, and that every path, has extracted before each state.
  std::vector<BitVector> may(graph.end + 1, none);
  std::vector<BitVector> must(graph.end + 1, BitVector(none).set());
  must[0] = none;
  for (bool changed = true; std::exchange(changed, false);) {
    for (auto [number, state] : llvm::enumerate(graph.states)) {
      BitVector extracted = none;
      for (ExtractOp extract : state.getOps<ExtractOp>())
        extracted.set(index.headerNumber(extract.getHeaderAttr()));
      for (unsigned next : graph.successors(number)) {
        BitVector possible = BitVector(may[number]) |= extracted;
        BitVector certain = BitVector(must[number]) |= next == graph.onShort ? none : extracted;
        changed |= next <= number && (possible.test(may[next]) || must[next].test(certain));
        may[next] |= possible;
        must[next] &= certain;
      }
    }
  }

  for (auto [number, state] : llvm::enumerate(graph.states)) {
    Guard guard{none, none};
    for (unsigned header : must[number].set_bits())
      guard |= havingValid(header);
    for (Operation &op : *state.getBody()) {
      if (auto extract = dyn_cast<ExtractOp>(op)) {
        unsigned header = index.headerNumber(extract.getHeaderAttr());
        occupy(facts, header, BitVector(may[number].set(header)).flip());
        guard |= havingValid(header);
      } else {
        runOp(&op, guard);
      }
    }
  }
}

void HeaderExclusion::Solver::runBlock(Block &block, Guard guard) {
  // Fields that are filled in along with their valid bit are not left behind without it.
  for (WriteOp store : block.getOps<WriteOp>())
    if (auto found = validBits.find(index.field(store.getFieldAttr())); found != validBits.end())
      guard.valid.set(found->second);
  for (Operation &op : block)
    runOp(&op, guard);
}

void HeaderExclusion::Solver::runOp(Operation *op, const Guard &guard) {
  if (auto load = dyn_cast<ReadOp>(op)) {
    FieldId field = index.field(load.getFieldAttr());
    if (result.owners[field] != noHeader)
      read(field, guardOfUse(load) |= guard);
  } else if (auto store = dyn_cast<WriteOp>(op)) {
    FieldId field = index.field(store.getFieldAttr());
    std::optional<APInt> constant = constantOf(store.getValue());
    auto found = validBits.find(field);
    if (found != validBits.end() && !(constant && constant->isOne()))
      for (FieldId member : index.headers[found->second].contents)
        facts.outlivesValidity.set(member);
    if (found == validBits.end() || !(constant && constant->isZero()))
      write(field, guard);
  } else if (auto branch = dyn_cast<scf::IfOp>(op)) {
    for (Region &arm : op->getRegions())
      if (!arm.empty())
        runBlock(arm.front(), implied(branch.getCondition(), arm.getRegionNumber() == 0) |= guard);
  } else if (auto unit = dyn_cast<UnitInterface>(op)) {
    runUnit(unit);
  } else if (isa<ApplyOp>(op)) {
    for (Region &action : op->getRegions())
      runBlock(action.front(), guard);
  } else if (auto send = dyn_cast<SendOp>(op)) {
    runSend(send, guard);
  }
}

void HeaderExclusion::Solver::runUnit(UnitInterface unit) {
  Guard guard{none, none};
  for (auto [outcome, listed] : llvm::zip_equal(unit.getAfter(), unit.getOutcomes())) {
    guard |= unitGuards.at(outcome.getDefiningOp());
    ArrayRef<int32_t> outcomes = cast<DenseI32ArrayAttr>(listed).asArrayRef();
    if (auto gateway = outcome.getDefiningOp<GatewayOp>(); gateway && outcomes.size() == 1)
      guard |= implied(bodyOf(gateway).back().getOperand(0), outcomes.front() == 1);
  }
  for (Region &region : unit->getRegions())
    runBlock(region.front(), guard);
  unitGuards[unit] = guard;
}

void HeaderExclusion::Solver::runSend(SendOp send, const Guard &guard) {
  if (send.getNext() == Next::Wire)
    return;
  SideFacts &next = result.sides[size_t(*send.getNextSide())];
  BitVector notReparsed = BitVector(none).set();
  if (ParserOp parser = index.starts[index.startOf(send)].parser)
    parser.walk([&](ExtractOp op) { notReparsed.reset(index.headerNumber(op.getHeaderAttr())); });
  DenseSet<FieldId> kept;
  for (Attribute field : send.getKeptFields())
    kept.insert(index.field(field));

  auto carry = [&](FieldId field, bool isKept) {
    auto found = validBits.find(field);
    unsigned header = found != validBits.end() ? found->second : result.owners[field];
    if (header == noHeader)
      return;
    bool lacksGuard = !isKept || !kept.contains(index.headers[header].valid);
    if (!isKept && found != validBits.end()) {
      for (FieldId member : index.headers[header].contents) {
        next.outlivesValidity.set(member);
        next.mattersInvalid.set(member);
      }
    }
    if (next.mattersInvalid[field])
      facts.mattersInvalid.set(field);
    if (lacksGuard || (facts.outlivesValidity[field] && next.mattersInvalid[field]))
      facts.carriedAlways.set(field);
    // Without a guard the carry reads, and then writes, whatever shares the field's storage.
    if (facts.carriedAlways[field] && found == validBits.end()) {
      read(field, guard);
      next.absentAtReads[field].reset();
      next.outlivesValidity.set(field);
    }
    occupy(next, header, isKept ? BitVector(facts.exclusive[header]) &= notReparsed : none);
  };
  for (Attribute field : send.getKeptFields())
    carry(index.field(field), true);
  for (Attribute field : send.getSetFields())
    carry(index.field(field), false);
}

HeaderExclusion::HeaderExclusion(ProgramOp program)
    : index(program), owners(index.fields.size(), noHeader) {
  // A header that shares a field with another, as saved IR may have it, is left out of all this.
  std::vector<unsigned> uses(index.fields.size());
  for (const HeaderFields &header : index.headers)
    for (FieldId field : llvm::concat<const FieldId>(header.contents, ArrayRef(header.valid)))
      ++uses[field];
  DenseMap<FieldId, unsigned> validBits;
  BitVector all(index.headers.size(), true);
  BitVector tangled(index.headers.size());
  SideFacts initial{.absentAtReads = std::vector<BitVector>(index.fields.size()),
                    .outlivesValidity = BitVector(index.fields.size()),
                    .mattersInvalid = BitVector(index.fields.size()),
                    .carriedAlways = BitVector(index.fields.size())};
  for (auto [number, header] : llvm::enumerate(index.headers)) {
    initial.exclusive.push_back(BitVector(all).reset(number));
    if (uses[header.valid] != 1 ||
        llvm::any_of(header.contents, [&](FieldId field) { return uses[field] != 1; })) {
      tangled.set(number);
      continue;
    }
    validBits[header.valid] = number;
    for (FieldId field : header.contents) {
      owners[field] = number;
      initial.absentAtReads[field] = all;
    }
  }

  for (auto [number, exclusive] : llvm::enumerate(initial.exclusive))
    exclusive.reset(tangled[number] ? all : tangled);

  sides = {initial, initial};
  for (std::array<SideFacts, 2> before; before != sides;) {
    before = sides;
    for (Side side : bothSides)
      Solver(*this, side, validBits).run();
  }
}

FieldId HeaderExclusion::idOf(FieldOp field) const {
  return index.field(FlatSymbolRefAttr::get(field.getSymNameAttr()));
}

HeaderOp HeaderExclusion::headerOf(FieldOp field) const {
  unsigned header = owners[idOf(field)];
  return header == noHeader ? HeaderOp() : index.headers[header].op;
}

bool HeaderExclusion::areExclusive(Side side, HeaderOp left, HeaderOp right) const {
  auto numberOf = [&](HeaderOp header) {
    return index.headerNumber(FlatSymbolRefAttr::get(header.getSymNameAttr()));
  };
  return sides[size_t(side)].exclusive[numberOf(left)][numberOf(right)];
}

bool HeaderExclusion::tolerates(Side side, FieldId field, unsigned header) const {
  const SideFacts &facts = sides[size_t(side)];
  return owners[field] != noHeader && header != noHeader &&
         facts.exclusive[owners[field]][header] && facts.absentAtReads[field][header];
}

bool HeaderExclusion::canShare(Side side, FieldOp left, FieldOp right) const {
  return canShare(side, idOf(left), idOf(right));
}

bool HeaderExclusion::isShareable(Side side, FieldOp field) const {
  FieldId id = idOf(field);
  const SideFacts &facts = sides[size_t(side)];
  return owners[id] != noHeader && facts.exclusive[owners[id]].anyCommon(facts.absentAtReads[id]);
}

FieldOp HeaderExclusion::carryGuard(Side sender, FieldOp field) const {
  FieldId id = idOf(field);
  if (owners[id] == noHeader || sides[size_t(sender)].carriedAlways[id])
    return {};
  return index.fields[index.headers[owners[id]].valid];
}

} // namespace braid::pipe
