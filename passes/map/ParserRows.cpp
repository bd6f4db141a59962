//===- ParserRows.cpp - What mapped states take of the parser -------------===//

#include "passes/map/ParserRows.h"

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Target.h"
#include "passes/map/LargestUsers.h"

using namespace mlir;

namespace braid::pipe {
namespace {

uint64_t rowsOf(StateOp state, SymbolTableCollection &symbols, ProgramOp program) {
  TransitionOp transition = state.getTransition();
  uint64_t rows = transition.getNextAttr() ? 1 : 0;
  for (CaseOp row : transition.getCases().getOps<CaseOp>())
    rows += row.getValueSetAttr()
                ? symbols.lookupSymbolIn<ValueSetOp>(program, row.getValueSetAttr()).getSize()
                : 1;
  rows = std::max<uint64_t>(rows, 1);

  // A variable field among others takes a state for each run of fields, after one for the check.
  for (ExtractOp extract : state.getOps<ExtractOp>()) {
    if (!extract.getVariableBits())
      continue;
    auto header = symbols.lookupSymbolIn<HeaderOp>(program, extract.getHeaderAttr());
    size_t variable = *header.getVariable(), members = header.getFields().size();
    if (members > 1)
      rows += 1 + (variable > 0) + (variable + 1 < members);
  }
  return rows;
}

} // namespace

std::optional<uint32_t> fixedLengthOf(AdvanceOp advance) {
  std::optional<APInt> bits = constantOf(advance.getBits());
  if (bits && bits->isIntN(20))
    return bits->getZExtValue();
  return std::nullopt;
}

LogicalResult checkParserRows(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  SymbolTableCollection symbols;
  for (Side side : bothSides) {
    LargestUsers users;
    ParserOp first;
    for (ParserOp parser : program.getOps<ParserOp>()) {
      if (parser.getSide() != side)
        continue;
      first = first ? first : parser;
      for (StateOp state : parser.getOps<StateOp>())
        users.add(state.getStateName().split('#').first, state.getLoc(),
                  rowsOf(state, symbols, program));
    }
    statistics["TCAM rows"] += users.total();
    if (users.total() <= chip.parser().tcam_rows())
      continue;
    InFlightDiagnostic error = emitMisfit(first)
                               << "the " << stringifySide(side) << " parser needs " << users.total()
                               << " TCAM rows, and `" << chip.name() << "` has "
                               << chip.parser().tcam_rows();
    users.attachNotes(error, "rows");
    error.attachNote() << "to fit, use fewer cases, shorter header stacks or "
                          "smaller value sets";
    return error;
  }
  return success();
}

} // namespace braid::pipe
