//===- Classifier.h - Find the best rule for a key ------------------------===//
//
// Rules are kept as a tuple space: one hash index for each distinct mask. The
// first lookup after a write picks the search that suits the rules as they now
// are, and points the table's port at code for that search and key width:
//
//   one mask, a narrow key      an array
//   one mask                    its hash index
//   prefixes of one key         sorted ranges or, soon after a write, a trie
//   few rules for each mask     a scan in order of priority
//   otherwise                   each index, until none can hold a better rule
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/state/BitLayout.h"
#include "targets/asic-sim/state/HashIndex.h"
#include "targets/asic-sim/state/Lookup.h"
#include "targets/asic-sim/state/PrefixRanges.h"
#include "targets/asic-sim/state/PrefixTrie.h"

#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringMap.h"

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace braid::sim {

using KeyWords = llvm::SmallVector<uint64_t, 8>;

struct Rule {
  /// `value` has no bit outside `mask`.
  KeyWords value;
  KeyWords mask;
  /// The bounds of the range fields; empty if there are none.
  KeyWords low;
  KeyWords high;
  /// The higher wins, then the earlier.
  int64_t priority = 0;
};

class alignas(64) Classifier : public TablePort {
public:
  struct Shape {
    uint32_t keyWords = 0;
    uint32_t dataWords = 0;
    /// The bits of a key that count.
    KeyWords keyMask;
    llvm::SmallVector<BitField, 2> ranges;
    /// If present, each rule's mask is `exactMask` and a prefix of this field, whose length is the
    /// rule's priority.
    std::optional<BitField> prefixField;
    KeyWords exactMask;
  };

  /// Has the last word on each lookup. `row` is `noRow` on a miss, and a preview has no time.
  using Refiner = const Record *(*)(Classifier &, uint32_t row, const uint64_t *key,
                                    std::optional<uint64_t> nanoseconds);

  Classifier(Shape shape, LookupCounts &counts);
  Classifier(const Classifier &) = delete;
  Classifier &operator=(const Classifier &) = delete;

  /// The row of an equal rule, or `noRow`.
  uint32_t find(const Rule &rule) const;
  /// No equal rule is present. Takes the lowest free row, whose record the caller fills.
  uint32_t insert(const Rule &rule);
  void erase(uint32_t row);
  Rule rule(uint32_t row) const;

  bool contains(uint64_t row) const { return row < links.size() && links[row].tuple != noRow; }
  uint64_t size() const { return links.size() - freeRows.size(); }
  std::vector<uint32_t> liveRows() const;
  /// The best first.
  std::vector<uint32_t> rankedRows() const;
  /// Whether a lookup does nothing but give the record of the best rule whose value matches.
  bool isPlain() const { return !refiner && shape.ranges.empty(); }

  /// Whether every lookup gives `missRecord`.
  bool alwaysMisses() const { return size() == 0 && !refinesMisses; }

  Record *record(uint32_t row) { return reinterpret_cast<Record *>(rows[row] + rows.keyWords + 1); }
  Record *missRecord() { return reinterpret_cast<Record *>(missWords.data()); }
  /// Must follow a write to either.
  void recordChanged();

  /// What a lookup would give. It counts nothing.
  const Record *preview(const uint64_t *key);
  /// Says that `key` will be looked up after about `prefetchDistance` more such calls.
  void prefetch(const uint64_t *key);

  /// Call before inserting a rule that does not fit `Shape::prefixField`.
  void abandonPrefixes();
  /// `changesMisses` says whether it may return another record than `missRecord` on a miss.
  void setRefiner(Refiner newRefiner, bool changesMisses);

private:
  struct Searches;
  using Search = uint32_t (*)(const Classifier &, const uint64_t *key);

  struct Method {
    Search search;
    LookupFunction lookup;
  };

  struct Tuple {
    KeyWords mask;
    /// Finds the best rule with each value. The others follow through `Link::next`.
    HashIndex index;
    uint64_t rules = 0;
    /// No rule has a higher one.
    int64_t topPriority = 0;
  };

  struct Link {
    int64_t priority;
    uint64_t sequence;
    /// `noRow` if the row is free.
    uint32_t tuple;
    uint32_t next;
  };

  bool beats(uint32_t row, uint32_t other) const {
    const Link &a = links[row];
    const Link &b = links[other];
    return a.priority != b.priority ? a.priority > b.priority : a.sequence < b.sequence;
  }

  const uint64_t *lowOf(uint32_t row) const { return &bounds[size_t{row} * 2 * rows.keyWords]; }
  const uint64_t *highOf(uint32_t row) const { return lowOf(row) + rows.keyWords; }
  bool inRanges(uint32_t row, const uint64_t *key) const;

  /// The best rule with this mask and value.
  uint32_t headOf(const uint64_t *value, const KeyWords &mask) const;
  uint32_t tupleFor(const Rule &rule);
  uint32_t takeRow();
  void eraseFromTrie(uint32_t row);
  void changed();
  Method chooseMethod();
  Method choosePrefixMethod();
  void prepare();

  // A pipeline looks many tables up in turn, so what most lookups read is kept together.
  Refiner refiner = nullptr;
  /// Where all rules have one mask: their index, or the slots of the array.
  HashIndex::View onlyIndex = {};
  /// The value, the priority's low bits (for the trie), the record and its data.
  KeyedRows rows;
  KeyWords onlyMask;
  std::vector<uint64_t> missWords;

  /// Null after a write, until one is chosen.
  Search search = nullptr;
  // What the chosen search reads.
  std::vector<uint32_t> searchRows;
  std::vector<uint64_t> scanWords;
  std::vector<const Tuple *> tupleOrder;
  std::optional<PrefixRanges> prefixRanges;
  std::unique_ptr<PrefixTrie> trie;
  /// A write has outdated the ranges. New ones are worth their cost after this many lookups.
  uint64_t rangesWaitUntil = 0;

  /// A ring of the last keys given to `prefetch`.
  std::vector<uint64_t> comingKeys;
  uint64_t comingCount = 0;

  Shape shape;
  bool refinesMisses = false;
  std::vector<Link> links;
  std::vector<uint64_t> bounds;
  /// A heap, lowest first.
  std::vector<uint32_t> freeRows;
  std::vector<Tuple> tuples;
  std::vector<uint32_t> freeTuples;
  llvm::StringMap<uint32_t> tupleByMask;
  uint64_t nextSequence = 0;
};

} // namespace braid::sim
