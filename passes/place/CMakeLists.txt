braid_library(braid_place MLIR
  SOURCES
    ClearLateFields.cpp
    Demands.cpp
    GraphFormats.cpp
    Passes.cpp
    PlaceTables.cpp
    Problem.cpp
    ReportMisfit.cpp
    ShortenLives.cpp
  USES braid_config_proto braid_map braid_placement)

braid_tablegen(braid_place Passes.td Passes.h.inc -gen-pass-decls -name Place)
