# The compiler writes the header, and needs nothing of the simulator to do so.
braid_library(braid_api_header
  SOURCES Header.cpp Signature.cpp
  USES braid_control_plane_proto)

# What a controller links.
braid_library(braid_api
  SOURCES Api.cpp
  USES braid_api_header braid_simulator)
