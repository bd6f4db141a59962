//===- Cache.h - The most recently used answers ---------------------------===//

#pragma once

#include "server/Answer.h"
#include "server/Link.h"

#include <array>
#include <list>
#include <map>

namespace braid::service {

using RequestKey = std::array<uint8_t, 32>;

/// `request` is the serialized message, which holds every file and option.
RequestKey keyOf(llvm::StringRef compilerVersion, Method method, llvm::StringRef request);

/// Not thread-safe.
class Cache {
public:
  explicit Cache(size_t capacityBytes) : capacity(capacityBytes) {}

  /// Null if there is none.
  SharedAnswer find(const RequestKey &key);
  /// Drops the least recently used answers to make room. One that could never fit is not kept.
  void insert(const RequestKey &key, SharedAnswer answer);

  size_t bytes() const { return used; }
  size_t size() const { return index.size(); }

private:
  struct Entry {
    RequestKey key;
    SharedAnswer answer;
    size_t bytes;
  };

  size_t capacity;
  size_t used = 0;
  /// The most recently used comes first.
  std::list<Entry> entries;
  std::map<RequestKey, std::list<Entry>::iterator> index;
};

} // namespace braid::service
