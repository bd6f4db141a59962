//===- SplitWords.cpp - Split code into the fewest instruction words ------===//
//
// Each instruction goes in the first word in which its inputs are ready. Its result
// goes straight to the field that it is bound for, unless a later word still reads
// what that field held; then it waits in a temporary, or the instruction does.
// Later words of an action are steps that wait for that action's outcome.
//
//===----------------------------------------------------------------------===//

#include "dialects/ValueMap.h"
#include "dialects/pipe/Bits.h"
#include "passes/analysis/Instructions.h"
#include "passes/parallelize/Size.h"
#include "passes/parallelize/StraightLine.h"
#include "passes/parallelize/Transforms.h"
#include "passes/parallelize/Units.h"
#include "proto/ChipGeometry.h"

#include "llvm/ADT/MapVector.h"

#include <deque>

using namespace mlir;

namespace braid::pipe {
namespace {

bool isWord(Block &block) {
  return llvm::all_of(block, [](Operation &op) {
    if (!opcodeOf(&op))
      return true;
    return llvm::all_of(inputsOf(&op), [](OpOperand *use) { return isOperand(use->get()); }) &&
           (op.use_empty() || (op.hasOneUse() && isa<WriteOp>(*op.user_begin())));
  });
}

/// For each register and meter, the word that its accesses must not come before.
using StateLevels = DenseMap<Attribute, unsigned>;

class Schedule {
public:
  explicit Schedule(Block &block);

  /// Returns whether it raised one of `stateLevels`.
  bool solve(StateLevels *stateLevels);
  /// The most words that `emit` adds.
  unsigned lastLevel() const;
  /// The first word stays in the block.
  void emit(TemporaryPool &pool, function_ref<Block *(Location)> addWord);

private:
  /// An instruction, or with no `op` a move.
  struct Node {
    Location loc;
    Operation *op = nullptr;
    SmallVector<Pieces, 2> inputs;
    std::optional<FieldBits> destination;
    bool isConsumed = false;
    unsigned level = 0;
  };

  Node *producerOf(const Piece &piece) const {
    return piece.source ? producers.lookup(piece.source) : nullptr;
  }
  Node &addNode(Node node);
  Node &addInstruction(Operation *op);
  void addWrite(WriteOp write);
  void waitForInputs(const StateLevels *stateLevels);
  bool waitForReaders();
  void saveMatchResults(TemporaryPool &pool);
  void emitWord(Block &word, ArrayRef<Node *> members, const Fields &fields);

