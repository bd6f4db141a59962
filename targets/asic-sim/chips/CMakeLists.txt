braid_library(braid_chips
  SOURCES Chips.cpp
  USES braid_chip_proto braid_support)

# Presets are built in as encoded messages: parsing text would cost every run a millisecond.
foreach(preset IN ITEMS rmt rmt12 rmt-xl)
  set(generated "${CMAKE_CURRENT_BINARY_DIR}/${preset}.inc")
  add_custom_command(
    OUTPUT "${generated}"
    COMMAND protobuf::protoc -I "${PROJECT_SOURCE_DIR}" --encode braid.v1.Chip proto/chip.proto
            < "${CMAKE_CURRENT_SOURCE_DIR}/${preset}.textproto" > "${preset}.bin"
    COMMAND od -An -v -tu1 "${preset}.bin" | sed "s/[0-9]\\+/&,/g" > "${generated}"
    DEPENDS "${preset}.textproto" "${PROJECT_SOURCE_DIR}/proto/chip.proto"
    VERBATIM)
  target_sources(braid_chips PRIVATE "${generated}")
endforeach()
