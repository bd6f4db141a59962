//===- Formats.cpp - P4Info as text and as JSON ---------------------------===//
//
// Both formats need descriptors, which generated code would register in every process at start-up.
// So the messages are generated without them, and the schema is loaded here when it is needed.
//
//===----------------------------------------------------------------------===//

#include "targets/p4info/P4Info.h"

#include "llvm/Support/Path.h"

#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/dynamic_message.h>
#include <google/protobuf/text_format.h>
#include <google/protobuf/util/json_util.h>
#include <google/protobuf/util/type_resolver_util.h>

namespace braid::p4info {

namespace protobuf = google::protobuf;

std::optional<Format> formatOf(llvm::StringRef fileName) {
  std::string ending = llvm::sys::path::extension(fileName).lower();
  if (ending == ".bin" || ending == ".binpb" || ending == ".pb")
    return Format::Binary;
  if (ending == ".txtpb" || ending == ".txt")
    return Format::Text;
  if (ending == ".json")
    return Format::Json;
  return std::nullopt;
}

static const protobuf::Descriptor *loadSchema(protobuf::DescriptorPool &pool) {
  static constexpr unsigned char schema[] = {
#include "targets/p4info/Schema.inc"
  };
  protobuf::FileDescriptorSet files;
  files.ParseFromArray(schema, sizeof schema);
  protobuf::FileDescriptorProto &file = *files.mutable_file(0);
  file.set_name("p4/config/v1/p4info.proto");
  file.clear_options();
  return pool.BuildFile(file)->FindMessageTypeByName("P4Info");
}

std::string convert(const std::string &binary, Format format) {
  if (format == Format::Binary)
    return binary;
  protobuf::DescriptorPool pool;
  const protobuf::Descriptor *type = loadSchema(pool);
  std::string text;
  if (format == Format::Json) {
    std::unique_ptr<protobuf::util::TypeResolver> resolver(
        protobuf::util::NewTypeResolverForDescriptorPool("braid", &pool));
    protobuf::util::JsonPrintOptions options;
    options.add_whitespace = true;
    (void)protobuf::util::BinaryToJsonString(resolver.get(), "braid/" + type->full_name(), binary,
                                             &text, options);
    return text;
  }
  protobuf::DynamicMessageFactory factory;
  std::unique_ptr<protobuf::Message> message(factory.GetPrototype(type)->New());
  message->ParseFromString(binary);
  protobuf::TextFormat::PrintToString(*message, &text);
  return "# proto-file: " + type->file()->name() + "\n# proto-message: " + type->full_name() +
         "\n\n" + text;
}

} // namespace braid::p4info
