//===- Preprocessor.h - The C preprocessor, on tokens ---------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/common/SourceManager.h"
#include "frontends/common/Token.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/raw_ostream.h"

#include <string>
#include <vector>

namespace braid::frontend {

constexpr unsigned maxIncludeDepth = 200;
constexpr unsigned maxIncludes = 100'000;
/// Macro calls inside the arguments of macro calls.
constexpr unsigned maxMacroNesting = 256;
/// Tokens read from files, plus those that macros make on the way.
constexpr uint64_t maxTokens = 2'000'000;
/// A token counts once more for each of these, as a macro can repeat a long string.
constexpr unsigned bytesPerToken = 256;
/// Text that a conditional leaves out counts too.
constexpr unsigned skippedBytesPerToken = 32;
constexpr unsigned maxNameBytes = 1024;
/// Text made by `#` and `##`.
constexpr uint64_t maxMadeBytes = uint64_t{64} << 20;

/// `-D NAME`, `-D NAME=VALUE`, `-D 'NAME(x)=VALUE'` or `-U NAME`.
struct MacroOption {
  std::string text;
  bool isUndefine = false;
};

/// Preprocesses `mainFile`. The last token of the result is `End`, even after an error.
std::vector<Token> preprocess(SourceFile &mainFile, llvm::ArrayRef<MacroOption> macros,
                              SourceManager &sources, DiagnosticEngine &diagnostics);

/// Prints tokens as source text, with `#line` wherever the file changes.
void printTokens(llvm::ArrayRef<Token> tokens, const SourceManager &sources,
                 llvm::raw_ostream &out);

} // namespace braid::frontend
