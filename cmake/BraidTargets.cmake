# The functions with which each folder declares its targets.

# Two precompiled headers, each built once and reused by every target of its kind.
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/empty.cpp" CONTENT "")
foreach(kind IN ITEMS Llvm Mlir)
  add_library(braid_pch_${kind} OBJECT "${PROJECT_BINARY_DIR}/empty.cpp")
  target_precompile_headers(braid_pch_${kind} PRIVATE "${PROJECT_SOURCE_DIR}/cmake/${kind}Pch.h")
endforeach()

function(braid_use_pch target uses_mlir)
  if(uses_mlir)
    target_precompile_headers(${target} REUSE_FROM braid_pch_Mlir)
  else()
    target_precompile_headers(${target} REUSE_FROM braid_pch_Llvm)
  endif()
endfunction()

# braid_library(<name> [MLIR] SOURCES <file>... [USES <library>...])
function(braid_library name)
  cmake_parse_arguments(ARG "MLIR" "" "SOURCES;USES" ${ARGN})
  add_library(${name} STATIC ${ARG_SOURCES})
  target_link_libraries(${name} PUBLIC ${ARG_USES})
  braid_use_pch(${name} ${ARG_MLIR})
endfunction()

# braid_tool(<name> [MLIR] [SHARED_LLVM] SOURCES <file>... [USES <library>...])
function(braid_tool name)
  cmake_parse_arguments(ARG "MLIR;SHARED_LLVM" "" "SOURCES;USES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_USES}
    $<IF:$<BOOL:${ARG_SHARED_LLVM}>,braid_shared_llvm,braid_static_llvm>)
  braid_use_pch(${name} ${ARG_MLIR})
endfunction()

# braid_tablegen(<target> <file.td> <output> <mlir-tblgen flag>...)
# Generates <output> beside the mirror of this folder in the build tree, for <target>.
function(braid_tablegen target input output)
  set(generated "${CMAKE_CURRENT_BINARY_DIR}/${output}")
  add_custom_command(
    OUTPUT "${generated}"
    COMMAND "${LLVM_TOOLS_BINARY_DIR}/mlir-tblgen" ${ARGN} -I "${PROJECT_SOURCE_DIR}"
            -I "${LLVM_INCLUDE_DIR}" "${CMAKE_CURRENT_SOURCE_DIR}/${input}"
            --write-if-changed -o "${generated}" -d "${generated}.d"
    DEPENDS "${input}"
    DEPFILE "${generated}.d")
  target_sources(${target} PRIVATE "${generated}")
endfunction()

# braid_embed(<target> <file>...)
# Turns each file into <file>.inc, a string literal that <target> can include.
function(braid_embed target)
  foreach(file IN LISTS ARGN)
    set(generated "${CMAKE_CURRENT_BINARY_DIR}/${file}.inc")
    add_custom_command(
      OUTPUT "${generated}"
      COMMAND "${CMAKE_COMMAND}" "-DINPUT=${CMAKE_CURRENT_SOURCE_DIR}/${file}"
              "-DOUTPUT=${generated}" -P "${PROJECT_SOURCE_DIR}/cmake/Embed.cmake"
      DEPENDS "${file}" "${PROJECT_SOURCE_DIR}/cmake/Embed.cmake")
    target_sources(${target} PRIVATE "${generated}")
  endforeach()
endfunction()

# braid_proto(<name> <file.proto> [USES <proto library>...])
function(braid_proto name file)
  cmake_parse_arguments(ARG "" "" "USES" ${ARGN})
  get_filename_component(stem "${file}" NAME_WE)
  set(generated "${CMAKE_CURRENT_BINARY_DIR}/${stem}.pb")
  add_custom_command(
    OUTPUT "${generated}.cc" "${generated}.h"
    COMMAND protobuf::protoc -I "${PROJECT_SOURCE_DIR}" --cpp_out "${PROJECT_BINARY_DIR}"
            "${CMAKE_CURRENT_SOURCE_DIR}/${file}"
    DEPENDS "${file}")
  add_library(${name} STATIC "${generated}.cc")
  target_compile_options(${name} PRIVATE -w)
  target_link_libraries(${name} PUBLIC protobuf::libprotobuf ${ARG_USES})
endfunction()
