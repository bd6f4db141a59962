braid_library(braid_optimize MLIR
  SOURCES
    FieldFlow.cpp
    HeaderExclusion.cpp
    HoistDefaults.cpp
    KnownValues.cpp
    Liveness.cpp
    MergeTables.cpp
    NarrowFields.cpp
    Passes.cpp
    ProgramIndex.cpp
    PropagateFields.cpp
    RemoveDeadCode.cpp
    SimplifyParsers.cpp
    SimplifyTables.cpp
    SimplifyValue.cpp
    TableFacts.cpp
    TallyIncrements.cpp
  USES braid_pipe_dialect)

braid_tablegen(braid_optimize Passes.td Passes.h.inc -gen-pass-decls -name Optimize)
