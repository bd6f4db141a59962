braid_library(braid_sim_control
  SOURCES
    CellCommands.cpp
    Command.cpp
    Completion.cpp
    Console.cpp
    Names.cpp
    NplCommands.cpp
    ProfileCommands.cpp
    RunCommands.cpp
    RuntimeJson.cpp
    Stf.cpp
    TableCommands.cpp
    TrafficCommands.cpp
    Values.cpp
  USES braid_simulator)
