braid_library(braid_sim_files
  SOURCES JsonLines.cpp PcapReader.cpp PcapWriter.cpp Stats.cpp
  USES braid_sim_control)
