//===- GenerateStages.cpp - Code for the match-action stages --------------===//
//
// Units run one after another. Each set of outcomes that some enable tests has
// a flag in the frame, unless it is known here whether the set will come up.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/jit/Generator.h"
#include "targets/asic-sim/state/SwitchState.h"

#include "llvm/ADT/SmallBitVector.h"

namespace braid::sim::jit {
namespace {

/// The flags that must all be set, by their place in the frame; absent if that can never be.
using Guard = std::optional<llvm::SmallVector<uint32_t, 2>>;

/// A set of one unit's outcomes that enables others.
struct Signal {
  llvm::SmallBitVector outcomes;
  Guard guard;
  /// Set if the unit's code must raise a flag of the signal's own.
  std::optional<uint32_t> flag;
};

using KeyWords = llvm::SmallVector<Known, 4>;

/// An action that a lookup can give.
struct Choice {
  uint32_t action;
  /// Empty unless it is known to come with just these words.
  llvm::ArrayRef<uint64_t> onlyRecord;
};

class StageGenerator {
public:
  explicit StageGenerator(Generator &generator)
      : generator(generator), builder(generator.builder), pipeline(generator.pipeline),
        frame(generator.containers.frame()), signals(pipeline.units_size()) {}

  void generate();

private:
  Signal &signalOf(const v1::Unit::Enable &enable);
  Guard guardOf(const v1::Unit &unit);
  void openRegion(const Guard &guard);
  void closeRegion();

  /// The unit runs in the open region, and has one of the `possible` outcomes.
  void planSignals(uint32_t unit, const llvm::SmallBitVector &possible);
  /// The outcome is `even`, or the next if `isOdd` yields 1.
  void raiseSignals(uint32_t unit, uint32_t even, llvm::function_ref<Value *()> isOdd);

  void generateGateway(uint32_t unit);
  void generateMatch(uint32_t unit);
  /// May leave out fields that have no bit in `wanted`.
  KeyWords buildKey(const v1::Match &match, const BitLayout &layout,
                    llvm::ArrayRef<uint64_t> wanted);
  /// Yields the record's address.
  Value *lookUp(const v1::Match &match, MatchTable &table);
  /// Yields the record's offset in the listing, in bytes.
  Value *search(const v1::Match &match, MatchTable &table, const TableListing &listing);
  /// Each goes on to `end`, which is null if there is only one.
  void generateActions(uint32_t unit, Value *address, llvm::ArrayRef<Choice> choices,
                       BasicBlock *end);
  void generateAction(uint32_t unit, RecordView record, uint32_t action);

  Generator &generator;
  Builder &builder;
  const v1::Pipeline &pipeline;
  Value *frame;
  std::vector<llvm::SmallVector<Signal, 0>> signals;

