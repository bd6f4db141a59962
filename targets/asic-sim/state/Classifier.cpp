//===- Classifier.cpp - Find the best rule for a key ----------------------===//

#include "targets/asic-sim/state/Classifier.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <functional>

namespace braid::sim {

/// Keys below this index an array.
static constexpr uint64_t directKeys = 4096;
/// About as many rules can be scanned in the time that one index takes to probe.
static constexpr uint64_t rulesPerProbe = 4;
/// A search seldom goes through all indexes, and prefetching for one costs as much as probing it.
static constexpr size_t prefetchedTuples = 8;

/// Sorting a prefix into ranges costs about what they save on this many lookups.
static constexpr uint64_t lookupsPerPrefix = 16;

static llvm::StringRef bytesOf(const KeyWords &words) {
  return {reinterpret_cast<const char *>(words.data()), words.size() * sizeof(uint64_t)};
}

struct Classifier::Searches {
  static uint32_t none(const Classifier &, const uint64_t *) { return noRow; }

  static uint32_t direct(const Classifier &self, const uint64_t *key) {
    return self.onlyIndex.slots[key[0] & self.onlyIndex.slotMask];
  }

  template <unsigned Words>
  [[gnu::always_inline]] static uint32_t hashed(const Classifier &self, const uint64_t *key) {
    return self.onlyIndex.find<Words>(self.rows, key, self.onlyMask.data());
  }

  template <typename Address>
  [[gnu::always_inline]] static uint32_t longestPrefix(const Classifier &self,
                                                       const uint64_t *key) {
    return self.trie->find<Address>(key);
  }

  static uint32_t inPrefixRanges(const Classifier &self, const uint64_t *key) {
    return self.prefixRanges->findRow(key[0]);
  }

  template <unsigned Words>
  static uint32_t scan(const Classifier &self, const uint64_t *key) {
    size_t width = self.rows.width<Words>();
    const uint64_t *rule = self.scanWords.data();
    for (const uint32_t &row : self.searchRows) {
      uint64_t difference = 0;
      for (size_t i = 0; i < width; ++i)
        difference |= (key[i] & rule[width + i]) ^ rule[i];
      if (difference == 0 && (self.shape.ranges.empty() || self.inRanges(row, key)))
        return row;
      rule += 2 * width;
    }
    return noRow;
  }

  template <unsigned Words>
  static uint32_t tupleSpace(const Classifier &self, const uint64_t *key) {
    uint32_t best = noRow;
    for (const Tuple *tuple : self.tupleOrder) {
      if (best != noRow && self.links[best].priority > tuple->topPriority)
        break;
      uint32_t row = tuple->index.find<Words>(self.rows, key, tuple->mask.data());
      while (row != noRow && !self.shape.ranges.empty() && !self.inRanges(row, key))
        row = self.links[row].next;
      if (row != noRow && (best == noRow || self.beats(row, best)))
        best = row;
    }
    return best;
  }

  template <Search search>
  static const Record *lookup(TablePort *port, const uint64_t *key, uint64_t nanoseconds) {
    auto &self = static_cast<Classifier &>(*port);
    uint32_t row = search(self, key);
    if (row == noRow) {
      ++self.counts->misses;
      return self.refiner ? self.refiner(self, row, key, nanoseconds) : self.missRecord();
    }
    ++self.counts->hits;
    return self.refiner ? self.refiner(self, row, key, nanoseconds) : self.record(row);
  }

  static const Record *chooseThenLookup(TablePort *port, const uint64_t *key,
                                        uint64_t nanoseconds) {
    static_cast<Classifier *>(port)->prepare();
    return port->lookup(port, key, nanoseconds);
  }

  static const Record *lookupInRanges(TablePort *port, const uint64_t *key, uint64_t) {
    auto *record = reinterpret_cast<const Record *>(
        static_cast<Classifier *>(port)->prefixRanges->findRecord(key[0]));
    port->counts->hits += record->hit();
    port->counts->misses += !record->hit();
    return record;
  }

