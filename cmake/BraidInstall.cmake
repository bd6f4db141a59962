# `cmake --install`, in two components that are also the two Debian packages:
#
#   runtime      the tools, their manual and the examples
#   development  headers, libraries and find_package(Braid)

include(CMakePackageConfigHelpers)

# Appends the targets of a kind, from <folder> and those below it, to <list>.
function(braid_collect_targets list folder kind)
  get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL kind)
      list(APPEND ${list} ${target})
    endif()
  endforeach()
  get_directory_property(children DIRECTORY "${folder}" SUBDIRECTORIES)
  foreach(child IN LISTS children)
    braid_collect_targets(${list} "${child}" ${kind})
  endforeach()
  set(${list} "${${list}}" PARENT_SCOPE)
endfunction()

# The runtime component.

braid_collect_targets(BRAID_TOOLS tools EXECUTABLE)
list(REMOVE_ITEM BRAID_TOOLS braid-worker)
install(TARGETS ${BRAID_TOOLS} DESTINATION bin COMPONENT runtime)
install(TARGETS braid-worker DESTINATION libexec/braid COMPONENT runtime)

include(BraidManual)
install(DIRECTORY "${PROJECT_BINARY_DIR}/share/" DESTINATION share COMPONENT runtime)
install(FILES README.md DESTINATION share/doc/braid COMPONENT runtime)
install(DIRECTORY docs DESTINATION share/doc/braid COMPONENT runtime)
install(DIRECTORY examples DESTINATION share/braid COMPONENT runtime USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
install(DIRECTORY proto DESTINATION share/braid COMPONENT runtime FILES_MATCHING PATTERN *.proto)
install(FILES server/client/service-config.json DESTINATION share/braid COMPONENT runtime)
install(DIRECTORY targets/asic-sim/chips DESTINATION share/braid COMPONENT runtime
  FILES_MATCHING PATTERN *.textproto)

# The development component.

set(exported)
foreach(folder IN ITEMS support proto placement dialects frontends passes targets driver)
  braid_collect_targets(exported ${folder} STATIC_LIBRARY)
  install(DIRECTORY ${folder} "${PROJECT_BINARY_DIR}/${folder}"
    DESTINATION include/braid COMPONENT development
    FILES_MATCHING PATTERN *.h PATTERN *.h.inc PATTERN *.td
    PATTERN CMakeFiles EXCLUDE PATTERN service.* EXCLUDE PATTERN include EXCLUDE)
endforeach()
list(REMOVE_ITEM exported braid_service_proto)

# Plugin has only the headers: braid-opt holds the code, and must hold the only copy.
add_library(Plugin INTERFACE)
target_include_directories(Plugin INTERFACE ${LLVM_INCLUDE_DIRS})
target_compile_features(Plugin INTERFACE cxx_std_20)
foreach(name IN ITEMS Compiler Placement Simulator)
  add_library(${name} INTERFACE)
  target_link_libraries(${name} INTERFACE Plugin)
endforeach()
target_link_libraries(Compiler INTERFACE braid_driver)
target_link_libraries(Placement INTERFACE braid_placement_workbench)
target_link_libraries(Simulator INTERFACE braid_api braid_sim_files)
# These must follow Braid's own libraries on a link line.
foreach(library IN LISTS exported)
  target_link_libraries(${library} INTERFACE $<INSTALL_INTERFACE:LLVM>)
  get_target_property(pch ${library} PRECOMPILE_HEADERS_REUSE_FROM)
  if(pch STREQUAL braid_pch_Mlir)
    target_link_libraries(${library} INTERFACE $<INSTALL_INTERFACE:${LLVM_LIBRARY_DIR}/libMLIR.so>)
  endif()
endforeach()

install(TARGETS ${exported} Compiler Placement Plugin Simulator EXPORT Braid
  ARCHIVE DESTINATION lib/braid COMPONENT development
  INCLUDES DESTINATION include/braid)
install(EXPORT Braid NAMESPACE Braid:: FILE BraidExports.cmake
  DESTINATION lib/cmake/Braid COMPONENT development)
configure_package_config_file(cmake/BraidConfig.cmake.in BraidConfig.cmake
  INSTALL_DESTINATION lib/cmake/Braid)
write_basic_package_version_file(BraidConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES "${PROJECT_BINARY_DIR}/BraidConfig.cmake"
              "${PROJECT_BINARY_DIR}/BraidConfigVersion.cmake"
  DESTINATION lib/cmake/Braid COMPONENT development)

# The packages.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Braid project" CACHE STRING "The packages' maintainer")
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}/packages")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "compiler and simulator for programmable switches")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)

set(CPACK_DEBIAN_RUNTIME_PACKAGE_NAME braid)
set(CPACK_DEBIAN_RUNTIME_DESCRIPTION
  "Compiles P4-14, P4-16 and NPL for RMT chips, and runs the result cycle by cycle.")
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SHLIBDEPS ON)
# dpkg-shlibdeps cannot see CBC, which is opened at run time.
set(CPACK_DEBIAN_RUNTIME_PACKAGE_DEPENDS coinor-libcbc3)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_RECOMMENDS python3)

set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME braid-dev)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "Headers and libraries, for plugins and other tools.")
string(JOIN ", " CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS "braid (= ${PROJECT_VERSION})"
  libmlir-${LLVM_VERSION_MAJOR}-dev llvm-${LLVM_VERSION_MAJOR}-dev mlir-${LLVM_VERSION_MAJOR}-tools
  libprotobuf-dev libzstd-dev zlib1g-dev)
include(CPack)
