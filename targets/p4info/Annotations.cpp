//===- Annotations.cpp - A declaration's annotations, for the controller --===//

#include "targets/p4info/Annotations.h"

#include "support/Utf8.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

namespace braid::p4info {

using llvm::StringRef;

static bool isWordCharacter(char c) { return llvm::isAlnum(c) || c == '_'; }

/// Removes the text up to the first comma that is in no string or bracket, and that comma.
static StringRef takeArgument(StringRef &body) {
  int depth = 0;
  bool inString = false;
  size_t end = 0;
  for (; end < body.size() && (inString || depth > 0 || body[end] != ','); ++end) {
    if (body[end] == '"')
      inString = !inString;
    else if (inString)
      end += body[end] == '\\';
    else
      depth += StringRef("([{").contains(body[end]) - StringRef(")]}").contains(body[end]);
  }
  StringRef argument = body.take_front(end).trim();
  body = body.substr(end + 1);
  return argument;
}

static std::optional<int64_t> readInteger(StringRef text) {
  bool isNegative = text.consume_front("-");
  text = text.ltrim();
  StringRef afterWidth = text.drop_while(llvm::isDigit);
  if (afterWidth.size() < text.size() &&
      (afterWidth.starts_with("w") || afterWidth.starts_with("s")))
    text = afterWidth.drop_front();
  std::string digits = text.lower();
  llvm::erase(digits, '_');
  StringRef rest = digits;
  rest.consume_front("0d");
  int64_t value = 0;
  // In P4, a leading zero does not mean octal.
  if (rest.getAsInteger(llvm::all_of(rest, llvm::isDigit) ? 10 : 0, value))
    return std::nullopt;
  return isNegative ? -value : value;
}

/// Anything but a literal is kept as its text.
static pb::Expression readValue(StringRef text) {
  pb::Expression value;
  if (text == "true" || text == "false")
    value.set_bool_value(text == "true");
  else if (std::optional<int64_t> number = readInteger(text))
    value.set_int64_value(*number);
  else if (text.size() >= 2 && text.starts_with("\"") && text.ends_with("\""))
    value.set_string_value(asUtf8(text.drop_front().drop_back()));
  else
    value.set_string_value(asUtf8(text));
  return value;
}

static Annotation readAnnotation(StringRef text) {
  StringRef rest = text.substr(1);
  Annotation annotation{rest.take_while(isWordCharacter), text};
  rest = rest.drop_front(annotation.name.size()).ltrim();
  annotation.isStructured = rest.starts_with("[");
  StringRef body = rest.size() >= 2 ? rest.drop_front().drop_back().trim() : "";
  while (!body.empty()) {
    StringRef argument = takeArgument(body);
    StringRef key = argument.take_while(isWordCharacter);
    StringRef value = argument.drop_front(key.size()).ltrim();
    if (!key.empty() && !value.starts_with("==") && value.consume_front("="))
      annotation.arguments.push_back({key.str(), readValue(value.trim())});
    else
      annotation.arguments.push_back({"", readValue(argument)});
  }
  return annotation;
}

Annotations::Annotations(mlir::DictionaryAttr dictionary) : dictionary(dictionary) {
  if (auto source = dictionary ? dictionary.getAs<mlir::ArrayAttr>("source") : nullptr)
    for (mlir::Attribute element : source)
      if (auto text = mlir::dyn_cast<mlir::StringAttr>(element))
        list.push_back(readAnnotation(text.getValue()));
  // A compiler's own annotation has no source.
  if (dictionary && dictionary.contains("defaultonly") && !find("defaultonly"))
    list.push_back(readAnnotation("@defaultonly"));
}

const Annotation *Annotations::find(StringRef name) const {
  auto found = llvm::find_if(list, [&](const Annotation &one) { return one.name == name; });
  return found == list.end() ? nullptr : &*found;
}

const pb::Expression &Annotations::argument(StringRef name) const {
  const Annotation *annotation = find(name);
  return annotation && !annotation->arguments.empty() ? annotation->arguments.front().value
                                                      : pb::Expression::default_instance();
}

std::optional<uint64_t> Annotations::id() const {
  if (auto id = dictionary ? dictionary.getAs<mlir::IntegerAttr>("id") : nullptr)
    return id.getValue().getLimitedValue();
  return std::nullopt;
}

StringRef Annotations::typeName() const {
  auto name = dictionary ? dictionary.getAs<mlir::StringAttr>("type_name") : nullptr;
  return name ? name.getValue() : "";
}

StringRef Annotations::typeName(size_t position) const {
  auto names = dictionary ? dictionary.getAs<mlir::ArrayAttr>("type_names") : nullptr;
  auto name = names && position < names.size() ? mlir::dyn_cast<mlir::StringAttr>(names[position])
                                               : nullptr;
  return name ? name.getValue() : "";
}

void Annotations::copy(google::protobuf::RepeatedPtrField<std::string> &plain,
                       google::protobuf::RepeatedPtrField<pb::StructuredAnnotation> &structured,
                       llvm::ArrayRef<StringRef> consumed) const {
  static constexpr StringRef expressed[] = {"name", "id", "brief", "description"};
  for (const Annotation &annotation : list) {
    if (!annotation.isStructured) {
      if (!llvm::is_contained(expressed, annotation.name) &&
          !llvm::is_contained(consumed, annotation.name))
        plain.Add(asUtf8(annotation.text));
      continue;
    }
    pb::StructuredAnnotation &copy = *structured.Add();
    copy.set_name(annotation.name.str());
    for (const auto &[key, value] : annotation.arguments) {
      if (key.empty()) {
        *copy.mutable_expression_list()->add_expressions() = value;
        continue;
      }
      pb::KeyValuePair &pair = *copy.mutable_kv_pair_list()->add_kv_pairs();
      pair.set_key(key);
      *pair.mutable_value() = value;
    }
  }
}

} // namespace braid::p4info