  Block &block;
  std::deque<Node> nodes;
  ValueMap<Node *> producers;
  DenseMap<Attribute, SmallVector<std::pair<Node *, FieldBits>>> readers;
  DenseMap<std::tuple<Value, unsigned, unsigned>, FieldBits> savedResults;
};

Schedule::Schedule(Block &block) : block(block) {
  for (Operation &op : block)
    if (opcodeOf(&op))
      addInstruction(&op);
  for (WriteOp write : llvm::make_early_inc_range(block.getOps<WriteOp>())) {
    addWrite(write);
    write.erase();
  }
}

Schedule::Node &Schedule::addNode(Node added) {
  Node &node = nodes.emplace_back(std::move(added));
  for (const Pieces &input : node.inputs) {
    for (const Piece &piece : input) {
      if (Node *producer = producerOf(piece))
        producer->isConsumed = true;
      else if (std::optional<FieldBits> bits = bitsOf(piece))
        readers[bits->field].push_back({&node, *bits});
    }
  }
  return node;
}

Schedule::Node &Schedule::addInstruction(Operation *op) {
  Node &node = addNode({op->getLoc(), op, llvm::map_to_vector<2>(inputsOf(op), [](OpOperand *use) {
                          return piecesOf(use->get());
                        })});
  for (Value result : op->getResults())
    producers[result] = &node;
  return node;
}

void Schedule::addWrite(WriteOp write) {
  Pieces pieces = piecesOf(write.getValue());
  unsigned top = bitsOf(write).end();
  for (ArrayRef<Piece> rest = pieces; !rest.empty();) {
    Node *producer = producerOf(rest.front());
    ArrayRef<Piece> part = producer
                               ? rest.take_front()
                               : rest.take_until([&](const Piece &p) { return producerOf(p); });
    rest = rest.drop_front(part.size());
    FieldBits bits = {write.getFieldAttr(), top, 0};
    for (const Piece &piece : part)
      bits = {bits.field, bits.low - piece.width, bits.width + piece.width};
    top = bits.low;

    if (part.size() == 1 && bitsOf(part.front()) == bits)
      continue;
    bool isWhole = producer && part.front().isWhole();
    // A second ALU can compute the same thing sooner than it could copy it.
    if (isWhole && producer->destination && runsOnAlu(opcodeOf(producer->op)->code))
      producer = &addInstruction(OpBuilder(write).clone(*producer->op));
    if (isWhole && !producer->destination)
      producer->destination = bits;
    else
      addNode({write.getLoc(), nullptr, {Pieces(part)}, bits});
  }
}

void Schedule::waitForInputs(const StateLevels *stateLevels) {
  StateLevels latest;
  for (Node &node : nodes) {
    unsigned level = node.level;
    for (const Pieces &input : node.inputs)
      for (const Piece &piece : input)
        if (Node *producer = producerOf(piece))
          level = std::max(level, producer->level + 1);
    if (node.op && guardOf(node.op) && !isa<CountOp, RandomOp>(node.op)) {
      Attribute object = stateObjectOf(node.op);
      level = std::max({level, latest[object], stateLevels ? stateLevels->lookup(object) : 0});
      latest[object] = level;
    }
    node.level = level;
  }
}

bool Schedule::waitForReaders() {
  bool isChanged = false;
  for (size_t index = 0, count = nodes.size(); index < count; ++index) {
    Node &node = nodes[index];
    if (!node.destination)
      continue;
    unsigned lastRead = 0;
    for (const auto &[reader, bits] : readers[node.destination->field])
      if (bits.overlaps(*node.destination))
        lastRead = std::max(lastRead, reader->level);
    if (lastRead <= node.level)
      continue;
    isChanged = true;
    if (node.op && (node.isConsumed || guardOf(node.op)))
      addNode({node.loc,
               nullptr,
               {piecesOf(node.op->getResult(0))},
               std::exchange(node.destination, std::nullopt)});
    else
      node.level = lastRead;
  }
  return isChanged;
}

bool Schedule::solve(StateLevels *stateLevels) {
  do
    waitForInputs(stateLevels);
  while (waitForReaders());
  bool isRaised = false;
  for (Node &node : nodes) {
    if (!stateLevels ||
        !isa_and_present<RegisterReadOp, RegisterWriteOp, RegisterUpdateOp, MarkOp>(node.op))
      continue;
    unsigned &level = (*stateLevels)[stateObjectOf(node.op)];
    isRaised |= node.level > level;
    level = std::max(level, node.level);
  }
  return isRaised;
}

/// Parameters, the hit and the entry's index are gone after the first word.
void Schedule::saveMatchResults(TemporaryPool &pool) {
  for (size_t index = 0, count = nodes.size(); index < count; ++index) {
    if (nodes[index].level == 0)
      continue;
    for (const Pieces &input : nodes[index].inputs) {
      for (const Piece &piece : input) {
        if (piece.isConstant() || bitsOf(piece) || producerOf(piece))
          continue;
        auto [saved, isNew] = savedResults.try_emplace({piece.source, piece.low, piece.width});
        if (!isNew)
          continue;
        saved->second = pool.take(nodes[index].loc, piece.width);
        nodes.push_back({nodes[index].loc, nullptr, {{piece}}, saved->second});
      }
    }
  }
}

void Schedule::emitWord(Block &word, ArrayRef<Node *> members, const Fields &fields) {
  auto builder = OpBuilder::atBlockEnd(&word);
  SmallVector<Value> results;
  for (Node *node : members) {
    auto build = [&](const Piece &piece) {
      if (Node *producer = producerOf(piece))
        return fields.read(
            builder, node->loc,
            {producer->destination->field, producer->destination->low + piece.low, piece.width});
      if (&word == &block)
        return makeSlice(builder, node->loc, piece.source, piece.low, piece.width);
      std::optional<FieldBits> bits = bitsOf(piece);
      return fields.read(builder, node->loc,
                         bits ? *bits : savedResults.at({piece.source, piece.low, piece.width}));
    };
    SmallVector<Value> inputs = llvm::map_to_vector(node->inputs, [&](const Pieces &input) {
      return joinPieces(builder, node->loc, input, build);
    });
    if (!node->op) {
      results.push_back(inputs.front());
      continue;
    }
    for (auto [use, value] : llvm::zip_equal(inputsOf(node->op), inputs))
      use->set(value);
    node->op->moveBefore(&word, word.end());
    results.push_back(node->destination ? node->op->getResult(0) : Value());
  }
  for (auto [node, result] : llvm::zip_equal(members, results))
    if (result)
      makeWrite(builder, node->loc, node->destination->field, result, node->destination->low);
}

unsigned Schedule::lastLevel() const {
  unsigned last = 0;
  for (const Node &node : nodes)
    last = std::max(last, node.level);
  return last;
}

void Schedule::emit(TemporaryPool &pool, function_ref<Block *(Location)> addWord) {
  for (Node &node : nodes)
    if (node.isConsumed && !node.destination)
      node.destination = pool.take(node.loc, widthOf(node.op->getResult(0)));
  saveMatchResults(pool);
  std::vector<SmallVector<Node *>> levels(1);
  for (Node &node : nodes) {
    levels.resize(std::max<size_t>(levels.size(), node.level + 1));
    levels[node.level].push_back(&node);
  }
  SmallVector<Block *> words;
  for (auto [level, members] : llvm::enumerate(levels)) {
    if (level != 0 && members.empty())
      continue;
    words.push_back(level == 0 ? &block : addWord(members.front()->loc));
    emitWord(*words.back(), members, pool.fields);
  }
  for (Block *word : words)
    eraseUnused(*word);
}

/// Takes the words that it adds from `room`. Fails before it builds any that have none.
LogicalResult splitUnit(Operation *unit, Job &job, Fields &fields, UnitMaker &maker, size_t &room) {
  auto match = dyn_cast<MatchOp>(unit);
  MutableArrayRef<Region> regions = unit->getRegions().drop_front(match ? 1 : 0);
  for (Region &region : regions)
    forwardFields(region.front());
  if (llvm::all_of(regions, [](Region &region) { return isWord(region.front()); }))
    return success();

  std::deque<Schedule> schedules;
  for (Region &region : regions)
    schedules.emplace_back(region.front());
  // All accesses to a register or meter must share a stage. If one feeds another they cannot, and
  // placement says so.
  constexpr unsigned maxRounds = 4;
  StateLevels stateLevels;
  bool isRaised = true;
  for (unsigned round = 0; isRaised && round < maxRounds; ++round) {
    isRaised = false;
    for (Schedule &schedule : schedules)
      isRaised |= schedule.solve(job.chip.shared_state() ? nullptr : &stateLevels);
  }

  for (const Schedule &schedule : schedules) {
    size_t added = schedule.lastLevel();
    if (added > room)
      return failure();
    room -= added;
  }

  TemporaryPool pool(fields);
  OpBuilder builder(unit->getBlock(), std::next(unit->getIterator()));
  for (auto [action, schedule] : llvm::enumerate(schedules)) {
    pool.startAction();
    schedule.emit(pool, [&](Location loc) {
      ++job.statistics["words added"];
      return (match ? maker.step(builder, loc, Enables::afterAction(match, action),
                                 maker.nameOfAction(match, action))
                    : maker.step(builder, loc, Enables::of(unit)))
          .getBody();
    });
  }
  return success();
}

} // namespace

LogicalResult splitWords(Job &job) {
  Fields fields(job.program);
  UnitMaker maker(job.program);
  for (Side side : bothSides) {
    size_t room = maxUnitsAndActions;
    for (Operation &unit : llvm::make_early_inc_range(*job.program.getControl(side).getBody())) {
      if (isa<GatewayOp>(unit))
        continue;
      if (failed(splitUnit(&unit, job, fields, maker, room)))
        return refuseUnitCount(&unit, side);
      if (auto step = dyn_cast<StepOp>(unit); step && step.getBody()->empty())
        step.erase();
    }
  }
  return success();
}

} // namespace braid::pipe
