braid_library(braid_parallelize MLIR
  SOURCES
    AtomFitter.cpp
    ChainBranches.cpp
    DeferWrites.cpp
    Effects.cpp
    Fields.cpp
    FlattenBranches.cpp
    FormAtoms.cpp
    FormBranches.cpp
    FormConditions.cpp
    FormUnits.cpp
    Legalize.cpp
    LocalizeValues.cpp
    Logic.cpp
    MergeSteps.cpp
    Passes.cpp
    Pieces.cpp
    Reassociate.cpp
    Size.cpp
    Speculate.cpp
    SplitDeparsers.cpp
    SplitSteps.cpp
    SplitWords.cpp
    StraightLine.cpp
    TabulateShifts.cpp
    Timeline.cpp
    Units.cpp
  USES braid_pipe_analysis braid_optimize braid_chips)

braid_tablegen(braid_parallelize Passes.td Passes.h.inc -gen-pass-decls -name Parallelize)
