//===- Annotations.h - A declaration's annotations, for the controller ----===//

#pragma once

#include "targets/p4info/p4info.pb.h"

#include "mlir/IR/BuiltinAttributes.h"

#include <optional>
#include <string>
#include <vector>

namespace braid::p4info {

namespace pb = ::p4::config::v1;

struct Annotation {
  /// `key = value`, or just a value. Strings have lost their quotes.
  struct Argument {
    std::string key;
    pb::Expression value;
  };

  llvm::StringRef name;
  /// As written, but for white space.
  llvm::StringRef text;
  bool isStructured = false;
  std::vector<Argument> arguments = {};
};

class Annotations {
public:
  /// `dictionary` is as the `p4` dialect holds it, and may be null.
  explicit Annotations(mlir::DictionaryAttr dictionary);

  bool has(llvm::StringRef name) const {
    return (dictionary && dictionary.contains(name)) || find(name);
  }
  const Annotation *find(llvm::StringRef name) const;
  /// The first argument of `@name`. If there is none, it reads as 0 and as "".
  const pb::Expression &argument(llvm::StringRef name) const;
  std::optional<uint64_t> id() const;
  /// The `type` or serializable enum that the annotated thing has, or "".
  llvm::StringRef typeName() const;
  /// The same for a type argument of an instance.
  llvm::StringRef typeName(size_t position) const;
  llvm::ArrayRef<Annotation> all() const { return list; }

  /// Copies the annotations that P4Info does not express in some other way, such as `consumed`.
  template <typename Message>
  void copyTo(Message &message, llvm::ArrayRef<llvm::StringRef> consumed = {}) const {
    copy(*message.mutable_annotations(), *message.mutable_structured_annotations(), consumed);
    if constexpr (requires { message.mutable_doc(); })
      if (find("brief") || find("description")) {
        message.mutable_doc()->set_brief(argument("brief").string_value());
        message.mutable_doc()->set_description(argument("description").string_value());
      }
  }

private:
  void copy(google::protobuf::RepeatedPtrField<std::string> &plain,
            google::protobuf::RepeatedPtrField<pb::StructuredAnnotation> &structured,
            llvm::ArrayRef<llvm::StringRef> consumed) const;

  mlir::DictionaryAttr dictionary;
  std::vector<Annotation> list;
};

} // namespace braid::p4info
