braid_proto(braid_placement_proto placement.proto)
braid_proto(braid_chip_proto chip.proto)
braid_proto(braid_control_plane_proto control_plane.proto)
braid_proto(braid_config_proto config.proto USES braid_chip_proto braid_control_plane_proto)
braid_proto(braid_service_proto service.proto USES braid_chip_proto braid_placement_proto)

braid_library(braid_chip_geometry
  SOURCES ChipGeometry.cpp
  USES braid_chip_proto braid_control_plane_proto)

braid_library(braid_message_size
  SOURCES MessageSize.cpp
  USES braid_support protobuf::libprotobuf)

braid_library(braid_config_file
  SOURCES ConfigFile.cpp
  USES braid_config_proto braid_message_size z)
