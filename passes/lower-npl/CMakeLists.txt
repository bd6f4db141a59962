braid_library(braid_lower_npl MLIR
  SOURCES
    DynamicTables.cpp
    Editor.cpp
    Headers.cpp
    LowerNpl.cpp
    Parsers.cpp
    PipeBuilder.cpp
    Registers.cpp
    SpecialFunctions.cpp
    Statements.cpp
    Tables.cpp
    Trips.cpp
    Values.cpp
    WireOrder.cpp
  USES braid_ir_support braid_npl_dialect braid_pipe_dialect braid_support)
