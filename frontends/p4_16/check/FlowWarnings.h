//===- FlowWarnings.h - Warn about reads that cannot give a defined value -===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/p4_16/check/Program.h"

namespace braid::p4_16 {

/// For a parser or control, with its actions and tables.
void warnAboutFlow(const ast::ObjectDecl &decl, const Instance &block,
                   const frontend::SourceManager &sources, frontend::DiagnosticEngine &diagnostics);
/// For a function, or an action at top level.
void warnAboutFlow(const Callable &callable, const frontend::SourceManager &sources,
                   frontend::DiagnosticEngine &diagnostics);

} // namespace braid::p4_16
