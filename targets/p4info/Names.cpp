//===- Names.cpp - The ids and aliases of a program's objects -------------===//

#include "targets/p4info/Names.h"

#include "mlir/IR/Diagnostics.h"
#include "llvm/ADT/StringExtras.h"

namespace braid::p4info {

using llvm::StringRef;

static constexpr uint32_t lowBits = 0xffffff;

static uint32_t prefixOf(Kind kind) { return static_cast<uint32_t>(kind) << 24; }

/// `a.b.c` has the endings `c`, `b.c` and `a.b.c`.
static llvm::SmallVector<StringRef> endingsOf(StringRef name) {
  llvm::SmallVector<StringRef> endings;
  for (size_t dot = name.rfind('.'); dot != StringRef::npos; dot = name.rfind('.', dot))
    endings.push_back(name.substr(dot + 1));
  endings.push_back(name);
  return endings;
}

/// Bob Jenkins's one-at-a-time hash.
static uint32_t hashName(StringRef name) {
  uint32_t state = 0;
  for (uint8_t byte : name.bytes()) {
    state = (state + byte) * ((1u << 10) + 1);
    state ^= state >> 6;
  }
  state *= (1u << 3) + 1;
  state ^= state >> 11;
  return state * ((1u << 15) + 1);
}

mlir::LogicalResult Names::add(Kind kind, StringRef name, std::optional<uint64_t> id,
                               mlir::Location location) {
  auto [entry, isNew] = ids.try_emplace({kind, name.str()}, 0);
  if (names.insert(name).second)
    for (StringRef ending : endingsOf(name))
      ++endings[ending];
  if (!isNew || !id)
    return mlir::success();
  if (*id > lowBits && (*id & ~uint64_t{lowBits}) != prefixOf(kind))
    return mlir::emitError(location)
           << "the `@id` of `" << name << "` must fit in 24 bits, or have the top byte 0x"
           << llvm::utohexstr(static_cast<unsigned>(kind), true, 2);
  entry->second = prefixOf(kind) | *id;
  if (!taken.insert(entry->second).second)
    return mlir::emitError(location) << "the `@id` of `" << name << "` is already taken";
  return mlir::success();
}

void Names::assignIds() {
  for (auto &[key, id] : ids) {
    if (id)
      continue;
    uint32_t hash = hashName(key.second);
    do
      id = prefixOf(key.first) | (hash++ & lowBits);
    while (!taken.insert(id).second);
  }
}

StringRef Names::aliasOf(StringRef name) const {
  for (StringRef ending : endingsOf(name))
    if (endings.lookup(ending) < 2)
      return ending;
  return name;
}

mlir::FailureOr<std::vector<uint32_t>> numberMembers(llvm::ArrayRef<std::optional<uint64_t>> fixed,
                                                     mlir::Location location) {
  llvm::DenseSet<uint64_t> taken;
  for (std::optional<uint64_t> id : fixed) {
    if (id && (*id == 0 || *id > UINT32_MAX))
      return mlir::emitError(location) << "an `@id` here must be from 1 to " << UINT32_MAX;
    if (id && !taken.insert(*id).second)
      return mlir::emitError(location) << "`@id(" << *id << ")` is used twice here";
  }
  std::vector<uint32_t> ids;
  uint32_t next = 1;
  for (std::optional<uint64_t> id : fixed) {
    while (!id && !taken.insert(next).second)
      ++next;
    ids.push_back(id.value_or(next));
    // A fixed id uses up a place, too.
    next += id.has_value();
  }
  return ids;
}

} // namespace braid::p4info
