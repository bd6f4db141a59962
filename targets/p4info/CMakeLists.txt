braid_proto(braid_p4info_proto p4info.proto)

braid_library(braid_p4info MLIR
  SOURCES
    Annotations.cpp
    Formats.cpp
    Names.cpp
    Objects.cpp
    P4Info.cpp
    Types.cpp
  USES braid_p4_dialect braid_p4info_proto)

# The schema as data, for Formats.cpp.
set(schema "${CMAKE_CURRENT_BINARY_DIR}/Schema")
add_custom_command(
  OUTPUT "${schema}.inc"
  COMMAND protobuf::protoc -I "${CMAKE_CURRENT_SOURCE_DIR}" -o "${schema}.bin" p4info.proto
  COMMAND "${CMAKE_COMMAND}" "-DINPUT=${schema}.bin" "-DOUTPUT=${schema}.inc"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/EmbedSchema.cmake"
  DEPENDS p4info.proto EmbedSchema.cmake)
target_sources(braid_p4info PRIVATE "${schema}.inc")
