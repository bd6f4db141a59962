//===- GenerateParser.cpp - The parser's states as basic blocks -----------===//

#include "targets/asic-sim/jit/Generator.h"
#include "targets/asic-sim/state/SwitchState.h"

namespace braid::sim::jit {
namespace {

bool movesByWholeBytes(const v1::ParserState &state) {
  const auto &extra = state.advance_extra().slices();
  if (state.stays() || extra.empty())
    return state.stays() || state.advance_bits() % 8 == 0;
  const v1::Slice &lowest = *extra.rbegin();
  return lowest.source() == v1::Slice::CONSTANT && lowest.bits() >= 3 &&
         (state.advance_bits() + lowest.constant()) % 8 == 0;
}

/// Those with which some trip can begin.
llvm::SmallSetVector<uint32_t, 4> parsersInUse(const Program &program, Gress gress) {
  llvm::SmallSetVector<uint32_t, 4> parsers;
  if (gress == Ingress)
    parsers.insert(program.config.entry_parser());
  for (const v1::Send *send : program.pipelines[gress].incoming)
    if (send->has_parser())
      parsers.insert(send->parser());
  return parsers;
}

/// Only a send of fields keeps the position.
bool startsAtZero(const Program &program, Gress gress) {
  return llvm::none_of(program.pipelines[gress].incoming,
                       [](const v1::Send *send) { return send->content() == v1::Send::FIELDS; });
}

bool canBeShort(const v1::ParserState &state) {
  return state.needed_bits() > 0 || state.advance_bits() > 0 || bitsOf(state.advance_extra()) > 0;
}

bool readsFromPosition(const v1::Instruction &instruction) {
  return instruction.opcode() == v1::EXTRACT || instruction.hash().with_payload();
}

class ParserGenerator {
public:
  explicit ParserGenerator(Generator &generator)
      : generator(generator), builder(generator.builder), values(generator.values),
        pipeline(generator.pipeline), trip(generator.trip),
        parsers(parsersInUse(generator.machine.program, generator.gress)),
        isOnBytes(staysOnBytes(generator.machine.program)), blocks(pipeline.states_size()) {}

  void generate();

private:
  bool canLoop() const;
  BasicBlock *blockOf(uint32_t state);
  /// Goes to the state that `choose` names for the trip's parser, or else ends parsing.
  void dispatch(llvm::function_ref<std::optional<uint32_t>(const v1::Parser &)> choose);
  void generateState(const v1::ParserState &state);
  void publishPosition() {
    builder.store(builder.resize(builder.load(64, position), 32), trip, offsetof(Trip, position));
  }
  Value *matches(const v1::ParserState::Row &row, const Bits &key);

  Generator &generator;
  Builder &builder;
  Values &values;
  const v1::Pipeline &pipeline;
  Value *trip;
  llvm::SmallSetVector<uint32_t, 4> parsers;
  bool isOnBytes;

