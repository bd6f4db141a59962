//===- Formats.h - Problems and solutions as files ------------------------===//

#pragma once

#include "placement/Placement.h"
#include "support/Json.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <string>

namespace braid::placement {

/// Protobuf's JSON, with the field names of the `.proto` file and with zeros written out.
std::string toJson(const google::protobuf::Message &message);

/// Whether `path` ends in `.binpb` or `.pb`, and so holds binary protobuf and not JSON.
bool isBinaryPath(llvm::StringRef path);

/// Fails if `version` is newer than `formatVersion`.
llvm::Error checkFormatVersion(uint64_t version);

/// Checks the syntax, the size and `format_version`. The strings must outlive the result.
JsonFile openJson(llvm::StringRef text, llvm::StringRef name);
/// These leave any fault in `json`. `what` names the value.
uint32_t readWholeNumber(JsonFile &json, JsonValue value, llvm::StringRef what,
                         uint32_t most = UINT32_MAX);
llvm::StringRef readString(JsonFile &json, JsonValue value, llvm::StringRef what);
void readJsonMessage(JsonFile &json, JsonValue object, google::protobuf::Message &message);

llvm::Error parseBinaryMessage(const std::string &bytes, llvm::StringRef name,
                               google::protobuf::Message &message);

/// These read JSON. `name` is the file that a message points at.
llvm::Expected<Problem> parseProblem(llvm::StringRef json, llvm::StringRef name);
llvm::Expected<Solution> parseSolution(llvm::StringRef json, llvm::StringRef name);

/// The bytes of a file, which are JSON or binary protobuf as `isBinaryPath` says.
llvm::Expected<Solution> decodeSolution(std::string bytes, llvm::StringRef path);

} // namespace braid::placement
