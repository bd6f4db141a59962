//===- Mutate.cpp - Changes to an input that keep its form ----------------===//

#include "test/fuzz/Mutate.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/StringExtras.h"

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using llvm::StringRef;

namespace braid::fuzz {
namespace {

template <typename List>
auto pick(const List &list, Random &random) {
  return *std::next(std::begin(list), random.below(std::size(list)));
}

/// A small number, or one beside a power of two, where limits lie.
uint64_t edgeNumber(Random &random) {
  if (random.chance(0.5))
    return random.below(random.chance(0.5) ? 3 : 18);
  constexpr unsigned powers[] = {5, 6, 7, 8, 10, 12, 16, 20, 24, 31, 32, 63};
  return random.chance(0.1) ? UINT64_MAX
                            : (uint64_t{1} << pick(powers, random)) + random.below(3) - 1;
}

//===----------------------------------------------------------------------===//
// Text
//===----------------------------------------------------------------------===//

enum Kind { Digits, Name, Operator, Parentheses, Brackets, Braces, Line, KindCount };
using Pieces = std::array<std::vector<StringRef>, KindCount>;

bool isInName(char letter) { return llvm::isAlnum(letter) || letter == '_' || letter == '.'; }
bool isInOperator(char letter) { return StringRef("+-*/%&|^~!<>=?").contains(letter); }

/// Adds every name and part of a dotted name, and every run of digits, as in `i8` or `8w1`.
void addWord(StringRef word, Pieces &pieces) {
  pieces[Name].push_back(word);
  if (word.contains('.'))
    llvm::append_range(pieces[Name], llvm::split(word, '.'));
  while (!(word = word.drop_until(llvm::isDigit)).empty()) {
    pieces[Digits].push_back(word.take_while(llvm::isDigit));
    word = word.drop_while(llvm::isDigit);
  }
}

Pieces findPieces(StringRef text) {
  Pieces pieces;
  llvm::append_range(pieces[Line], llvm::split(text, '\n'));
  std::vector<const char *> opened;
  for (StringRef token; !text.empty(); text = text.drop_front(token.size())) {
    char first = text.front();
    token = text.take_front();
    if (isInName(first)) {
      addWord(token = text.take_while(isInName), pieces);
    } else if (isInOperator(first)) {
      pieces[Operator].push_back(token = text.take_while(isInOperator));
    } else if (StringRef("([{").contains(first)) {
      opened.push_back(token.end());
    } else if (size_t index = StringRef(")]}").find(first); index < 3 && !opened.empty()) {
      pieces[Parentheses + index].emplace_back(opened.back(), token.begin() - opened.back());
      opened.pop_back();
    }
  }
  return pieces;
}

std::string withPart(StringRef text, StringRef part, const llvm::Twine &with) {
  return (text.take_front(part.begin() - text.begin()) + with +
          text.drop_front(part.end() - text.begin()))
      .str();
}

//===----------------------------------------------------------------------===//
// Messages
//===----------------------------------------------------------------------===//

/// By type, so that a message of which there is one is changed as often as the many small ones.
using Parts = llvm::MapVector<const google::protobuf::Descriptor *, std::vector<Message *>>;

void findParts(Message &message, Parts &parts) {
  parts[message.GetDescriptor()].push_back(&message);
  const google::protobuf::Reflection &reflection = *message.GetReflection();
  std::vector<const FieldDescriptor *> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor *field : fields) {
    if (!field->message_type())
      continue;
    if (!field->is_repeated())
      findParts(*reflection.MutableMessage(&message, field), parts);
    else
      for (int index : llvm::seq(reflection.FieldSize(message, field)))
        findParts(*reflection.MutableRepeatedMessage(&message, field, index), parts);
  }
}

/// Sets a field, or adds to it if it is repeated.
void giveValue(Message &message, const FieldDescriptor *field, const Parts &parts, Random &random) {
  using Reflection = google::protobuf::Reflection;
  const Reflection &reflection = *message.GetReflection();
  auto give = [&](auto set, auto add, auto value) {
    (reflection.*(field->is_repeated() ? add : set))(&message, field, value);
  };
  uint64_t number = edgeNumber(random);
  switch (field->cpp_type()) {
  case FieldDescriptor::CPPTYPE_MESSAGE: {
    // The model may lie inside the field.
    auto models = parts.lookup(field->message_type());
    std::string model = models.empty() ? "" : pick(models, random)->SerializeAsString();
    (field->is_repeated() ? reflection.AddMessage(&message, field)
                          : reflection.MutableMessage(&message, field))
        ->ParseFromString(model);
    return;
  }
  case FieldDescriptor::CPPTYPE_STRING:
    return give(&Reflection::SetString, &Reflection::AddString,
                std::string(number % 20, pick(StringRef("\0\1.{a\x7f", 6), random)));
  case FieldDescriptor::CPPTYPE_ENUM:
    return give(&Reflection::SetEnumValue, &Reflection::AddEnumValue,
                random.chance(0.8) ? random.below(field->enum_type()->value_count()) : number);
  case FieldDescriptor::CPPTYPE_BOOL:
    return give(&Reflection::SetBool, &Reflection::AddBool, true);
  case FieldDescriptor::CPPTYPE_UINT32:
    return give(&Reflection::SetUInt32, &Reflection::AddUInt32, number);
  case FieldDescriptor::CPPTYPE_UINT64:
    return give(&Reflection::SetUInt64, &Reflection::AddUInt64, number);
  case FieldDescriptor::CPPTYPE_INT32:
    return give(&Reflection::SetInt32, &Reflection::AddInt32, number);
  case FieldDescriptor::CPPTYPE_INT64:
    return give(&Reflection::SetInt64, &Reflection::AddInt64, number);
  case FieldDescriptor::CPPTYPE_FLOAT:
    return give(&Reflection::SetFloat, &Reflection::AddFloat, number);
  case FieldDescriptor::CPPTYPE_DOUBLE:
    return give(&Reflection::SetDouble, &Reflection::AddDouble, number);
  }
}

} // namespace

