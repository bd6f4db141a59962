//===- ParserRows.h - What mapped states take of the parser ---------------===//

#pragma once

#include "passes/optimize/Transforms.h"
#include "proto/chip.pb.h"

namespace braid::pipe {

/// The amount, if it is a constant that a state can hold beside others.
std::optional<uint32_t> fixedLengthOf(AdvanceOp advance);

/// A misfit if the parsers of one side need more TCAM rows than the chip has.
llvm::LogicalResult checkParserRows(ProgramOp program, const v1::Chip &chip,
                                    Statistics &statistics);

} // namespace braid::pipe
