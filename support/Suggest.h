//===- Suggest.h - Guess what a misspelt name was meant to be -------------===//

#pragma once

#include "llvm/ADT/StringRef.h"

#include <string>

namespace braid {

/// Keeps the nearest of the names that it is shown, if any is near enough. Of equally near names
/// it keeps the first in the alphabet, so the order of a hash table does not matter.
class Suggester {
public:
  explicit Suggester(llvm::StringRef misspelt);

  void consider(llvm::StringRef candidate);

  /// Empty if nothing was near.
  llvm::StringRef best() const { return nearest; }
  /// "; did you mean `name`?", or nothing.
  std::string hint() const;

private:
  std::string misspelt;
  std::string nearest;
  unsigned distance;
};

/// `Suggester::hint` over a range of names.
template <typename Names>
std::string didYouMean(llvm::StringRef misspelt, const Names &names) {
  Suggester suggester(misspelt);
  for (const auto &name : names)
    suggester.consider(name);
  return suggester.hint();
}

} // namespace braid
