//===- Bytes.h - A byte buffer that keeps its room between packets --------===//

#pragma once

#include "llvm/ADT/ArrayRef.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

namespace braid::sim {

/// A call of `memcpy` would cost a small packet more than the copy does.
[[gnu::always_inline]] inline void copyPacket(llvm::ArrayRef<uint8_t> from, void *to) {
  constexpr size_t half = 32;
  if (from.size() < half || from.size() > 2 * half) {
    llvm::copy(from, static_cast<uint8_t *>(to));
    return;
  }
  std::memcpy(to, from.begin(), half);
  std::memcpy(static_cast<uint8_t *>(to) + from.size() - half, from.end() - half, half);
}

/// Unlike a vector it never clears or moves its contents, and generated code knows its layout.
struct Bytes {
  /// This many bytes after `size` may be read and written, so that accesses can be whole words.
  static constexpr uint32_t slack = 64;

  Bytes() = default;
  Bytes(Bytes &&other) noexcept { swap(other); }
  Bytes &operator=(Bytes &&other) noexcept {
    swap(other);
    return *this;
  }
  ~Bytes() { delete[] data; }

  /// Sets the size, and leaves the contents unspecified.
  uint8_t *reset(size_t newSize) {
    if (newSize + slack > room) [[unlikely]]
      grow(newSize);
    size = newSize;
    return data;
  }

  void assign(llvm::ArrayRef<uint8_t> bytes) { copyPacket(bytes, reset(bytes.size())); }

  void swap(Bytes &other) {
    std::swap(data, other.data);
    std::swap(size, other.size);
    std::swap(room, other.room);
  }

  llvm::ArrayRef<uint8_t> view() const { return {data, size}; }

  uint8_t *data = nullptr;
  uint32_t size = 0;
  uint32_t room = 0;

private:
  [[gnu::noinline]] void grow(size_t newSize) {
    delete[] data;
    room = newSize + newSize / 4 + 2 * slack;
    data = new uint8_t[room]();
  }
};

} // namespace braid::sim
