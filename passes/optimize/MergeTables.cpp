//===- MergeTables.cpp - Do a constant table's work in the lookup before it ===//
//
// Software cannot change a constant table, so its answers are known. If each action
// of the lookup before it fixes its keys, the two are *composed*: the answer becomes
// part of that action. Two constant tables with the same exact keys are *merged*.
// Both keep their declarations, for software to read.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/optimize/ProgramIndex.h"
#include "passes/optimize/TableFacts.h"
#include "passes/optimize/Transforms.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;

namespace braid::pipe {
namespace {

/// Each answer is found by a scan of the entries.
constexpr unsigned maxEntries = 256;

struct Answer {
  unsigned action = 0;
  ArrayAttr arguments;
};

DefaultOp defaultOf(TableOp table) { return *table.getOps<DefaultOp>().begin(); }

bool isExact(TableOp table) {
  return llvm::all_of(table.getOps<KeyOp>(), [](KeyOp key) {
    return key.getKind() == MatchKind::Exact && !key.getMaskAttr();
  });
}

/// The table's keys must be exact.
Answer lookUp(TableOp table, ArrayAttr keys) {
  for (EntryOp entry : table.getOps<EntryOp>())
    if (entry.getFirst() == keys)
      return {entry.getAction(), entry.getArguments()};
  return {defaultOf(table).getAction(), defaultOf(table).getArguments()};
}

/// What the action leaves in the field that `key` reads: null if it may be anything but a constant,
/// and nothing if the action does not write it.
std::optional<Attribute> keyAfter(Region &action, Value key) {
  std::optional<Attribute> after;
  action.walk([&](WriteOp write) {
    if (write.getFieldAttr() != key.getDefiningOp<ReadOp>().getFieldAttr())
      return;
    auto constant = write.getValue().getDefiningOp<arith::ConstantOp>();
    bool isPlain =
        write->getParentRegion() == &action && write.getValue().getType() == key.getType();
    after = constant && isPlain ? constant.getValue() : Attribute();
  });
  return after;
}

class TableMerger {
public:
  TableMerger(ProgramOp program, Statistics &statistics)
      : symbols(program), statistics(statistics) {}

  void visit(Block &block);

private:
  TableOp tableOf(ApplyOp lookup) {
    return symbols.lookup<TableOp>(lookup.getTableAttr().getAttr());
  }
  bool isFixed(ApplyOp lookup);
  bool compose(ApplyOp first, ApplyOp second);
  ApplyOp merge(ApplyOp first, ApplyOp second);

