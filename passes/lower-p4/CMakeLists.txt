braid_library(braid_lower_p4 MLIR
  SOURCES
    LowerP4.cpp
    core/Arithmetic.cpp
    core/Calls.cpp
    core/Cleanup.cpp
    core/ControlFlow.cpp
    core/Deparsers.cpp
    core/Expressions.cpp
    core/Externs.cpp
    core/Keysets.cpp
    core/Layout.cpp
    core/Lowering.cpp
    core/Packet.cpp
    core/Parsers.cpp
    core/PipeBuilder.cpp
    core/Places.cpp
    core/Tables.cpp
    psa/Externs.cpp
    psa/PathMetadata.cpp
    psa/Pipeline.cpp
    psa/Rules.cpp
    psa/RunningSum.cpp
    v1model/Externs.cpp
    v1model/Pipeline.cpp
  USES braid_ir_support braid_p4_dialect braid_pipe_dialect braid_support)
