//===- MessageSize.h - Refuse a message that would fill the memory --------===//

#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <google/protobuf/message.h>

namespace braid {

/// Two bytes of a file can make an object of hundreds. This fails if parsing `bytes` into `message`
/// would take more memory than the limit; other faults are left to the parser.
llvm::Error checkParsedSize(llvm::StringRef bytes, const google::protobuf::Message &message);

} // namespace braid
