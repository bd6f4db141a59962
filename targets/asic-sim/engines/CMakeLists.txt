braid_library(braid_sim_engines
  SOURCES AutoEngine.cpp Engines.cpp
  USES braid_sim_jit braid_sim_step)
