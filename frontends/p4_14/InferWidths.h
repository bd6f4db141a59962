//===- InferWidths.h - Give each action parameter a type ------------------===//

#pragma once

#include "frontends/common/Diagnostics.h"
#include "frontends/p4_14/Ast.h"

namespace braid::p4_14 {

/// A parameter is as wide as the widest thing that it is stored in, indexes or is compared with,
/// also through the actions that it is passed to. These are p4c's widths, which controllers and
/// their entries were written for. Expects a program that was checked without errors.
void inferWidths(Program &program, frontend::DiagnosticEngine &diagnostics);

} // namespace braid::p4_14
