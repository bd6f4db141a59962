add_subdirectory(common)
add_subdirectory(p4_14)
add_subdirectory(p4_16)
add_subdirectory(npl)
