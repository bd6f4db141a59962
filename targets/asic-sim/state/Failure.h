//===- Failure.h - Errors that have no place in a file yet ----------------===//

#pragma once

#include "llvm/ADT/Twine.h"
#include "llvm/Support/Error.h"

namespace braid::sim {

/// Whoever read the command that failed adds its file and line.
inline llvm::Error failure(const llvm::Twine &message) { return llvm::createStringError(message); }

} // namespace braid::sim
