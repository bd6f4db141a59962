//===- Values.h - Numbers, addresses, matches and times as text -----------===//

#pragma once

#include "proto/control_plane.pb.h"
#include "targets/asic-sim/model/Timing.h"
#include "targets/asic-sim/state/Entries.h"

#include "llvm/Support/Error.h"

#include <string>
#include <vector>

namespace braid::sim {

/// Decimal, `0x`, `0o` or `0b`; a negative number, in two's complement; `true` or `false`; or a
/// MAC, IPv4 or IPv6 address. Fails unless it fits.
llvm::Expected<llvm::APInt> parseValue(llvm::StringRef text, uint32_t bits);

/// A value, and as the key's kind allows: `*` digits, `VALUE&&&MASK`, `VALUE/LENGTH`, `LOW->HIGH`.
llvm::Expected<KeyMatch> parseMatch(llvm::StringRef text, const v1::Table::Key &key);
llvm::Expected<KeyMatch> parseMasked(llvm::StringRef value, llvm::StringRef mask, uint32_t bits);
llvm::Expected<KeyMatch> parsePrefix(llvm::StringRef value, llvm::StringRef length, uint32_t bits);
llvm::Expected<KeyMatch> parseRange(llvm::StringRef low, llvm::StringRef high, uint32_t bits);

/// What a key that an entry leaves out matches: anything, or zero if it is exact.
KeyMatch omittedMatch(const v1::Table::Key &key);

/// Pairs of hex digits, with blanks anywhere.
llvm::Expected<std::vector<uint8_t>> parseHexBytes(llvm::StringRef text);

/// The latest time that a user can name, which keeps sums of cycles from wrapping.
constexpr Cycle maxCycle = Cycle{1} << 60;
/// A number followed by `ns`, `us`, `ms` or `s`, in nanoseconds.
llvm::Expected<uint64_t> parseDuration(llvm::StringRef text);
/// A number of cycles, or a duration.
llvm::Expected<Cycle> parseTime(llvm::StringRef text, Clock clock);

/// Such as `0x0800`, with as many digits as the width needs.
std::string formatValue(const llvm::APInt &value);
/// In the form that `parseMatch` reads.
std::string formatMatch(const KeyMatch &match, const v1::Table::Key &key);
/// Such as `forward(port: 0x001)`.
std::string formatCall(const v1::Table::Action &action, llvm::ArrayRef<llvm::APInt> arguments);

/// A user's text in backticks for a message, cut short if it is long.
std::string quote(llvm::StringRef text);

/// The keys for which an entry has a match.
inline auto matchedKeys(const v1::Table &table) {
  return llvm::make_filter_range(
      table.keys(), [](const v1::Table::Key &key) { return key.kind() != v1::Table::SELECTOR; });
}

} // namespace braid::sim
