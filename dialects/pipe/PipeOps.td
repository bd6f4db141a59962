//===- PipeOps.td - Every op of the pipe dialect -----------*- tablegen -*-===//

include "dialects/pipe/ProgramOps.td"
include "dialects/pipe/ValueOps.td"
include "dialects/pipe/StateOps.td"
include "dialects/pipe/TableOps.td"
include "dialects/pipe/PacketOps.td"
include "dialects/pipe/UnitOps.td"
