braid_library(braid_sim_observers
  SOURCES Explainer.cpp FieldIndex.cpp Tracer.cpp
  USES braid_sim_control)
