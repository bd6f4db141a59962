//===- Keysets.cpp - Keysets as values and masks --------------------------===//

#include "passes/lower-p4/core/Lowering.h"

using namespace mlir;

namespace braid::lower_p4 {

constexpr uint64_t maxCombinations = 1 << 16;
/// A pattern counts as one more step for each of this many bits.
constexpr uint64_t bitsPerStep = 256;

SmallVector<Pattern> Lowering::patternsOf(Type type, Attribute keyset, bool asRanges) {
  unsigned width = std::max(1U, scalarWidth(type));
  APInt none = APInt::getZero(width), all = APInt::getAllOnes(width);
  if (auto range = dyn_cast<p4::RangeAttr>(keyset)) {
    APInt low = out.packConstant(type, range.getLow());
    APInt high = out.packConstant(type, range.getHigh());
    SmallVector<Pattern> patterns;
    auto add = [&](const APInt &from, const APInt &to) {
      if (asRanges)
        patterns.push_back({from, to});
      else if (spend(to.getActiveBits() * uint64_t{width} / bitsPerStep))
        llvm::append_range(patterns, pipe::rangeToTernaries(from, to));
    };
    if (type.isSignedInteger() ? low.sgt(high) : low.ugt(high))
      return patterns;
    // A signed range around zero is two unsigned ones.
    if (low.ugt(high))
      add(std::exchange(low, none), all);
    add(low, high);
    return patterns;
  }

  Pattern pattern{none, none};
  if (auto mask = dyn_cast<p4::MaskAttr>(keyset))
    pattern = {out.packConstant(type, mask.getValue()), out.packConstant(type, mask.getMask())};
  else if (!isa<UnitAttr>(keyset))
    pattern = {out.packConstant(type, keyset), all};
  pattern.value &= pattern.mask;
  if (asRanges)
    pattern.mask = pattern.value | ~pattern.mask;
  return {pattern};
}

void Lowering::forEachCombination(ArrayRef<SmallVector<Pattern>> keys, StringRef holder,
                                  function_ref<void(ArrayRef<Pattern>)> use) {
  uint64_t count = 1;
  for (ArrayRef<Pattern> key : keys)
    count = llvm::SaturatingMultiply<uint64_t>(count, key.size());
  if (count > maxCombinations) {
    error() << "the ranges of " << holder << " need more than " << maxCombinations << " masks";
    return;
  }
  SmallVector<Pattern> picked;
  for (uint64_t combination = 0; combination < count; ++combination) {
    picked.clear();
    uint64_t rest = combination;
    uint64_t bits = 0;
    for (ArrayRef<Pattern> key : keys) {
      bits += picked.emplace_back(key[rest % key.size()]).value.getBitWidth();
      rest /= key.size();
    }
    if (!spend(keys.size() + bits / bitsPerStep))
      return;
    use(picked);
  }
}

} // namespace braid::lower_p4
