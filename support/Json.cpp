//===- Json.cpp - JSON that is read in place ------------------------------===//

#include "support/Json.h"

#include "support/Diagnostic.h"
#include "support/Suggest.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

using llvm::StringRef;
using llvm::Twine;

namespace braid {
namespace {

constexpr size_t maxQuotedBytes = 120;

bool isBlank(char letter) {
  return letter == ' ' || letter == '\n' || letter == '\t' || letter == '\r';
}

bool isInWord(char letter) {
  return llvm::isAlnum(letter) || letter == '-' || letter == '+' || letter == '.';
}

void skipBlanks(StringRef &rest) {
  while (!rest.empty() && isBlank(rest.front()))
    rest = rest.drop_front();
}

bool accept(StringRef &rest, char letter) {
  skipBlanks(rest);
  if (!rest.starts_with(letter))
    return false;
  rest = rest.drop_front();
  return true;
}

bool isNumber(StringRef word) {
  auto digits = [&] {
    size_t count = word.take_while(llvm::isDigit).size();
    word = word.drop_front(count);
    return count != 0;
  };
  word.consume_front("-");
  if (!digits() || (word.consume_front(".") && !digits()))
    return false;
  if (word.consume_front_insensitive("e")) {
    if (!word.consume_front("-"))
      word.consume_front("+");
    if (!digits())
      return false;
  }
  return word.empty();
}

/// `text` starts with a quote. Returns the place of the one that closes it, or `npos`.
size_t findClosingQuote(StringRef text) {
  for (size_t at = text.find('"', 1); at != StringRef::npos; at = text.find('"', at + 1)) {
    size_t backslashes = 0;
    while (text[at - backslashes - 1] == '\\')
      ++backslashes;
    if (backslashes % 2 == 0)
      return at;
  }
  return StringRef::npos;
}

} // namespace

JsonFile::JsonFile(StringRef text, StringRef name, uint32_t maxValues)
    : text(text), name(name), maxValues(maxValues) {
  if (text.size() > UINT32_MAX) {
    fail({}, "the text is longer than 4 GiB");
    return;
  }
  StringRef rest = text;
  checkValue(rest, 0);
  skipBlanks(rest);
  if (!rest.empty())
    fail({rest.take_front()}, "expected the end of the file");
  StringRef atFault = ok() ? "" : text.substr(faultyText.data() - text.data()).ltrim();
  if (atFault.starts_with("//") || atFault.starts_with("/*") || atFault.starts_with('#'))
    fault = "JSON has no comments";
  top = {text.trim()};
  if (!top.isObject())
    fail(top, "expected an object");
}

void JsonFile::checkString(StringRef &rest) {
  skipBlanks(rest);
  if (!rest.starts_with('"'))
    return fail({rest.take_front()}, "expected a name in double quotes");
  size_t size = findClosingQuote(rest);
  if (size == StringRef::npos || rest.take_front(size).contains('\n'))
    return fail({rest.take_front()}, "this string is not closed");
  rest = rest.drop_front(size + 1);
}

void JsonFile::checkWord(StringRef &rest) {
  StringRef word = rest.take_while(isInWord);
  if (!isNumber(word) && word != "true" && word != "false" && word != "null")
    return fail({word}, rest.empty() ? "the file ends where a value is due" : "expected a value");
  rest = rest.drop_front(word.size());
}

void JsonFile::checkValue(StringRef &rest, unsigned depth) {
  if (valueCount++ == maxValues)
    return fail({rest.take_front(0)},
                "the file holds more than the limit of " + Twine(maxValues) + " values");
  bool isObject = accept(rest, '{');
  if (!isObject && !accept(rest, '['))
    return rest.starts_with('"') ? checkString(rest) : checkWord(rest);
  if (depth == maxJsonNesting)
    return fail({rest.take_front(0)},
                "values nest deeper than the limit of " + Twine(maxJsonNesting));
  char close = isObject ? '}' : ']';
  const char *start = rest.data() - 1;
  size_t index = extents.size();
  extents.emplace_back();
  skipBlanks(rest);
  for (bool hasMore = !rest.starts_with(close); hasMore; hasMore = ok() && accept(rest, ',')) {
    if (accept(rest, close))
      return fail({{rest.data() - 1, 1}}, "JSON allows no comma before `" + Twine(close) + "`");
    if (isObject) {
      checkString(rest);
      if (!accept(rest, ':'))
        return fail({rest.take_front()}, "expected `:`");
    }
    checkValue(rest, depth + 1);
  }
  if (!accept(rest, close))
    fail({rest.take_front()}, Twine(rest.empty() ? "the file ends early; " : "") +
                                  "expected `,` or `" + Twine(close) + "`");
  extents[index] = {static_cast<uint32_t>(rest.data() - start),
                    static_cast<uint32_t>(extents.size())};
}

JsonValue JsonFile::take(Cursor &cursor) const {
  const char *start = cursor.at;
  while (isBlank(*start) || *start == ',' || *start == ':')
    ++start;
  StringRef rest(start, text.end() - start);
  JsonValue value{.index = cursor.nextIndex};
  if (*start == '"') {
    value.text = rest.take_front(findClosingQuote(rest) + 1);
  } else if (*start == '{' || *start == '[') {
    value.text = rest.take_front(extents[value.index].bytes);
    cursor.nextIndex = extents[value.index].next;
  } else {
    value.text = rest.take_while(isInWord);
  }
  cursor.at = value.text.end();
  return value;
}

void JsonFile::forEach(JsonValue array, llvm::function_ref<void(JsonValue)> visit) {
  if (!array)
    return;
  if (!array.isArray())
    return fail(array, "expected an array");
  for (Cursor cursor{array.text.data() + 1, array.index + 1}; ok();) {
    JsonValue element = take(cursor);
    if (element.text.empty())
      break;
    visit(element);
  }
}

void JsonFile::forEachMember(JsonValue object,
                             llvm::function_ref<void(JsonValue, JsonValue)> visit) {
  if (!object || !ok())
    return;
  if (!object.isObject())
    return fail(object, "expected an object");
  for (Cursor cursor{object.text.data() + 1, object.index + 1}; ok();) {
    JsonValue key = take(cursor);
    if (key.text.empty())
      break;
    visit(key, take(cursor));
  }
}

llvm::SmallVector<JsonValue, 4> JsonFile::elements(JsonValue array) {
  llvm::SmallVector<JsonValue, 4> result;
  forEach(array, [&](JsonValue element) { result.push_back(element); });
  return result;
}

JsonValue JsonFile::member(JsonValue object, StringRef key) {
  JsonValue found;
  forEachMember(object, [&](JsonValue given, JsonValue value) {
    if (scalar(given) == key)
      found = value;
  });
  return found;
}

void JsonFile::read(JsonValue object, llvm::ArrayRef<Member> members, Others others) {
  forEachMember(object, [&](JsonValue key, JsonValue value) {
    StringRef given = scalar(key);
    const Member *found =
        llvm::find_if(members, [&](const Member &member) { return member.name == given; });
    if (found == members.end()) {
      auto nameOf = [](const Member &member) { return member.name; };
      std::string hint = didYouMean(given, llvm::map_range(members, nameOf));
      if (others == Others::Refuse || !hint.empty())
        fail(key, "unknown member `" + given.take_front(maxQuotedBytes) + "`" + hint);
    } else if (!std::exchange(*found->value, value).text.empty()) {
      fail(key, "`" + given + "` is given twice");
    }
  });
  for (const Member &member : members)
    if (member.isRequired && !*member.value)
      fail(object, "expected a member `" + member.name + "`");
}

StringRef JsonFile::scalar(JsonValue value) {
  if (value.isObject() || value.isArray())
    fail(value, "expected a string or a number");
  if (!ok())
    return {};
  if (!value.isString())
    return value.text;
  if (!value.text.contains('\\'))
    return value.text.drop_front().drop_back();
  llvm::Expected<llvm::json::Value> decoded = llvm::json::parse(value.text);
  if (decoded)
    return decoded->getAsString()->copy(unescaped);
  llvm::consumeError(decoded.takeError());
  fail(value, "this string has a bad escape");
  return {};
}

void JsonFile::fail(JsonValue where, const Twine &message) {
  if (!ok())
    return;
  fault = message.str();
  faultyText = where.text;
}

void JsonFile::check(JsonValue where, llvm::Error error) {
  if (error)
    fail(where, toString(std::move(error)));
}

llvm::Error JsonFile::takeError() const {
  if (ok())
    return llvm::Error::success();
  StringRef before = text.take_front(faultyText.data() ? faultyText.data() - text.data() : 0);
  size_t lineStart = before.rfind('\n') + 1;
  SourcePosition position{name.str(), static_cast<unsigned>(before.count('\n') + 1),
                          static_cast<unsigned>(before.size() - lineStart + 1),
                          static_cast<unsigned>(faultyText.size())};
  return llvm::make_error<DiagnosticError>(
      Diagnostic{.position = std::move(position),
                 .message = fault,
                 .sourceLine = text.substr(lineStart).split('\n').first.str()});
}

} // namespace braid
