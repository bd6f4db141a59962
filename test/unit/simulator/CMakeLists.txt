set(generated "${CMAKE_CURRENT_BINARY_DIR}/names")
add_custom_command(
  OUTPUT "${generated}.h" "${generated}.braid"
  COMMAND braidc "${CMAKE_CURRENT_SOURCE_DIR}/names.p4" --emit api -o "${generated}.h"
  COMMAND braidc "${CMAKE_CURRENT_SOURCE_DIR}/names.p4" --target rmt-xl -q -o "${generated}.braid"
  DEPENDS braidc names.p4)

braid_unit_test(simulator
  SOURCES LibraryTest.cpp "${generated}.h"
  USES braid_api braid_sim_control)
target_compile_definitions(simulator-test PRIVATE NAMES_CONFIG="${generated}.braid")
