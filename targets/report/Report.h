//===- Report.h - How a program fits its chip -----------------------------===//

#pragma once

#include "placement/Placement.h"
#include "proto/config.pb.h"

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"

#include <string>
#include <vector>

namespace braid::report {

/// Where a unit was written. Line 0 means nowhere.
struct Origin {
  std::string file;
  unsigned line = 0;
};

/// What a compile found out. For a program that does not fit, that may be little.
struct Subject {
  std::string program;
  const v1::Chip &chip;
  /// Its tables are the program's units. Empty if the compile stopped before placement.
  const placement::Problem &problem;
  /// One for each of those.
  std::vector<Origin> origins;
  const placement::Result &placement;
  /// Null unless the program fits.
  const v1::Config *config = nullptr;
  /// Why it does not, as printed.
  std::string errors;
};

std::string toJson(const Subject &subject);

/// One page that needs no other file. It shows each source file for which `textOf` has text.
std::string toHtml(const Subject &subject,
                   llvm::function_ref<llvm::StringRef(llvm::StringRef file)> textOf);

/// Two lines for a terminal, on a program that fits.
std::string summarize(const Subject &subject);

} // namespace braid::report
