braid_library(braid_pipe_dialect MLIR
  SOURCES
    Bits.cpp
    BuildGauge.cpp
    PacketOps.cpp
    PipeDialect.cpp
    ProgramOps.cpp
    StateOps.cpp
    TableOps.cpp
    ValueOps.cpp)

braid_tablegen(braid_pipe_dialect PipeOps.td PipeDialect.h.inc -gen-dialect-decls -dialect=pipe)
braid_tablegen(braid_pipe_dialect PipeOps.td PipeDialect.cpp.inc -gen-dialect-defs -dialect=pipe)
braid_tablegen(braid_pipe_dialect PipeOps.td PipeEnums.h.inc -gen-enum-decls)
braid_tablegen(braid_pipe_dialect PipeOps.td PipeEnums.cpp.inc -gen-enum-defs)
braid_tablegen(braid_pipe_dialect UnitOps.td PipeInterfaces.h.inc -gen-op-interface-decls)
braid_tablegen(braid_pipe_dialect UnitOps.td PipeInterfaces.cpp.inc -gen-op-interface-defs)
braid_tablegen(braid_pipe_dialect PipeOps.td PipeOps.h.inc -gen-op-decls)
braid_tablegen(braid_pipe_dialect PipeOps.td PipeOps.cpp.inc -gen-op-defs)
