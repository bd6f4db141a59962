//===- BitLayout.cpp - Keys and action data as packed 64-bit words --------===//

#include "targets/asic-sim/state/BitLayout.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <cassert>

using llvm::APInt;

namespace braid::sim {

APInt BitField::read(const uint64_t *words) const {
  if (bits == 0)
    return APInt::getZeroWidth();
  if (bits <= 64)
    return {bits, (words[word] >> shift) & lowBits(bits)};
  return {bits, llvm::ArrayRef(words + word, wordsFor(bits))};
}

void BitField::write(uint64_t *words, const APInt &value) const {
  assert(value.getBitWidth() == bits && "the value has another width than its field");
  if (bits > 64)
    std::copy_n(value.getRawData(), wordsFor(bits), words + word);
  else if (bits != 0)
    words[word] = (words[word] & ~(lowBits(bits) << shift)) | (value.getZExtValue() << shift);
}

BitLayout BitLayout::pack(llvm::ArrayRef<uint32_t> widths) {
  BitLayout layout;
  llvm::SmallVector<uint32_t> usedBits;
  for (uint32_t bits : widths) {
    if (bits == 0) {
      layout.fields.emplace_back();
      continue;
    }
    auto *room = llvm::find_if(usedBits, [&](uint32_t used) { return used + bits <= 64; });
    auto word = static_cast<uint32_t>(room - usedBits.begin());
    if (room == usedBits.end()) {
      layout.fields.push_back({word, 0, bits});
      usedBits.append(wordsFor(bits), std::min(bits, 64U));
    } else {
      layout.fields.push_back({word, *room, bits});
      *room += bits;
    }
  }
  layout.words = usedBits.size();
  return layout;
}

APInt fromBigEndian(llvm::StringRef bytes, uint32_t bits) {
  if (bits == 0)
    return APInt::getZeroWidth();
  llvm::SmallVector<uint64_t, 4> words(wordsFor(bits));
  size_t count = std::min(bytes.size(), words.size() * 8);
  for (size_t i = 0; i < count; ++i)
    words[i / 8] |= uint64_t{static_cast<uint8_t>(bytes[bytes.size() - 1 - i])} << (i % 8 * 8);
  return {bits, words};
}

} // namespace braid::sim
