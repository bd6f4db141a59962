braid_library(braid_sim_step
  SOURCES Execute.cpp PacketBits.cpp StepEngine.cpp TripRunner.cpp
  USES braid_sim_loader braid_sim_model braid_sim_state)
