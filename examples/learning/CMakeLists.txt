set(header "${CMAKE_CURRENT_BINARY_DIR}/learning.h")
add_custom_command(
  OUTPUT "${header}"
  COMMAND braidc "${CMAKE_CURRENT_SOURCE_DIR}/learning.p4" --emit api -o "${header}"
  DEPENDS braidc learning.p4)

braid_tool(learning-controller
  SOURCES Controller.cpp "${header}"
  USES braid_api)
