braid_library(braid_sim_model
  SOURCES Arrivals.cpp ExpressLane.cpp Statistics.cpp Switch.cpp TrafficManager.cpp
  USES braid_sim_state braid_support)