  /// Neighbours with one guard share its test.
  Guard region;
  BasicBlock *regionEnd = nullptr;
};

Signal &StageGenerator::signalOf(const v1::Unit::Enable &enable) {
  llvm::SmallBitVector outcomes(outcomeCount(pipeline.units(enable.unit())));
  for (uint32_t outcome : enable.outcomes())
    outcomes.set(outcome);
  for (Signal &signal : signals[enable.unit()])
    if (signal.outcomes == outcomes)
      return signal;
  return signals[enable.unit()].emplace_back(Signal{std::move(outcomes)});
}

Guard StageGenerator::guardOf(const v1::Unit &unit) {
  Guard::value_type flags;
  for (const v1::Unit::Enable &enable : unit.enables()) {
    const Guard &guard = signalOf(enable).guard;
    if (!guard)
      return std::nullopt;
    llvm::append_range(flags, *guard);
  }
  llvm::sort(flags);
  flags.erase(llvm::unique(flags), flags.end());
  return flags;
}

void StageGenerator::openRegion(const Guard &guard) {
  if (guard == region)
    return;
  closeRegion();
  region = guard;
  if (guard->empty())
    return;
  Value *all = builder.getInt32(~0U);
  for (uint32_t flag : *guard)
    all = builder.bitAnd(all, builder.load(32, frame, flag));
  regionEnd = builder.newBlock();
  builder.exitUnless(builder.isSet(all), regionEnd);
}

void StageGenerator::closeRegion() {
  if (regionEnd)
    builder.join(std::exchange(regionEnd, nullptr));
  region.reset();
}

void StageGenerator::planSignals(uint32_t unit, const llvm::SmallBitVector &possible) {
  for (Signal &signal : signals[unit]) {
    if (!possible.test(signal.outcomes)) {
      signal.guard = region;
    } else if (possible.anyCommon(signal.outcomes)) {
      signal.flag = generator.containers.addSlot();
      signal.guard = {{*signal.flag}};
    }
  }
}

void StageGenerator::raiseSignals(uint32_t unit, uint32_t even,
                                  llvm::function_ref<Value *()> isOdd) {
  Value *one = builder.getInt32(1);
  Value *odd = nullptr;
  for (const Signal &signal : signals[unit]) {
    bool onEven = signal.outcomes[even];
    bool onOdd = signal.outcomes[even + 1];
    if (!signal.flag || (!onEven && !onOdd))
      continue;
    if (onEven != onOdd && !odd)
      odd = isOdd();
    builder.store(!onOdd ? builder.bitXor(odd, one) : !onEven ? odd : one, frame, *signal.flag);
  }
}

void StageGenerator::generateGateway(uint32_t unit) {
  Value *holds = generateCondition(generator, pipeline.units(unit).gateway());
  llvm::SmallBitVector possible(2, true);
  if (std::optional<uint64_t> known = constantOf(holds))
    possible.reset(!*known);
  planSignals(unit, possible);
  raiseSignals(unit, 0, [&] { return builder.resize(holds, 1); });
}

KeyWords StageGenerator::buildKey(const v1::Match &match, const BitLayout &layout,
                                  llvm::ArrayRef<uint64_t> wanted) {
  KeyWords words(layout.words, {builder.getInt64(0)});
  for (auto [operand, field] : llvm::zip_equal(match.keys(), layout.fields)) {
    for (Bits rest = generator.values.resolve(operand); rest.size() > 0;) {
      Bits limb = rest.takeLimb();
      uint32_t index = field.word + rest.size() / 64;
      if (!(wanted[index] >> field.shift & lowBits(limb.size())))
        continue;
      Known part = generator.values.evaluate(limb, 64, field.shift);
      words[index] = {builder.bitOr(words[index].value, part.value), words[index].ones | part.ones};
    }
  }
  return words;
}

Value *StageGenerator::lookUp(const v1::Match &match, MatchTable &table) {
  const BitLayout &layout = table.keyLayout();
  Value *key = generator.scratch(8 * uint64_t{layout.words});
  KeyWords words = buildKey(match, layout, llvm::SmallVector<uint64_t>(layout.words, ~uint64_t{0}));
  for (auto [index, word] : llvm::enumerate(words))
    builder.store(word.value, key, 8 * index);

  if (generator.isPreview())
    return builder.call(previewLookup, builder.address(&table), key);
  Value *time = table.info.idle_timeout() ? generator.fact(Fact::TripTime) : builder.getInt64(0);
  Value *port = builder.address(&table.port());
  return builder.callAt(builder.loadPointer(port, offsetof(TablePort, lookup)), builder.getPtrTy(),
                        {port, key, time});
}

Value *StageGenerator::search(const v1::Match &match, MatchTable &table,
                              const TableListing &listing) {
  size_t width = table.keyLayout().words;
  auto valueOf = [&](size_t entry, size_t word) {
    return listing.patterns[2 * width * entry + word];
  };
  auto maskOf = [&](size_t entry, size_t word) { return valueOf(entry, width + word); };
  llvm::SmallVector<uint64_t> wanted(width);
  for (size_t entry = 0; entry < listing.entries; ++entry)
    for (size_t word = 0; word < width; ++word)
      wanted[word] |= maskOf(entry, word);
  KeyWords key = buildKey(match, table.keyLayout(), wanted);

  uint64_t recordBytes = 8 * (1 + uint64_t{table.dataWords()});
  Value *miss = builder.getInt64(listing.entries * recordBytes);
  Value *found = miss;
  for (size_t entry = listing.entries; entry-- > 0;) {
    Value *matches = builder.getTrue();
    for (size_t word = 0; word < width; ++word) {
      uint64_t mask = maskOf(entry, word);
      Value *masked =
          key[word].ones & ~mask ? builder.mask(key[word].value, mask) : key[word].value;
      matches = valueOf(entry, word) & ~key[word].ones
                    ? builder.getFalse()
                    : builder.bitAnd(matches, builder.CreateICmpEQ(
                                                  masked, builder.getInt64(valueOf(entry, word))));
    }
    found = builder.select(matches, builder.getInt64(entry * recordBytes), found);
  }

  if (!generator.isPreview()) {
    Value *count = builder.select(builder.CreateICmpEQ(found, miss),
                                  builder.address(&table.port().counts->misses),
                                  builder.address(&table.port().counts->hits));
    builder.increase(count, 0, builder.getInt64(1));
  }
  return found;
}

void StageGenerator::generateAction(uint32_t unit, RecordView record, uint32_t action) {
  const v1::Match &match = pipeline.units(unit).match();
  record.parameters = &generator.machine.state.table(match.table()).parameterLayout(action);
  generator.values.setRecord(record);
  raiseSignals(unit, 2 * action, [&] { return generator.values.value(generator.values.hit()); });
  generateWord(generator, match.words(action));
}

/// A tree of branches, since the quick selector has no `switch`.
void StageGenerator::generateActions(uint32_t unit, Value *address, llvm::ArrayRef<Choice> choices,
                                     BasicBlock *end) {
  while (choices.size() > 1) {
    size_t half = choices.size() / 2;
    BasicBlock *upper = builder.newBlock();
    Value *outcome = builder.load(32, address, offsetof(Record, outcome));
    builder.exitUnless(builder.CreateICmpULT(outcome, builder.getInt32(2 * choices[half].action)),
                       upper);
    generateActions(unit, address, choices.take_front(half), end);
    builder.enter(upper);
    choices = choices.drop_front(half);
  }
  generateAction(unit, {.address = address, .fixed = choices.front().onlyRecord},
                 choices.front().action);
  if (end)
    builder.CreateBr(end);
}

void StageGenerator::generateMatch(uint32_t unit) {
  const v1::Match &match = pipeline.units(unit).match();
  MatchTable &table = generator.machine.state.table(match.table());
  const TableUse &use = generator.tables[match.table()];
  llvm::SmallBitVector possible(2 * match.words_size());
  llvm::SmallVector<Choice> choices;
  Value *address = nullptr;
  if (use.listing) {
    Value *offset = search(match, table, *use.listing);
    llvm::ArrayRef<uint64_t> records = use.listing->records;
    address = builder.at(builder.address(records.data()), offset);
    size_t words = 1 + table.dataWords();
    if (std::optional<uint64_t> known = constantOf(offset))
      records = records.slice(*known / 8, words);
    for (; !records.empty(); records = records.drop_front(words)) {
      auto record = std::bit_cast<Record>(records.front());
      possible.set(record.outcome);
      auto *place = llvm::partition_point(
          choices, [&](const Choice &choice) { return choice.action < record.action(); });
      if (place != choices.end() && place->action == record.action())
        place->onlyRecord = {};
      else
        choices.insert(place, {record.action(), records.take_front(words)});
    }
  } else {
    address = lookUp(match, table);
    for (uint32_t action : use.actions.set_bits()) {
      possible.set(2 * action, 2 * action + 2);
      choices.push_back({action});
    }
  }

  planSignals(unit, possible);
  BasicBlock *end = choices.size() > 1 ? builder.newBlock() : nullptr;
  generateActions(unit, address, choices, end);
  if (end)
    builder.enter(end);
}

void StageGenerator::generate() {
  for (const v1::Unit &unit : pipeline.units())
    for (const v1::Unit::Enable &enable : unit.enables())
      signalOf(enable);

  for (const LoadedStage &stage : generator.machine.program.pipelines[generator.gress].stages) {
    if (pipeline.units(stage.units.front()).stage() > generator.lastPreviewedStage.value_or(~0U))
      break;
    generator.containers.beginStage();
    for (uint32_t index : stage.units) {
      const v1::Unit &unit = pipeline.units(index);
      Guard guard = guardOf(unit);
      if (!guard)
        continue;
      openRegion(guard);
      if (unit.has_gateway()) {
        generateGateway(index);
      } else if (unit.has_match()) {
        generateMatch(index);
      } else {
        planSignals(index, llvm::SmallBitVector(1, true));
        generateWord(generator, unit.step());
      }
    }
    closeRegion();
  }
}

} // namespace

void generateStages(Generator &generator) { StageGenerator(generator).generate(); }

} // namespace braid::sim::jit
