//===- HeaderOrder.h - The order in which headers are deparsed ------------===//

#pragma once

#include "frontends/p4_14/Ast.h"

namespace braid::p4_14 {

/// The headers and stack elements that the parser can extract, each once, in an order that agrees
/// with the parse graph.
std::vector<HeaderRef> deparseOrder(const Program &program);

/// The states marked `@pragma packet_entry`, by name. The nth starts the packets whose
/// `instance_type` is n, counting from 1.
std::vector<const ParserState *> entryStates(const Program &program);

} // namespace braid::p4_14
