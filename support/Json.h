//===- Json.h - JSON that is read in place --------------------------------===//
//
// `llvm::json` forgets where a value was written, rounds numbers past 64 bits,
// and builds a tree many times the size of a file of a million entries. Here a
// value is only a stretch of text that is known to be well formed, and all that
// is kept beside it is where each object and array ends.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Allocator.h"
#include "llvm/Support/Error.h"

#include <vector>

namespace braid {

constexpr unsigned maxJsonNesting = 64;

/// A value's text; empty if the value is absent.
struct JsonValue {
  llvm::StringRef text;
  /// Of an object or array: how many of those start before it.
  uint32_t index = 0;

  explicit operator bool() const { return !text.empty() && text != "null"; }
  bool isObject() const { return text.starts_with('{'); }
  bool isArray() const { return text.starts_with('['); }
  bool isString() const { return text.starts_with('"'); }
};

/// Remembers the first fault. After one, reads give nothing and loops end.
class JsonFile {
public:
  /// Checks the syntax. Both strings must outlive this.
  JsonFile(llvm::StringRef text, llvm::StringRef name, uint32_t maxValues = UINT32_MAX);

  JsonValue root() const { return top; }

  /// An absent value has no elements and no members.
  void forEach(JsonValue array, llvm::function_ref<void(JsonValue)> visit);
  void forEachMember(JsonValue object,
                     llvm::function_ref<void(JsonValue name, JsonValue value)> visit);
  llvm::SmallVector<JsonValue, 4> elements(JsonValue array);
  JsonValue member(JsonValue object, llvm::StringRef key);

  struct Member {
    llvm::StringRef name;
    JsonValue *value;
    bool isRequired = false;
  };
  enum class Others { Ignore, Refuse };
  void read(JsonValue object, llvm::ArrayRef<Member> members, Others others = Others::Refuse);

  /// A string's contents, or a number or Boolean as it is written.
  llvm::StringRef scalar(JsonValue value);

  bool ok() const { return fault.empty(); }
  void fail(JsonValue where, const llvm::Twine &message);
  void check(JsonValue where, llvm::Error error);
  template <typename T>
  T check(JsonValue where, llvm::Expected<T> result) {
    if (result)
      return std::move(*result);
    check(where, result.takeError());
    return T();
  }
  /// The first fault, with its line and column.
  llvm::Error takeError() const;

private:
  struct Extent {
    uint32_t bytes;
    /// The index of the first object or array after this one.
    uint32_t next;
  };

  /// A place between the values of an object or array.
  struct Cursor {
    const char *at;
    uint32_t nextIndex;
  };

  /// Empty at the end.
  JsonValue take(Cursor &cursor) const;
  void checkValue(llvm::StringRef &rest, unsigned depth);
  void checkString(llvm::StringRef &rest);
  void checkWord(llvm::StringRef &rest);

  llvm::StringRef text;
  llvm::StringRef name;
  uint32_t maxValues;
  uint32_t valueCount = 0;
  JsonValue top;
  std::vector<Extent> extents;
  llvm::BumpPtrAllocator unescaped;
  std::string fault;
  llvm::StringRef faultyText;
};

} // namespace braid
