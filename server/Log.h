//===- Log.h - One JSON object a line, on standard error ------------------===//

#pragma once

#include "llvm/Support/JSON.h"

namespace braid::service {

/// Nothing that a client sent may be among `fields`: a log holds no token and no source text.
void logEvent(llvm::StringRef event,
              std::initializer_list<std::pair<llvm::StringRef, llvm::json::Value>> fields = {});

} // namespace braid::service
