//===- ReportMisfit.cpp - A placement misfit, in terms of the source ------===//

#include "passes/analysis/Target.h"
#include "passes/place/PlaceTables.h"

using namespace mlir;
using Dependency = braid::v1::PlacementProblem::Dependency;

namespace braid::pipe {
namespace {

void describeLink(const placement::Misfit::Link &link, bool isFirst, Diagnostic &note) {
  note << "`" << link.table() << "` ";
  if (isFirst)
    note << "starts the chain";
  else if (link.kind() == Dependency::MATCH)
    note << "must wait a stage to read";
  else if (link.kind() == Dependency::ACTION)
    note << "must wait a stage to act on";
  else if (link.kind() == Dependency::REVERSE_MATCH)
    note << "cannot come earlier, since it changes";
  else if (link.kind() == Dependency::SUCCESSOR && link.cause().empty())
    note << "depends on that outcome";
  else
    note << "shares with it";
  if (!link.cause().empty()) {
    auto [field, rest] = StringRef(link.cause()).split(", ");
    note << " `" << field << "`" << (rest.empty() ? "" : ", ") << rest;
  }
  if (link.stages() > 1)
    note << "; its entries fill " << link.stages() << " stages";
}

} // namespace

void reportMisfit(ProgramOp program, const placement::Misfit &misfit) {
  llvm::StringMap<Operation *> units;
  for (UnitInterface unit : unitsOf(program))
    units[unit.getUnitName()] = unit;
  Operation *culprit = program;
  if (!misfit.chain().empty())
    culprit = units.at(misfit.chain().rbegin()->table());
  else if (!misfit.shortage().users().empty())
    culprit = units.at(misfit.shortage().users(0).table());

  InFlightDiagnostic error = emitMisfit(culprit)
                             << "the program does not fit: " << misfit.message();
  for (auto [number, link] : llvm::enumerate(misfit.chain()))
    describeLink(link, number == 0, error.attachNote(units.at(link.table())->getLoc()));
  for (const placement::Misfit::User &user : misfit.shortage().users())
    error.attachNote(units.at(user.table())->getLoc())
        << "`" << user.table() << "` takes " << user.amount() << " of `"
        << misfit.shortage().resource() << "`";
  Diagnostic &verdict = error.attachNote(UnknownLoc::get(program.getContext()));
  verdict << (misfit.proved() ? "this is proved"
                              : "this is not proved: the search gave up, and `--time-limit` or "
                                "`--placer ilp` may still find a fit");
  if (!misfit.advice().empty())
    verdict << "; to fit, " << misfit.advice();
}

} // namespace braid::pipe
