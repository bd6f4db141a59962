braid_library(braid_pipe_analysis MLIR
  SOURCES
    Atom.cpp
    Condition.cpp
    ControlPlane.cpp
    DependencyGraph.cpp
    Instructions.cpp
    Target.cpp
    UnitExclusion.cpp
  USES braid_pipe_dialect braid_chip_geometry braid_chips braid_control_plane_proto)
