//===- Header.cpp - Writes a typed C++ header for a program's objects -----===//
//
// The program's names may hold any characters. They reach the header only as
// identifiers made from them, and as escaped string literals.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/api/Header.h"

#include "targets/asic-sim/api/Signature.h"

#include "llvm/ADT/StringSet.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/Path.h"

using llvm::StringRef;

namespace braid::api {
namespace {

/// Keywords, common macros, and the names that the header uses itself.
constexpr StringRef reservedWords =
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t "
    "char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr "
    "constinit continue decltype default delete do double dynamic_cast else enum explicit export "
    "extern false float for friend goto if inline int long mutable namespace new noexcept not "
    "not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires "
    "return short signed sizeof static static_assert static_cast struct switch template this "
    "thread_local throw true try typedef typeid typename typeof union unsigned using virtual void "
    "volatile wchar_t while xor xor_eq "
    "EOF NULL assert errno i386 linux major minor stderr stdin stdout unix "
    "Key Switch actionIndex api digests eachMember tables";

/// Gives out identifiers that differ from each other.
class Scope {
public:
  /// Each name is cut to its shortest suffix that no other of `names` shares.
  explicit Scope(llvm::ArrayRef<StringRef> names) {
    for (StringRef name : names)
      for (StringRef suffix = name; !suffix.empty(); suffix = suffix.split('.').second)
        ++suffixCounts[suffix];
  }

  std::string declare(StringRef name) {
    StringRef shortest = name;
    for (StringRef suffix = name; !suffix.empty(); suffix = suffix.split('.').second)
      if (suffixCounts.lookup(suffix) == 1 && !suffix.starts_with('$'))
        shortest = suffix;
    std::string base = toIdentifier(shortest), identifier = base;
    while (!taken.insert(identifier).second)
      identifier = base + std::to_string(++repeats[base] + 1);
    return identifier;
  }

private:
  static std::string toIdentifier(StringRef name) {
    static const llvm::StringSet<> reserved(llvm::from_range, llvm::split(reservedWords, ' '));
    std::string result;
    for (char letter : name)
      if (llvm::isAlnum(letter) || (!result.empty() && result.back() != '_'))
        result += llvm::isAlnum(letter) ? letter : '_';
    if (result.ends_with('_'))
      result.pop_back();
    if (result.empty() || llvm::isDigit(result.front()))
      result.insert(0, "x");
    return reserved.contains(result) ? result + '_' : result;
  }

  llvm::StringMap<unsigned> suffixCounts;
  llvm::StringMap<unsigned> repeats;
  llvm::StringSet<> taken;
};

template <typename Objects>
void appendNames(const Objects &objects, std::vector<StringRef> &names) {
  for (const auto &object : objects)
    names.push_back(object.name());
}

template <typename... Lists>
Scope scopeOf(const Lists &...lists) {
  std::vector<StringRef> names;
  (appendNames(lists, names), ...);
  return Scope(names);
}

std::string literal(StringRef text) {
  std::string result = "\"";
  llvm::raw_string_ostream(result).write_escaped(text) << '"';
  return result;
}

std::string typeOf(const v1::NamedBits &value) {
  return llvm::formatv("api::Bits<{0}>", value.bits());
}

std::string typeOf(const v1::Table::Key &key) {
  StringRef kind = key.kind() == v1::Table::EXACT   ? "Bits"
                   : key.kind() == v1::Table::LPM   ? "Prefix"
                   : key.kind() == v1::Table::RANGE ? "Range"
                                                    : "Ternary";
  return llvm::formatv("api::{0}<{1}>", kind, key.bits());
}

class HeaderWriter {
public:
  HeaderWriter(const v1::ControlPlane &plane, llvm::raw_ostream &out)
      : plane(plane), out(out),
        objects(scopeOf(plane.tables(), plane.counters(), plane.meters(), plane.registers(),
                        plane.value_sets(), plane.digests())) {}

