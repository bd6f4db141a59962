add_subdirectory(asic-sim)
add_subdirectory(interpreter)
add_subdirectory(p4info)
add_subdirectory(report)
