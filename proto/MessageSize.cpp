//===- MessageSize.cpp - Refuse a message that would fill the memory ------===//

#include "proto/MessageSize.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/Twine.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>

namespace braid {
namespace {

namespace pb = google::protobuf;
using Wire = pb::internal::WireFormatLite;

constexpr uint64_t maxMebibytes = 512;
constexpr uint64_t maxBytes = maxMebibytes << 20;
/// So small a file cannot reach the limit, and need not pay for building the descriptors.
constexpr size_t harmlessBytes = 1 << 20;
/// For an object: the pointer to it and the allocator's header. For a number: its place in an
/// array that grows, or among the unknown fields.
constexpr uint64_t overheadBytes = 24;

class Estimator {
public:
  explicit Estimator(llvm::StringRef bytes)
      : input(bytes.bytes_begin(), static_cast<int>(bytes.size())) {}

  /// False at a fault in the encoding, or once the total is past the limit. The type of an unknown
  /// group is null.
  bool addFields(const pb::Descriptor *type) {
    while (uint32_t tag = input.ReadTag()) {
      if (Wire::GetTagWireType(tag) == Wire::WIRETYPE_END_GROUP)
        break;
      total += overheadBytes;
      if (total > maxBytes ||
          !addField(tag, type ? type->FindFieldByNumber(Wire::GetTagFieldNumber(tag)) : nullptr))
        return false;
    }
    return true;
  }

  uint64_t total = 0;

private:
  bool addField(uint32_t tag, const pb::FieldDescriptor *field) {
    if (Wire::GetTagWireType(tag) == Wire::WIRETYPE_START_GROUP)
      return addNested(nullptr);
    if (Wire::GetTagWireType(tag) != Wire::WIRETYPE_LENGTH_DELIMITED)
      return Wire::SkipField(&input, tag);
    int length = 0;
    if (!input.ReadVarintSizeAsInt(&length))
      return false;
    if (field && field->message_type()) {
      pb::io::CodedInputStream::Limit outer = input.PushLimit(length);
      bool isRead = addNested(field->message_type());
      input.PopLimit(outer);
      return isRead;
    }
    if (!input.Skip(length))
      return false;
    total +=
        field && field->is_packable() ? sizeof(uint64_t) * length : sizeof(std::string) + length;
    return true;
  }

  bool addNested(const pb::Descriptor *type) {
    auto [found, isNew] = objectBytes.try_emplace(type, overheadBytes);
    if (isNew && type)
      found->second = pb::MessageFactory::generated_factory()->GetPrototype(type)->SpaceUsedLong();
    total += found->second;
    bool isRead = input.IncrementRecursionDepth() && addFields(type);
    input.DecrementRecursionDepth();
    return isRead;
  }

  pb::io::CodedInputStream input;
  llvm::DenseMap<const pb::Descriptor *, uint64_t> objectBytes;
};

} // namespace

llvm::Error checkParsedSize(llvm::StringRef bytes, const pb::Message &message) {
  if (bytes.size() <= harmlessBytes)
    return llvm::Error::success();
  Estimator estimator(bytes);
  estimator.addFields(message.GetDescriptor());
  if (estimator.total <= maxBytes)
    return llvm::Error::success();
  return llvm::createStringError("its contents pass the limit of " + llvm::Twine(maxMebibytes) +
                                 " MiB in memory");
}

} // namespace braid
