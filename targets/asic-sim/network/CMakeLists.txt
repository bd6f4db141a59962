braid_library(braid_sim_network
  SOURCES Network.cpp Topology.cpp
  USES braid_sim_control)
