//===- Reports.h - The reports and the summary of a compile ---------------===//

#pragma once

#include "driver/Compilation.h"
#include "targets/report/Report.h"

namespace braid {

/// Adds the reports that the request names to the result, and the summary if the program fits.
/// `units` holds the op behind each table of the subject's problem.
void addReports(Compilation &compilation, report::Subject subject,
                llvm::ArrayRef<mlir::Operation *> units);

} // namespace braid