  std::vector<BasicBlock *> blocks;
  std::vector<uint32_t> reached;
  BasicBlock *tooShort = nullptr;
  /// Null if no packet can reach the chip's limit.
  BasicBlock *looped = nullptr;
  BasicBlock *done = nullptr;
  Value *packet = nullptr;
  Value *packetBits = nullptr;
  /// Variables.
  Value *position = nullptr;
  Value *visited = nullptr;
};

bool ParserGenerator::canLoop() const {
  // One more node stands for a short packet.
  uint32_t count = pipeline.states_size();
  std::vector<llvm::SmallVector<uint32_t>> successors(count + 1);
  for (auto [state, next] : llvm::zip(pipeline.states(), successors)) {
    for (const v1::ParserState::Row &row : state.rows())
      if (row.has_next())
        next.push_back(row.next());
    if (canBeShort(state))
      next.push_back(count);
  }
  for (uint32_t parser : parsers)
    if (pipeline.parsers(parser).has_on_short())
      successors[count].push_back(pipeline.parsers(parser).on_short());

  std::vector<uint32_t> waiting(count + 1);
  for (llvm::ArrayRef<uint32_t> next : successors)
    for (uint32_t node : next)
      ++waiting[node];
  std::vector<uint32_t> sorted;
  for (uint32_t node = 0; node <= count; ++node)
    if (waiting[node] == 0)
      sorted.push_back(node);
  for (size_t index = 0; index < sorted.size(); ++index)
    for (uint32_t node : successors[sorted[index]])
      if (--waiting[node] == 0)
        sorted.push_back(node);
  return sorted.size() <= count;
}

BasicBlock *ParserGenerator::blockOf(uint32_t state) {
  if (!blocks[state]) {
    blocks[state] = builder.newBlock();
    reached.push_back(state);
  }
  return blocks[state];
}

void ParserGenerator::dispatch(
    llvm::function_ref<std::optional<uint32_t>(const v1::Parser &)> choose) {
  Value *chosen = builder.load(32, trip, offsetof(Trip, parser));
  for (uint32_t parser : parsers)
    if (std::optional<uint32_t> state = choose(pipeline.parsers(parser)))
      builder.exitIf(builder.CreateICmpEQ(chosen, builder.getInt32(parser)), blockOf(*state));
  builder.CreateBr(done);
}

Value *ParserGenerator::matches(const v1::ParserState::Row &row, const Bits &key) {
  if (row.has_value_set()) {
    Value *words = generator.scratch(stagingBytes(key.size()));
    values.storeWords(key, words);
    Value *set = builder.address(&generator.machine.state.valueSet(row.value_set()));
    return builder.isSet(builder.call(isInValueSet, set, words));
  }
  llvm::APInt mask = fromBigEndian(row.mask(), key.size());
  llvm::APInt wanted = fromBigEndian(row.value(), key.size()) & mask;
  Value *result = builder.getTrue();
  for (Bits rest = key; rest.size() > 0;) {
    Bits limb = rest.takeLimb();
    uint32_t word = rest.size() / 64;
    Value *value = values.value(limb);
    if (mask.getRawData()[word] != lowBits(limb.size()))
      value = builder.mask(value, mask.getRawData()[word]);
    result = builder.bitAnd(
        result,
        builder.CreateICmpEQ(value, builder.constantLike(value, wanted.getRawData()[word])));
  }
  return result;
}

void ParserGenerator::generateState(const v1::ParserState &state) {
  Value *count = builder.load(32, visited);
  if (looped) {
    uint32_t most = generator.machine.program.config.chip().parser().max_states_visited();
    builder.exitIf(builder.CreateICmpEQ(count, builder.getInt32(most)), looped);
  }
  builder.store(builder.add(count, builder.getInt32(1)), visited);

  auto require = [&](Value *bits) {
    Value *isShort =
        builder.CreateICmpUGT(builder.add(builder.load(64, position), bits), packetBits);
    // The position can be past the end, and a state that needs nothing still runs then.
    builder.exitIf(builder.bitAnd(isShort, builder.isSet(bits)), tooShort);
  };
  if (uint32_t bits = std::max(state.needed_bits(), state.advance_bits()))
    require(builder.getInt64(bits));

  generator.containers.beginStage();
  if (state.needed_bits() > 0) {
    Value *start = builder.load(64, position);
    values.setPacket({builder.at(packet, builder.shiftRight(start, 3)),
                      isOnBytes ? nullptr : builder.mask(start, 7)});
  }
  Value *extra = values.value(state.advance_extra(), 64);
  Value *length = builder.add(extra, builder.getInt64(state.advance_bits()));
  if (constantOf(extra) != 0)
    require(length);

  Bits key;
  for (Bits rest = values.resolve(state.key()); rest.size() > 0;) {
    Bits limb = rest.takeLimb();
    key.append(Bits::of(values.value(limb), limb.size(), lowBits(limb.size())));
  }
  if (llvm::any_of(state.word().instructions(), readsFromPosition))
    publishPosition();
  generateWord(generator, state.word());
  if (!state.stays() && constantOf(length) != 0)
    builder.increase(position, 0, length);

  for (const v1::ParserState::Row &row : state.rows()) {
    Value *taken = matches(row, key);
    if (constantOf(taken) == 0)
      continue;
    BasicBlock *next = row.has_next() ? blockOf(row.next()) : done;
    if (constantOf(taken)) {
      builder.CreateBr(next);
      return;
    }
    builder.exitIf(taken, next);
  }
  builder.CreateBr(done);
}

void ParserGenerator::generate() {
  if (parsers.empty())
    return;
  // States are not generated in the order in which they run.
  for (const v1::ParserState &state : pipeline.states())
    for (const v1::Instruction &instruction : state.word().instructions())
      for (const v1::Slice &slice : instruction.destination().slices())
        generator.containers.allow(slice.index(), maskOf(slice));

  packet = builder.loadPointer(trip, offsetof(Trip, bytes.data));
  packetBits =
      builder.shiftLeft(builder.resize(builder.load(32, trip, offsetof(Trip, bytes.size)), 64), 3);
  position = builder.variable(builder.getInt64Ty());
  builder.store(startsAtZero(generator.machine.program, generator.gress)
                    ? builder.getInt64(0)
                    : builder.resize(builder.load(32, trip, offsetof(Trip, position)), 64),
                position);
  visited = builder.variable(builder.getInt32Ty());
  builder.store(builder.getInt32(0), visited);
  tooShort = builder.newBlock();
  done = builder.newBlock();
  uint32_t most = generator.machine.program.config.chip().parser().max_states_visited();
  if (blocks.size() > most || canLoop())
    looped = builder.newBlock();

  dispatch([](const v1::Parser &parser) { return parser.start(); });
  builder.enter(tooShort);
  dispatch([](const v1::Parser &parser) {
    return parser.has_on_short() ? std::optional(parser.on_short()) : std::nullopt;
  });
  if (looped) {
    builder.enter(looped);
    builder.store(builder.getInt32(most), trip, offsetof(Trip, statesVisited));
    builder.store(builder.getInt8(1), trip, offsetof(Trip, parserLooped));
    builder.CreateRetVoid();
  }
  for (size_t index = 0; index < reached.size(); ++index) {
    builder.enter(blocks[reached[index]]);
    generateState(pipeline.states(reached[index]));
  }
  builder.enter(done);
  publishPosition();
  builder.store(builder.load(32, visited), trip, offsetof(Trip, statesVisited));
}

} // namespace

/// A send can hand a position from either pipeline to the other.
bool staysOnBytes(const Program &program) {
  return llvm::all_of(program.pipelines, [](const LoadedPipeline &pipeline) {
    return llvm::all_of(pipeline.config->states(), movesByWholeBytes);
  });
}

void generateParser(Generator &generator) { ParserGenerator(generator).generate(); }

} // namespace braid::sim::jit