  SymbolTable symbols;
  Statistics &statistics;
};

/// Whether only its keys, all read from fields, decide what the lookup does.
bool TableMerger::isFixed(ApplyOp lookup) {
  TableOp table = tableOf(lookup);
  if (!table.getConstEntries() || !defaultOf(table).getIsConst() || table.getProfile() ||
      table.getIdleTimeout() || !isExact(table) || !lookup->use_empty() ||
      llvm::hasNItemsOrMore(table.getOps<EntryOp>(), maxEntries) ||
      !llvm::all_of(lookup.getKeys(), [](Value key) { return key.getDefiningOp<ReadOp>(); }))
    return false;
  return !lookup
              .walk([&](Operation *op) {
                bool usesOutside =
                    op != lookup && llvm::any_of(op->getOperands(), [&](Value value) {
                      return !lookup->isProperAncestor(value.getParentRegion()->getParentOp()) &&
                             value.getParentRegion()->getParentOp() != lookup && !constantOf(value);
                    });
                return isa<HitOp, EntryIndexOp, RandomOp>(op) || usesOutside
                           ? WalkResult::interrupt()
                           : WalkResult::advance();
              })
              .wasInterrupted();
}

/// Copies an action's code, and the constants from outside that it uses.
void appendAction(Block &into, Region &action, ValueRange arguments) {
  auto builder = OpBuilder::atBlockEnd(&into);
  IRMapping copies;
  copies.map(action.getArguments(), arguments);
  action.walk([&](Operation *op) {
    for (Value value : op->getOperands())
      if (!action.isAncestor(value.getParentRegion()) && !copies.contains(value))
        builder.clone(*value.getDefiningOp(), copies);
  });
  for (Operation &op : action.front())
    builder.clone(op, copies);
}

bool TableMerger::compose(ApplyOp first, ApplyOp second) {
  TableFacts facts(tableOf(first));
  SmallVector<std::pair<Block *, Answer>> answers;
  for (auto [action, known] : llvm::zip_equal(first.getActions(), facts.actions)) {
    if (!known.canRun())
      continue;
    SmallVector<Attribute> keys;
    for (Value key : second.getKeys())
      keys.push_back(keyAfter(action, key).value_or(Attribute()));
    if (llvm::is_contained(keys, Attribute()))
      return false;
    answers.emplace_back(&action.front(),
                         lookUp(tableOf(second), ArrayAttr::get(first.getContext(), keys)));
  }
  for (auto [block, answer] : answers) {
    auto builder = OpBuilder::atBlockEnd(block);
    SmallVector<Value> arguments;
    for (const APInt &argument : answer.arguments.getAsValueRange<IntegerAttr>())
      arguments.push_back(makeConstant(builder, second.getLoc(), argument));
    appendAction(*block, second.getActions()[answer.action], arguments);
  }
  second.erase();
  ++statistics["lookups composed"];
  return true;
}

ApplyOp TableMerger::merge(ApplyOp first, ApplyOp second) {
  auto isSameKey = [&](Value early, Value late) {
    return early.getDefiningOp<ReadOp>().getFieldAttr() ==
               late.getDefiningOp<ReadOp>().getFieldAttr() &&
           llvm::none_of(first.getActions(),
                         [&](Region &action) { return keyAfter(action, late); });
  };
  if (!isFixed(first) || !llvm::equal(first.getKeys(), second.getKeys(), isSameKey))
    return {};
  std::array<TableOp, 2> tables = {tableOf(first), tableOf(second)};
  llvm::MapVector<ArrayAttr, EntryOp> rows;
  for (TableOp table : tables)
    for (EntryOp entry : table.getOps<EntryOp>())
      rows.insert({entry.getFirst(), entry});

  Location loc = first.getLoc();
  OpBuilder builder(first.getContext());
  auto merged = TableOp::create(builder, loc, "$merged",
                                (tables[0].getPublicName() + "+" + tables[1].getPublicName()).str(),
                                rows.size());
  symbols.insert(merged, tables[1]->getIterator());
  merged.setHidden(true);
  merged.setConstEntries(true);
  builder.setInsertionPointToEnd(merged.getBody());
  for (KeyOp key : tables[0].getOps<KeyOp>())
    builder.clone(*key);

  SmallVector<std::pair<unsigned, unsigned>> pairs;
  auto answerFor = [&](ArrayAttr keys) {
    Answer early = lookUp(tables[0], keys);
    Answer late = lookUp(tables[1], keys);
    SmallVector<Attribute> arguments(early.arguments.getValue());
    llvm::append_range(arguments, late.arguments);
    unsigned action = llvm::find(pairs, std::pair(early.action, late.action)) - pairs.begin();
    if (action == pairs.size()) {
      pairs.emplace_back(early.action, late.action);
      SmallVector<Attribute> names;
      SmallVector<int32_t> widths;
      for (Attribute argument : arguments) {
        names.push_back(builder.getStringAttr("p" + Twine(names.size())));
        widths.push_back(cast<IntegerAttr>(argument).getValue().getBitWidth());
      }
      ActionOp::create(builder, loc, ("pair" + Twine(action)).str(), builder.getArrayAttr(names),
                       widths);
    }
    return Answer{action, builder.getArrayAttr(arguments)};
  };
  Answer miss = answerFor({});
  DefaultOp::create(builder, loc, miss.action, miss.arguments, /*is_const=*/true);
  for (auto [keys, entry] : rows) {
    Answer hit = answerFor(keys);
    EntryOp::create(builder, entry.getLoc(), keys, entry.getSecond(), 0, hit.action, hit.arguments,
                    /*is_const=*/true);
  }

  builder.setInsertionPoint(first);
  auto lookup = ApplyOp::create(builder, loc, merged, first.getKeys());
  for (auto [action, pair] : llvm::zip_equal(lookup.getActions(), pairs)) {
    Region &early = first.getActions()[pair.first];
    appendAction(action.front(), early, action.getArguments().take_front(early.getNumArguments()));
    appendAction(action.front(), second.getActions()[pair.second],
                 action.getArguments().drop_front(early.getNumArguments()));
  }
  first.erase();
  second.erase();
  ++statistics["lookups merged"];
  return lookup;
}

void TableMerger::visit(Block &block) {
  ApplyOp previous;
  // The reads since the last other op; they must serve only as the next lookup's keys.
  SmallVector<Operation *> reads;
  bool hadFreshKeys = false;
  for (Operation &op : llvm::make_early_inc_range(block)) {
    if (isa<ReadOp>(op))
      reads.push_back(&op);
    if (isa<ReadOp, arith::ConstantOp>(op))
      continue;
    if (isa<scf::IfOp>(op))
      for (Region &arm : op.getRegions())
        if (!arm.empty())
          visit(arm.front());
    auto lookup = dyn_cast<ApplyOp>(op);
    bool hasFreshKeys = lookup && llvm::all_of(lookup.getKeys(), [&](Value key) {
                          return llvm::is_contained(reads, key.getDefiningOp());
                        });
    bool isNeighbour = previous && hasFreshKeys &&
                       llvm::all_of(reads,
                                    [&](Operation *read) {
                                      return llvm::all_of(read->getUsers(),
                                                          [&](auto *user) { return user == &op; });
                                    }) &&
                       isFixed(lookup);
    reads.clear();
    if (isNeighbour && compose(previous, lookup))
      continue;
    ApplyOp merged = isNeighbour && hadFreshKeys ? merge(previous, lookup) : ApplyOp();
    previous = merged ? merged : lookup;
    hadFreshKeys = hasFreshKeys;
  }
}

} // namespace

void mergeTables(ProgramOp program, Statistics &statistics) {
  if (llvm::none_of(program.getOps<TableOp>(),
                    [](TableOp table) { return table.getConstEntries(); }))
    return;
  TableMerger merger(program, statistics);
  for (Side side : bothSides)
    merger.visit(bodyOf(program.getControl(side)));
}

} // namespace braid::pipe
