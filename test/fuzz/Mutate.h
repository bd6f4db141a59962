//===- Mutate.h - Changes to an input that keep its form ------------------===//
//
// Nearly every change of a byte ends in a syntax error, and so tests nothing after the parser.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "placement/Random.h"

#include "llvm/ADT/StringRef.h"

#include <google/protobuf/message.h>

namespace braid::fuzz {

using placement::Random;

/// Changes a number, a name, an operator, a bracketed group or a line, mostly for one of its kind.
std::string mutateText(llvm::StringRef text, Random &random);

/// Puts a few lines of `other` into `text`.
std::string spliceLines(llvm::StringRef text, llvm::StringRef other, Random &random);

/// Sets, clears or repeats one field, at any depth.
void mutateMessage(google::protobuf::Message &message, Random &random);

} // namespace braid::fuzz
