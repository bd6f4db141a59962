braid_library(braid_map MLIR
  SOURCES
    AllocatePhv.cpp
    BranchParsers.cpp
    CheckPhv.cpp
    FieldUse.cpp
    KeyConditions.cpp
    Overlays.cpp
    PackPhv.cpp
    ParserEditor.cpp
    ParserRows.cpp
    Passes.cpp
    Phv.cpp
    ScheduleParsers.cpp
    SplitParserKeys.cpp
    SplitState.cpp
  USES braid_optimize braid_parallelize braid_pipe_analysis)

braid_tablegen(braid_map Passes.td Passes.h.inc -gen-pass-decls -name Map)