  void write(StringRef space) {
    out << "// Written by `braidc --emit api`. Edit the program, not this file.\n\n"
        << "#pragma once\n\n#include \"targets/asic-sim/api/Api.h\"\n\n"
        << "namespace " << space << " {\n\nnamespace api = ::braid::api;\n\n";
    for (const v1::Table &table : plane.tables())
      if (!table.hidden())
        writeTable(table);
    for (const v1::Digest &digest : plane.digests())
      writeDigest(digest);
    for (const v1::Counter &counter : plane.counters())
      addMember("api::Counter", objects.declare(counter.name()), counter.name());
    for (const v1::Meter &meter : plane.meters())
      addMember("api::Meter", objects.declare(meter.name()), meter.name());
    for (const v1::Register &cells : plane.registers())
      addMember(llvm::formatv("api::Register<{0}>", cells.bits()), objects.declare(cells.name()),
                cells.name());
    for (const v1::ValueSet &set : plane.value_sets())
      addMember(llvm::formatv("api::ValueSet<{0}>", set.bits()), objects.declare(set.name()),
                set.name());
    out << "/// `api::attach<Switch>(simulator)` gives one of these.\nstruct Switch {\n"
        << "  api::Binding _binding;\n"
        << members << "};\n\n} // namespace " << space << '\n';
  }

private:
  /// The members of a struct, and a function that visits them in order.
  template <typename Values>
  void writeMembers(const Values &values) {
    Scope scope = scopeOf(values);
    std::vector<std::string> names;
    for (const auto &value : values) {
      names.push_back(scope.declare(value.name()));
      out << "  " << typeOf(value) << ' ' << names.back() << ";\n";
    }
    out << "  void eachMember(auto &&_visit) { _visit(" << llvm::join(names, ", ") << "); }\n";
  }

  void writeSignature(uint64_t signature) {
    out << "  static constexpr ::std::uint64_t _signature = " << llvm::format_hex(signature, 18)
        << ";\n";
  }

  void writeTable(const v1::Table &table) {
    std::string name = objects.declare(table.name());
    out << "namespace tables::" << name << " {\nstruct Key {\n";
    writeMembers(llvm::make_filter_range(
        table.keys(), [](const v1::Table::Key &key) { return key.kind() != v1::Table::SELECTOR; }));
    writeSignature(signatureOf(table));
    out << "};\n";
    Scope actions = scopeOf(table.actions());
    for (auto [index, action] : llvm::enumerate(table.actions())) {
      out << "struct " << actions.declare(action.name()) << " {\n";
      writeMembers(action.parameters());
      out << "  static constexpr api::ActionOf<Key> actionIndex{" << index << "};\n};\n";
    }
    out << "} // namespace tables::" << name << "\n\n";
    addMember("api::Table<tables::" + name + "::Key>", name, table.name());
  }

  void writeDigest(const v1::Digest &digest) {
    std::string name = objects.declare(digest.name());
    out << "namespace digests {\nstruct " << name << " {\n";
    writeMembers(digest.fields());
    writeSignature(signatureOf(digest));
    out << "};\n} // namespace digests\n\n";
    addMember("api::Digest<digests::" + name + ">", name, digest.name());
  }

  void addMember(const std::string &type, StringRef identifier, StringRef name) {
    members += ("  " + type + " " + identifier + "{_binding, " + literal(name) + "};\n").str();
  }

  const v1::ControlPlane &plane;
  llvm::raw_ostream &out;
  Scope objects;
  std::string members;
};

} // namespace

std::string writeHeader(const v1::ControlPlane &plane, StringRef program) {
  std::string text;
  llvm::raw_string_ostream out(text);
  // The suffix keeps a program named `time` or `select` apart from the C library.
  HeaderWriter(plane, out).write(Scope({}).declare(llvm::sys::path::stem(program).str() + "_api"));
  return text;
}

} // namespace braid::api
