//===- Suggest.cpp - Guess what a misspelt name was meant to be -----------===//

#include "support/Suggest.h"

#include <algorithm>

namespace braid {
namespace {

/// Comparing takes quadratic time, and nobody types a longer name.
constexpr size_t maxNameBytes = 256;

bool differsByOneSwap(llvm::StringRef left, llvm::StringRef right) {
  if (left.size() != right.size())
    return false;
  size_t at = std::mismatch(left.begin(), left.end(), right.begin()).first - left.begin();
  return at + 1 < left.size() && left[at] == right[at + 1] && left[at + 1] == right[at] &&
         left.substr(at + 2) == right.substr(at + 2);
}

} // namespace

Suggester::Suggester(llvm::StringRef misspelt)
    : misspelt(misspelt), distance((misspelt.size() + 1) / 3) {}

void Suggester::consider(llvm::StringRef candidate) {
  if (candidate == misspelt || candidate.empty() || misspelt.size() > maxNameBytes)
    return;
  // A bound of zero would mean no bound.
  unsigned edits = candidate.edit_distance_insensitive(misspelt, true, distance + 1);
  if (differsByOneSwap(candidate, misspelt))
    edits = std::min(edits, 1U);
  if (edits < distance || (edits == distance && (nearest.empty() || candidate < nearest))) {
    nearest = candidate.str();
    distance = edits;
  }
}

std::string Suggester::hint() const {
  return nearest.empty() ? "" : "; did you mean `" + nearest + "`?";
}

} // namespace braid
