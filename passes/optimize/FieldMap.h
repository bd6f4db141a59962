//===- FieldMap.h - A fact about each field, along branching code ---------===//

#pragma once

#include "passes/optimize/ProgramIndex.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/STLFunctionalExtras.h"

#include <utility>
#include <vector>

namespace braid::pipe {

/// Programs have thousands of fields and thousands of branches, each of which touches few. So a
/// branch does not copy the map: changes are logged and undone, and only they are joined.
template <typename Fact>
class FieldMap {
public:
  void reset(std::vector<Fact> initial) {
    facts = std::move(initial);
    seenIn.resize(facts.size());
    log.clear();
  }

  const Fact &operator[](FieldId field) const { return facts[field]; }
  const std::vector<Fact> &all() const { return facts; }

  void set(FieldId field, Fact fact) {
    log.emplace_back(field, std::exchange(facts[field], std::move(fact)));
  }

  size_t mark() const { return log.size(); }

  /// Each field that was set since `mark`, with what it had before.
  llvm::ArrayRef<std::pair<FieldId, Fact>> changesSince(size_t mark) const {
    return llvm::ArrayRef(log).drop_front(mark);
  }

  /// Undoes the changes since `mark`, and shows the last fact of each field that they touched.
  void rollBack(size_t mark, llvm::function_ref<void(FieldId, Fact &)> onChanged = nullptr) {
    for (++round; log.size() > mark; log.pop_back()) {
      auto &[field, earlier] = log.back();
      if (onChanged && std::exchange(seenIn[field], round) != round)
        onChanged(field, facts[field]);
      facts[field] = std::move(earlier);
    }
  }

  /// Runs each alternative from the present facts, and leaves the join of their results. `run`
  /// returns false for an alternative that cannot happen.
  void branch(unsigned count, llvm::function_ref<bool(unsigned)> run,
              llvm::function_ref<void(Fact &, const Fact &)> join) {
    llvm::SmallMapVector<FieldId, std::pair<Fact, unsigned>, 4> changes;
    unsigned taken = 0;
    for (unsigned alternative = 0; alternative < count; ++alternative) {
      size_t start = mark();
      taken += run(alternative);
      rollBack(start, [&](FieldId field, Fact &fact) {
        auto &[joined, times] = changes[field];
        if (times++ == 0)
          joined = std::move(fact);
        else
          join(joined, fact);
      });
    }
    for (auto &[field, change] : changes) {
      if (change.second < taken)
        join(change.first, facts[field]);
      set(field, std::move(change.first));
    }
  }

private:
  std::vector<Fact> facts;
  std::vector<std::pair<FieldId, Fact>> log;
  std::vector<unsigned> seenIn;
  unsigned round = 0;
};

} // namespace braid::pipe
