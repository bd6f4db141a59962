braid_library(braid_sim_loader
  SOURCES
    CheckForm.cpp
    CheckHazards.cpp
    CheckResources.cpp
    Exclusion.cpp
    Loader.cpp
    Operands.cpp
    StageTiming.cpp
    StateUse.cpp
  USES braid_chip_geometry braid_chips braid_config_proto braid_sim_state)
