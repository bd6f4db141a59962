//===- ConfigFile.h - A config as the bytes of a file ---------------------===//
//
// Protobuf reads many damaged or cut messages without complaint, so the file
// frames the message with a mark, a length and a checksum.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/config.pb.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <string>

namespace braid {

constexpr uint32_t configFormatVersion = 1;

bool looksLikeConfig(llvm::StringRef bytes);

std::string encodeConfig(const v1::Config &config);

/// Checks the frame and the format version, and not the contents: the loader does that.
llvm::Error decodeConfig(llvm::StringRef bytes, v1::Config &config);

} // namespace braid
