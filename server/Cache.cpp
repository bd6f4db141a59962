//===- Cache.cpp - The most recently used answers -------------------------===//

#include "server/Cache.h"

#include "llvm/ADT/Twine.h"
#include "llvm/Support/BLAKE3.h"

namespace braid::service {
namespace {

/// The nodes and headers that each entry takes, so that tiny answers are bounded too.
constexpr size_t entryOverheadBytes = 400;

} // namespace

RequestKey keyOf(llvm::StringRef compilerVersion, Method method, llvm::StringRef request) {
  llvm::BLAKE3 hash;
  hash.update((compilerVersion + "\n" + nameOf(method) + "\n").str());
  hash.update(request);
  return hash.final();
}

SharedAnswer Cache::find(const RequestKey &key) {
  auto found = index.find(key);
  if (found == index.end())
    return nullptr;
  entries.splice(entries.begin(), entries, found->second);
  return found->second->answer;
}

void Cache::insert(const RequestKey &key, SharedAnswer answer) {
  size_t bytes = entryOverheadBytes;
  for (const std::string &reply : answer->replies)
    bytes += reply.size();
  if (bytes > capacity || index.contains(key))
    return;
  for (used += bytes; used > capacity; entries.pop_back()) {
    used -= entries.back().bytes;
    index.erase(entries.back().key);
  }
  entries.push_front({key, std::move(answer), bytes});
  index[key] = entries.begin();
}

} // namespace braid::service
