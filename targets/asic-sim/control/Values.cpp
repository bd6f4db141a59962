//===- Values.cpp - Numbers, addresses, matches and times as text ---------===//

#include "targets/asic-sim/control/Values.h"

#include "support/Numbers.h"
#include "targets/asic-sim/state/BitLayout.h"
#include "targets/asic-sim/state/Failure.h"

#include "llvm/ADT/StringExtras.h"

#include <arpa/inet.h>
#include <cmath>

using llvm::APInt;
using llvm::Expected;
using llvm::StringRef;
using llvm::Twine;

namespace braid::sim {
namespace {

unsigned consumeRadix(StringRef &text) {
  if (text.size() < 2 || text[0] != '0')
    return 10;
  char letter = llvm::toLower(text[1]);
  unsigned radix = letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 10;
  if (radix != 10)
    text = text.drop_front(2);
  return radix;
}

/// `count` bytes, each in `radix`, as in an IPv4 or MAC address.
std::optional<APInt> parseBytes(StringRef text, char separator, unsigned count, unsigned radix) {
  uint64_t value = 0;
  for (unsigned index = 0; index < count; ++index) {
    uint8_t byte = 0;
    if ((index != 0 && !text.consume_front({&separator, 1})) || text.consumeInteger(radix, byte))
      return std::nullopt;
    value = value << 8 | byte;
  }
  return text.empty() ? std::optional(APInt(64, value)) : std::nullopt;
}

/// The result may have any width.
std::optional<APInt> parseUnsigned(StringRef text) {
  StringRef digits = text;
  unsigned radix = consumeRadix(digits);
  if (uint64_t small = 0; !digits.getAsInteger(radix, small))
    return APInt(64, small);
  if (text.contains(':')) {
    if (std::optional<APInt> mac = parseBytes(text, ':', 6, 16))
      return mac;
    std::array<char, 16> bytes;
    if (inet_pton(AF_INET6, text.str().c_str(), bytes.data()) != 1)
      return std::nullopt;
    return fromBigEndian({bytes.data(), bytes.size()}, 128);
  }
  if (text.contains('.'))
    return parseBytes(text, '.', 4, 10);
  if (text.equals_insensitive("true") || text.equals_insensitive("false"))
    return APInt(1, text.size() == 4);
  return parseDigits(digits, radix);
}

llvm::Error doesNotFit(StringRef text, uint32_t bits) {
  return failure(quote(text) + " does not fit in " + Twine(bits) + (bits == 1 ? " bit" : " bits"));
}

Expected<KeyMatch> parseWildDigits(StringRef text, uint32_t bits) {
  if (text == "*")
    return KeyMatch{APInt::getZero(bits), APInt::getZero(bits)};
  StringRef digits = text;
  unsigned radix = consumeRadix(digits);
  if (radix == 10)
    return failure(quote(text) + " has a wild digit, so it must start with `0x`, `0o` or `0b`");
  std::string zeroed = text.str();
  llvm::replace(zeroed, '*', '0');
  Expected<APInt> value = parseValue(zeroed, bits);
  if (!value)
    return value.takeError();
  APInt wild = APInt::getZero(bits);
  size_t digitBits = llvm::Log2_32(radix);
  for (auto [place, digit] : llvm::enumerate(llvm::reverse(digits))) {
    size_t low = place * digitBits;
    // A wild first digit stands for all that could come before it too.
    size_t high = place + 1 == digits.size() ? bits : std::min<size_t>(low + digitBits, bits);
    if (digit == '*' && low < bits)
      wild.setBits(low, high);
  }
  return KeyMatch{std::move(*value), ~wild};
}

Expected<KeyMatch> parseAnyMatch(StringRef text, uint32_t bits) {
  if (size_t at = text.find('&'); at != StringRef::npos && text.substr(at).starts_with("&&&"))
    return parseMasked(text.take_front(at), text.drop_front(at + 3), bits);
  if (size_t at = text.find('/'); at != StringRef::npos)
    return parsePrefix(text.take_front(at), text.drop_front(at + 1), bits);
  if (text.contains('*'))
    return parseWildDigits(text, bits);
  Expected<APInt> value = parseValue(text, bits);
  if (!value)
    return value.takeError();
  return KeyMatch{std::move(*value), APInt::getAllOnes(bits)};
}

bool isPrefix(const APInt &mask) { return mask.countl_one() == mask.popcount(); }

} // namespace

std::string quote(StringRef text) {
  constexpr size_t longest = 120;
  return ("`" + text.take_front(longest) + (text.size() > longest ? "...`" : "`")).str();
}

Expected<APInt> parseValue(StringRef text, uint32_t bits) {
  // Converting a long number takes quadratic time, so what cannot fit is refused first.
  constexpr size_t slack = 256;
  if (text.size() > bits + slack)
    return doesNotFit(text, bits);
  StringRef digits = text;
  bool isNegative = digits.consume_front("-");
  std::optional<APInt> value = parseUnsigned(digits);
  if (!value)
    return failure(quote(text) + " is not a number or an address");
  if (value->getActiveBits() > bits)
    return doesNotFit(text, bits);
  APInt result = value->zextOrTrunc(bits);
  if (isNegative && !result.isZero()) {
    result.negate();
    if (!result.isNegative())
      return doesNotFit(text, bits);
  }
  return result;
}

Expected<KeyMatch> parseMasked(StringRef value, StringRef mask, uint32_t bits) {
  KeyMatch match;
  if (llvm::Error error = parseValue(value, bits).moveInto(match.first))
    return error;
  // Files for bmv2 write the mask of a 9-bit port as 0xffff.
  if (llvm::Error error = parseValue(mask, llvm::alignTo(bits, 8)).moveInto(match.second))
    return error;
  match.second = match.second.zextOrTrunc(bits);
  return match;
}

Expected<KeyMatch> parsePrefix(StringRef value, StringRef length, uint32_t bits) {
  uint32_t prefixBits = 0;
  if (length.getAsInteger(10, prefixBits) || prefixBits > bits)
    return failure("the prefix length " + quote(length) + " is not from 0 to " + Twine(bits));
  Expected<APInt> first = parseValue(value, bits);
  if (!first)
    return first.takeError();
  return KeyMatch{std::move(*first), APInt::getHighBitsSet(bits, prefixBits)};
}

Expected<KeyMatch> parseRange(StringRef low, StringRef high, uint32_t bits) {
  KeyMatch match;
  if (llvm::Error error = parseValue(low, bits).moveInto(match.first))
    return error;
  if (llvm::Error error = parseValue(high, bits).moveInto(match.second))
    return error;
  return match;
}

Expected<KeyMatch> parseMatch(StringRef text, const v1::Table::Key &key) {
  if (key.kind() == v1::Table::RANGE)
    for (StringRef separator : {"->", ".."})
      if (size_t at = text.find(separator); at != StringRef::npos)
        return parseRange(text.take_front(at), text.drop_front(at + 2), key.bits());

  Expected<KeyMatch> match = parseAnyMatch(text, key.bits());
  if (!match)
    return match;
  const APInt &mask = match->second;
  auto refuse = [&](StringRef rule) {
    return failure("key `" + key.name() + "` " + rule + ", and " + quote(text) + " is not");
  };
  switch (key.kind()) {
  case v1::Table::EXACT:
    if (!mask.isAllOnes())
      return refuse("must be one exact value");
    break;
  case v1::Table::OPTIONAL:
    if (!mask.isAllOnes() && !mask.isZero())
      return refuse("must be one exact value or wholly wild");
    break;
  case v1::Table::LPM:
    if (!isPrefix(mask))
      return refuse("must be a prefix");
    break;
  case v1::Table::RANGE:
    if (!isPrefix(mask))
      return refuse("must be a range");
    return KeyMatch{match->first & mask, match->first | ~mask};
  default:
    break;
  }
  return match;
}

KeyMatch omittedMatch(const v1::Table::Key &key) {
  bool isFull = key.kind() == v1::Table::EXACT || key.kind() == v1::Table::RANGE;
  return {APInt::getZero(key.bits()),
          isFull ? APInt::getAllOnes(key.bits()) : APInt::getZero(key.bits())};
}

Expected<std::vector<uint8_t>> parseHexBytes(StringRef text) {
  std::vector<uint8_t> bytes;
  size_t digits = 0;
  for (char letter : text) {
    if (llvm::isSpace(letter))
      continue;
    if (!llvm::isHexDigit(letter))
      return failure(quote({&letter, 1}) + " is not a hex digit");
    if (digits++ % 2 == 0)
      bytes.push_back(0);
    bytes.back() = bytes.back() << 4 | llvm::hexDigitValue(letter);
  }
  if (digits % 2 != 0)
    return failure("the packet has an odd number of hex digits, " + Twine(digits));
  return bytes;
}

Expected<uint64_t> parseDuration(StringRef text) {
  constexpr std::pair<StringRef, double> units[] = {
      {"ns", 1}, {"us", 1e3}, {"ms", 1e6}, {"s", 1e9}};
  for (auto [suffix, scale] : units) {
    StringRef number = text;
    double value = 0;
    if (number.consume_back_insensitive(suffix) && !number.empty() &&
        !number.rtrim().getAsDouble(value) && value >= 0 && value * scale <= maxCycle)
      return std::llround(value * scale);
  }
  return failure(quote(text) + " is not a time such as `250ns`, `10us`, `1.5ms` or `2s`");
}

Expected<Cycle> parseTime(StringRef text, Clock clock) {
  Cycle cycles = 0;
  if (text.getAsInteger(10, cycles)) {
    Expected<uint64_t> nanoseconds = parseDuration(text);
    if (!nanoseconds)
      return nanoseconds;
    cycles = clock.toCycles(*nanoseconds);
  }
  if (cycles > maxCycle)
    return failure(quote(text) + " is past the limit of " + Twine(maxCycle) + " cycles");
  return cycles;
}

std::string formatValue(const APInt &value) {
  std::string digits = llvm::toString(value, 16, /*Signed=*/false, /*formatAsCLiteral=*/false,
                                      /*UpperCase=*/false);
  size_t width = std::max<size_t>((value.getBitWidth() + 3) / 4, digits.size());
  return "0x" + std::string(width - digits.size(), '0') + digits;
}

std::string formatMatch(const KeyMatch &match, const v1::Table::Key &key) {
  std::string first = formatValue(match.first);
  if (key.kind() == v1::Table::EXACT)
    return first;
  if (key.kind() == v1::Table::RANGE)
    return first + "->" + formatValue(match.second);
  if (key.kind() == v1::Table::LPM && isPrefix(match.second))
    return first + "/" + std::to_string(match.second.popcount());
  return first + "&&&" + formatValue(match.second);
}

std::string formatCall(const v1::Table::Action &action, llvm::ArrayRef<APInt> arguments) {
  std::string text = action.name() + "(";
  llvm::ListSeparator comma;
  for (auto [parameter, value] : llvm::zip(action.parameters(), arguments))
    text += (StringRef(comma) + parameter.name() + ": " + formatValue(value)).str();
  return text + ")";
}

} // namespace braid::sim
