//===- Formats.cpp - Problems and solutions as files ----------------------===//
//
// Messages are read from JSON through reflection, and not by protobuf's own reader, whose errors do
// not say where an unknown field or a wrong value is.
//
//===----------------------------------------------------------------------===//

#include "placement/Formats.h"

#include "proto/MessageSize.h"
#include "support/Diagnostic.h"
#include "support/TextFile.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/util/json_util.h>

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using llvm::Error;
using llvm::Expected;
using llvm::StringRef;

namespace braid::placement {
namespace {

/// A value takes up to 50 times its text in a message.
constexpr uint32_t maxJsonValues = 6'000'000;

void mustBe(JsonFile &json, JsonValue value, StringRef what, const llvm::Twine &rule) {
  json.fail(value, "`" + what + "` must be " + rule);
}

/// Protobuf's JSON allows a number in quotes.
std::optional<double> numberOf(JsonFile &json, JsonValue value) {
  if (value.isObject() || value.isArray())
    return std::nullopt;
  StringRef text = json.scalar(value);
  if (uint32_t whole = 0; !text.getAsInteger(10, whole))
    return whole;
  double number = 0;
  return !text.empty() && llvm::to_float(text, number) ? std::optional(number) : std::nullopt;
}

void readEnum(JsonFile &json, JsonValue value, Message &message, const FieldDescriptor *field) {
  const google::protobuf::EnumDescriptor *type = field->enum_type();
  StringRef name = value.isString() ? json.scalar(value) : "";
  std::optional<double> number = value.isString() ? std::nullopt : numberOf(json, value);
  for (int index = 0; index < type->value_count(); ++index)
    if (name.equals_insensitive(type->value(index)->name()) ||
        number == type->value(index)->number())
      return message.GetReflection()->SetEnum(&message, field, type->value(index));
  std::string known;
  for (int index = 1; index < type->value_count(); ++index)
    known += (index > 1 ? ", `" : "`") + type->value(index)->name() + "`";
  mustBe(json, value, field->name(), "one of " + known);
}

/// Covers the types that problems and solutions use.
void readValue(JsonFile &json, JsonValue value, Message &message, const FieldDescriptor *field) {
  const google::protobuf::Reflection &reflection = *message.GetReflection();
  StringRef name = field->name();
  switch (field->cpp_type()) {
  case FieldDescriptor::CPPTYPE_MESSAGE:
    if (!value.isObject())
      return mustBe(json, value, name, field->is_repeated() ? "a list of objects" : "an object");
    return readJsonMessage(json, value,
                           *(field->is_repeated() ? reflection.AddMessage(&message, field)
                                                  : reflection.MutableMessage(&message, field)));
  case FieldDescriptor::CPPTYPE_STRING: {
    std::string text = readString(json, value, name).str();
    return field->is_repeated() ? reflection.AddString(&message, field, std::move(text))
                                : reflection.SetString(&message, field, std::move(text));
  }
  case FieldDescriptor::CPPTYPE_ENUM:
    return readEnum(json, value, message, field);
  case FieldDescriptor::CPPTYPE_BOOL:
    if (value.text != "true" && value.text != "false")
      return mustBe(json, value, name, "`true` or `false`");
    return reflection.SetBool(&message, field, value.text == "true");
  case FieldDescriptor::CPPTYPE_DOUBLE:
    if (std::optional<double> number = numberOf(json, value))
      return reflection.SetDouble(&message, field, *number);
    return mustBe(json, value, name, "a number");
  default:
    return reflection.SetUInt32(&message, field, readWholeNumber(json, value, name));
  }
}

template <typename Type>
Expected<Type> parseMessage(StringRef text, StringRef name) {
  JsonFile json = openJson(text, name);
  Type message;
  readJsonMessage(json, json.root(), message);
  if (Error error = json.takeError())
    return error;
  return message;
}

} // namespace

std::string toJson(const Message &message) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string text;
  // This fails only for a type that it cannot look up, and ours are compiled in.
  (void)google::protobuf::util::MessageToJsonString(message, &text, options);
  return text;
}

bool isBinaryPath(StringRef path) {
  return path.ends_with_insensitive(".binpb") || path.ends_with_insensitive(".pb");
}

Error checkFormatVersion(uint64_t version) {
  if (version <= formatVersion)
    return Error::success();
  return llvm::createStringError("format version " + llvm::Twine(version) +
                                 " needs a newer Braid; this one reads up to " +
                                 llvm::Twine(formatVersion));
}

JsonFile openJson(StringRef text, StringRef name) {
  JsonFile json(text, name, maxJsonValues);
  if (size_t offset = 0; json.ok() && !llvm::json::isUTF8(text, &offset))
    json.fail({text.substr(offset, 1)}, "JSON must be UTF-8");
  // Before the rest, since a newer file may have fields that are unknown here.
  if (JsonValue version = json.member(json.root(), "format_version"))
    json.check(version, checkFormatVersion(readWholeNumber(json, version, "format_version")));
  return json;
}

uint32_t readWholeNumber(JsonFile &json, JsonValue value, StringRef what, uint32_t most) {
  std::optional<double> number = numberOf(json, value);
  if (number && *number >= 0 && *number <= most && *number == static_cast<uint32_t>(*number))
    return static_cast<uint32_t>(*number);
  mustBe(json, value, what, "a whole number from 0 to " + llvm::Twine(most));
  return 0;
}

StringRef readString(JsonFile &json, JsonValue value, StringRef what) {
  if (!value.isString())
    mustBe(json, value, what, "a string");
  return json.scalar(value);
}

void readJsonMessage(JsonFile &json, JsonValue object, Message &message) {
  llvm::SmallVector<const FieldDescriptor *, 16> given;
  json.forEachMember(object, [&](JsonValue key, JsonValue value) {
    std::string name = json.scalar(key).str();
    const FieldDescriptor *field = message.GetDescriptor()->FindFieldByName(name);
    if (!field)
      field = message.GetDescriptor()->FindFieldByCamelcaseName(name);
    if (!field)
      return json.fail(key, "unknown field `" + name + "`");
    if (llvm::is_contained(given, field))
      return json.fail(key, "`" + name + "` is given twice");
    given.push_back(field);
    if (field->is_repeated())
      json.forEach(value, [&](JsonValue element) { readValue(json, element, message, field); });
    else if (value)
      readValue(json, value, message, field);
  });
}

Error parseBinaryMessage(const std::string &bytes, StringRef name, Message &message) {
  if (Error error = checkParsedSize(bytes, message))
    return errorAt({name.str()}, toString(std::move(error)));
  google::protobuf::LogSilencer silencer;
  if (!message.ParseFromString(bytes))
    return errorAt({name.str()}, "not a binary `" + message.GetTypeName() + "` message");
  return Error::success();
}

Expected<Problem> parseProblem(StringRef json, StringRef name) {
  return parseMessage<Problem>(json, name);
}

Expected<Solution> parseSolution(StringRef json, StringRef name) {
  return parseMessage<Solution>(json, name);
}

Expected<Solution> decodeSolution(std::string bytes, StringRef path) {
  if (!isBinaryPath(path)) {
    Expected<std::string> text = normalizeText(std::move(bytes), path);
    return text ? parseSolution(*text, path) : text.takeError();
  }
  Solution solution;
  if (Error error = parseBinaryMessage(bytes, path, solution))
    return error;
  return solution;
}

} // namespace braid::placement
