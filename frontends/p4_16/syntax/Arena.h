//===- Arena.h - Owner of the nodes of one compilation --------------------===//

#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/Twine.h"
#include "llvm/Support/Allocator.h"
#include "llvm/Support/StringSaver.h"

#include <memory>
#include <type_traits>
#include <vector>

namespace braid::p4_16 {

/// Nodes point at each other freely and all die together.
class Arena {
public:
  Arena() = default;
  Arena(const Arena &) = delete;
  ~Arena() {
    for (auto [object, destroy] : owned)
      destroy(object);
  }

  template <typename T>
  T *make() {
    T *object = new (allocator.Allocate<T>()) T();
    if constexpr (!std::is_trivially_destructible_v<T>)
      owned.emplace_back(object, [](void *dying) { static_cast<T *>(dying)->~T(); });
    return object;
  }

  template <typename Range, typename T = typename Range::value_type>
  llvm::ArrayRef<T> copy(const Range &items) {
    static_assert(std::is_trivially_destructible_v<T>);
    if (items.empty())
      return {};
    T *first = allocator.Allocate<T>(items.size());
    std::uninitialized_copy(items.begin(), items.end(), first);
    return {first, items.size()};
  }

  llvm::StringRef save(const llvm::Twine &text) { return llvm::StringSaver(allocator).save(text); }

private:
  llvm::BumpPtrAllocator allocator;
  std::vector<std::pair<void *, void (*)(void *)>> owned;
};

} // namespace braid::p4_16