std::string mutateText(StringRef text, Random &random) {
  Pieces pieces = findPieces(text);
  Kind kind = pick(std::array{Digits, Digits, Digits, Name, Name, Name, Operator, Parentheses,
                              Brackets, Braces, Line, Line},
                   random);
  if (pieces[kind].empty())
    kind = Line;
  StringRef part = pick(pieces[kind], random), other = pick(pieces[kind], random);
  std::string number = (random.chance(0.1) ? "-" : "") + std::to_string(edgeNumber(random));
  if (kind == Digits || (kind == Name && random.chance(0.1)))
    return withPart(text, part, number);
  if (kind == Line && random.chance(0.6))
    return withPart(text, part, part + "\n" + (random.chance(0.3) ? part : other));
  return withPart(text, part, random.chance(kind == Line ? 0.7 : 0.2) ? "" : other);
}

std::string spliceLines(StringRef text, StringRef other, Random &random) {
  auto lines = llvm::to_vector(llvm::split(other, '\n'));
  auto run = llvm::ArrayRef(lines).drop_front(random.below(lines.size()));
  StringRef line = pick(llvm::to_vector(llvm::split(text, '\n')), random);
  return withPart(text, line, line + "\n" + llvm::join(run.take_front(random.between(1, 4)), "\n"));
}

void mutateMessage(Message &message, Random &random) {
  Parts parts;
  findParts(message, parts);
  Message &part = *pick(pick(parts, random).second, random);
  const google::protobuf::Reflection &reflection = *part.GetReflection();
  const FieldDescriptor *field =
      part.GetDescriptor()->field(random.below(part.GetDescriptor()->field_count()));
  if (random.chance(0.15))
    return reflection.ClearField(&part, field);
  giveValue(part, field, parts, random);
  if (!field->is_repeated())
    return;
  int size = reflection.FieldSize(part, field);
  reflection.SwapElements(&part, field, random.below(size), size - 1);
  for (unsigned count = random.below(std::min(size, 2) + 1); count != 0; --count)
    reflection.RemoveLast(&part, field);
}

} // namespace braid::fuzz