  static const Record *lookupUntilRanges(TablePort *port, const uint64_t *key,
                                         uint64_t nanoseconds) {
    if (port->counts->total() >= static_cast<Classifier *>(port)->rangesWaitUntil)
      return chooseThenLookup(port, key, nanoseconds);
    return lookup<longestPrefix<uint64_t>>(port, key, nanoseconds);
  }

  template <Search search>
  static constexpr Method method = {search, lookup<search>};

  struct ForWidth {
    Method hashed;
    Method scan;
    Method tupleSpace;
  };

  template <unsigned Words>
  static constexpr ForWidth forWidth() {
    return {method<hashed<Words>>, method<scan<Words>>, method<tupleSpace<Words>>};
  }

  static ForWidth forWidth(uint32_t words) {
    static constexpr ForWidth all[] = {forWidth<0>(), forWidth<1>(), forWidth<2>(), forWidth<3>(),
                                       forWidth<4>()};
    return all[words < std::size(all) ? words : 0];
  }
};

Classifier::Classifier(Shape newShape, LookupCounts &counts)
    : TablePort{.counts = &counts},
      rows{newShape.keyWords, newShape.keyWords + 2 + newShape.dataWords},
      missWords(1 + newShape.dataWords), shape(std::move(newShape)) {
  if (shape.prefixField && shape.prefixField->bits > PrefixTrie::maxBits)
    shape.prefixField.reset();
  changed();
}

void Classifier::changed() {
  lookup = Searches::chooseThenLookup;
  search = nullptr;
  if (prefixRanges || rangesWaitUntil != 0)
    rangesWaitUntil = counts->total() + lookupsPerPrefix * (size() + 1);
  prefixRanges.reset();
  if (trie && trie->isStale())
    trie.reset();
}

void Classifier::prepare() {
  Method method = chooseMethod();
  search = method.search;
  lookup = method.lookup;
}

const Record *Classifier::preview(const uint64_t *key) {
  if (!search)
    prepare();
  uint32_t row = search(*this, key);
  if (refiner)
    return refiner(*this, row, key, std::nullopt);
  return row == noRow ? missRecord() : record(row);
}

/// A search is a chain of reads. Each call takes several of the coming keys one read further.
void Classifier::prefetch(const uint64_t *key) {
  if (!search)
    prepare();
  comingKeys.resize(size_t{prefetchDistance} * rows.keyWords);
  auto comingKey = [&](uint64_t age) {
    return comingKeys.data() + (comingCount - age) % prefetchDistance * rows.keyWords;
  };
  ++comingCount;
  std::copy_n(key, rows.keyWords, comingKey(0));

  if (prefixRanges) {
    for (unsigned depth : {0, 1})
      prefixRanges->prefetch(*comingKey(depth * prefetchDistance / 2), depth);
    return;
  }
  constexpr unsigned callsPerRead = 3;
  if (trie && tupleOrder.size() > 1) {
    for (unsigned depth = 0; (depth + 1) * callsPerRead < prefetchDistance; ++depth)
      trie->prefetch(comingKey(depth * callsPerRead), depth);
    return;
  }
  for (const Tuple *tuple : llvm::ArrayRef(tupleOrder).take_front(prefetchedTuples))
    for (unsigned depth : {0, 1})
      tuple->index.prefetch(rows, comingKey(depth * prefetchDistance / 2), tuple->mask.data(),
                            depth);
}

Classifier::Method Classifier::choosePrefixMethod() {
  bool suitsRanges = rows.keyWords == 1;
  if (suitsRanges && counts->total() >= rangesWaitUntil) {
    prefixRanges.emplace(rows, *shape.prefixField, shape.exactMask[0], liveRows(), missWords);
    return refiner ? Searches::method<Searches::inPrefixRanges>
                   : Method{Searches::inPrefixRanges, Searches::lookupInRanges};
  }
  if (!trie)
    trie = std::make_unique<PrefixTrie>(rows, *shape.prefixField, shape.exactMask, liveRows());
  if (suitsRanges)
    return {Searches::longestPrefix<uint64_t>, Searches::lookupUntilRanges};
  return shape.prefixField->bits <= 64
             ? Searches::method<Searches::longestPrefix<uint64_t>>
             : Searches::method<Searches::longestPrefix<PrefixTrie::Wide>>;
}

Classifier::Method Classifier::chooseMethod() {
  tupleOrder.clear();
  if (size() == 0)
    return Searches::method<Searches::none>;
  for (const Tuple &tuple : tuples)
    if (tuple.rules != 0)
      tupleOrder.push_back(&tuple);
  Searches::ForWidth searches = Searches::forWidth(rows.keyWords);

  if (tupleOrder.size() == 1 && shape.ranges.empty()) {
    onlyIndex = tupleOrder.front()->index.view();
    onlyMask = tupleOrder.front()->mask;
    if (rows.keyWords != 1 || onlyMask[0] >= directKeys)
      return searches.hashed;
    searchRows.assign(onlyMask[0] + 1, noRow);
    onlyIndex = {searchRows.data(), static_cast<uint32_t>(onlyMask[0])};
    for (uint32_t row : liveRows())
      if (uint32_t &best = searchRows[rows[row][0]]; best == noRow || beats(row, best))
        best = row;
    return Searches::method<Searches::direct>;
  }

  if (shape.prefixField)
    return choosePrefixMethod();

  if (size() <= rulesPerProbe * tupleOrder.size()) {
    searchRows = rankedRows();
    scanWords.clear();
    for (uint32_t row : searchRows) {
      scanWords.insert(scanWords.end(), rows[row], rows[row] + rows.keyWords);
      llvm::append_range(scanWords, tuples[links[row].tuple].mask);
    }
    return searches.scan;
  }

  llvm::sort(tupleOrder,
             [](const Tuple *a, const Tuple *b) { return a->topPriority > b->topPriority; });
  return searches.tupleSpace;
}

static std::strong_ordering compareField(const BitField &field, const uint64_t *key,
                                         const uint64_t *keyMask, const uint64_t *bound) {
  uint64_t mask = lowBits(field.bits) << field.shift;
  for (uint32_t i = field.word + wordsFor(field.bits); i-- > field.word;)
    if (auto order = (key[i] & keyMask[i] & mask) <=> (bound[i] & mask); order != 0)
      return order;
  return std::strong_ordering::equal;
}

bool Classifier::inRanges(uint32_t row, const uint64_t *key) const {
  if (shape.ranges.empty())
    return true;
  return llvm::none_of(shape.ranges, [&](const BitField &field) {
    const uint64_t *keyMask = shape.keyMask.data();
    return compareField(field, key, keyMask, lowOf(row)) < 0 ||
           compareField(field, key, keyMask, highOf(row)) > 0;
  });
}

uint32_t Classifier::headOf(const uint64_t *value, const KeyWords &mask) const {
  auto found = tupleByMask.find(bytesOf(mask));
  if (found == tupleByMask.end())
    return noRow;
  return tuples[found->second].index.find<0>(rows, value, mask.data());
}

uint32_t Classifier::find(const Rule &rule) const {
  uint32_t row = headOf(rule.value.data(), rule.mask);
  for (; row != noRow && links[row].priority >= rule.priority; row = links[row].next)
    if (links[row].priority == rule.priority &&
        (shape.ranges.empty() || (std::equal(rule.low.begin(), rule.low.end(), lowOf(row)) &&
                                  std::equal(rule.high.begin(), rule.high.end(), highOf(row)))))
      return row;
  return noRow;
}

uint32_t Classifier::tupleFor(const Rule &rule) {
  auto [found, isNew] = tupleByMask.try_emplace(bytesOf(rule.mask), tuples.size());
  if (!isNew)
    return found->second;
  if (freeTuples.empty()) {
    tuples.emplace_back();
  } else {
    found->second = freeTuples.back();
    freeTuples.pop_back();
  }
  tuples[found->second] = {.mask = rule.mask, .topPriority = rule.priority};
  return found->second;
}

uint32_t Classifier::takeRow() {
  if (freeRows.empty()) {
    links.emplace_back();
    rows.words.resize(links.size() * rows.stride);
    if (!shape.ranges.empty())
      bounds.resize(links.size() * 2 * rows.keyWords);
    return links.size() - 1;
  }
  std::ranges::pop_heap(freeRows, std::greater());
  uint32_t row = freeRows.back();
  freeRows.pop_back();
  return row;
}

uint32_t Classifier::insert(const Rule &rule) {
  uint32_t row = takeRow();
  *llvm::copy(rule.value, rows[row]) = static_cast<uint32_t>(rule.priority);
  llvm::copy(rule.high, llvm::copy(rule.low, bounds.begin() + row * 2 * rule.low.size()));
  links[row] = {rule.priority, nextSequence++, tupleFor(rule), noRow};

  Tuple &tuple = tuples[links[row].tuple];
  ++tuple.rules;
  tuple.topPriority = std::max(tuple.topPriority, rule.priority);
  uint32_t before = tuple.index.find<0>(rows, rule.value.data(), rule.mask.data());
  if (before == noRow) {
    tuple.index.insert(rows, row);
  } else if (beats(row, before)) {
    links[row].next = before;
    tuple.index.replace(rows, before, row);
  } else {
    while (links[before].next != noRow && beats(links[before].next, row))
      before = links[before].next;
    links[row].next = std::exchange(links[before].next, row);
  }

  if (trie)
    trie->insert(row);
  changed();
  return row;
}

void Classifier::eraseFromTrie(uint32_t row) {
  trie->erase(row, [&](uint32_t length) {
    KeyWords mask = shape.exactMask;
    shape.prefixField->write(mask.data(),
                             llvm::APInt::getHighBitsSet(shape.prefixField->bits, length));
    return headOf(rows[row], mask);
  });
}

void Classifier::erase(uint32_t row) {
  if (trie)
    eraseFromTrie(row);

  Tuple &tuple = tuples[links[row].tuple];
  uint32_t before = tuple.index.find<0>(rows, rows[row], tuple.mask.data());
  if (before == row) {
    tuple.index.replace(rows, row, links[row].next);
  } else {
    while (links[before].next != row)
      before = links[before].next;
    links[before].next = links[row].next;
  }
  if (--tuple.rules == 0) {
    tupleByMask.erase(bytesOf(tuple.mask));
    freeTuples.push_back(links[row].tuple);
  }

  links[row].tuple = noRow;
  freeRows.push_back(row);
  std::ranges::push_heap(freeRows, std::greater());
  changed();
}

Rule Classifier::rule(uint32_t row) const {
  Rule result;
  result.value.assign(rows[row], rows[row] + rows.keyWords);
  result.mask = tuples[links[row].tuple].mask;
  if (!shape.ranges.empty()) {
    result.low.assign(lowOf(row), lowOf(row) + rows.keyWords);
    result.high.assign(highOf(row), highOf(row) + rows.keyWords);
  }
  result.priority = links[row].priority;
  return result;
}

std::vector<uint32_t> Classifier::liveRows() const {
  std::vector<uint32_t> live;
  live.reserve(size());
  for (uint32_t row = 0; live.size() < size(); ++row)
    if (contains(row))
      live.push_back(row);
  return live;
}

std::vector<uint32_t> Classifier::rankedRows() const {
  std::vector<uint32_t> ranked = liveRows();
  llvm::sort(ranked, [&](uint32_t a, uint32_t b) { return beats(a, b); });
  return ranked;
}

void Classifier::recordChanged() {
  if (prefixRanges)
    changed();
}

void Classifier::abandonPrefixes() {
  shape.prefixField.reset();
  trie.reset();
  changed();
}

void Classifier::setRefiner(Refiner newRefiner, bool changesMisses) {
  refiner = newRefiner;
  refinesMisses = changesMisses;
  changed();
}

} // namespace braid::sim
