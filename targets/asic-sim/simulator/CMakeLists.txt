braid_library(braid_simulator
  SOURCES Image.cpp Simulator.cpp
  USES braid_config_file braid_sim_engines)
