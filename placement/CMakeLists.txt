# CBC is opened at run time, so only its header is needed here.
braid_library(braid_placement
  SOURCES
    Bounds.cpp
    Formats.cpp
    Frugal.cpp
    Misfit.cpp
    Model.cpp
    Packing.cpp
    Placement.cpp
    Verifier.cpp
    placers/Cbc.cpp
    placers/Exec.cpp
    placers/Greedy.cpp
    placers/Ilp.cpp
    placers/LinearProgram.cpp
    placers/Mutator.cpp
    placers/Repacker.cpp
    placers/Scheduler.cpp
    placers/Search.cpp
    placers/Timing.cpp
  USES braid_message_size braid_placement_proto braid_support ${CMAKE_DL_LIBS})

braid_library(braid_placement_workbench
  SOURCES
    workbench/Comparison.cpp
    workbench/Generator.cpp
    workbench/Plots.cpp
    workbench/TableGraph.cpp
    workbench/Targets.cpp
  USES braid_chip_proto braid_placement)
