# The generated parts of the manual, in the build tree's share/, laid out as they are installed.

set(share "${PROJECT_BINARY_DIR}/share")

# Man pages and shell completions, from the tools' own tables of flags.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
list(TRANSFORM BRAID_TOOLS REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE tool_files)
set(pages "${share}/man/man1/braidc.1")
add_custom_command(
  OUTPUT ${pages}
  COMMAND Python3::Interpreter "${PROJECT_SOURCE_DIR}/scripts/manual.py" "${share}" ${tool_files}
  DEPENDS scripts/manual.py ${BRAID_TOOLS})

# braid_reference(<page> <file.td> <mlir-tblgen flag>...)
function(braid_reference page input)
  set(output "${share}/doc/braid/docs/reference/${page}.md")
  set(depfile "${PROJECT_BINARY_DIR}/reference-${page}.d")
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${share}/doc/braid/docs/reference"
    COMMAND "${LLVM_TOOLS_BINARY_DIR}/mlir-tblgen" ${ARGN} -I "${PROJECT_SOURCE_DIR}"
            -I "${LLVM_INCLUDE_DIR}" "${input}" -o "${output}" -d "${depfile}"
    DEPENDS "${input}"
    DEPFILE "${depfile}")
  set(pages ${pages} "${output}" PARENT_SCOPE)
endfunction()

# Of a dialect's files, the one named after it includes all its ops.
file(GLOB op_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/dialects/*/*Ops.td")
foreach(file IN LISTS op_files)
  string(TOLOWER "${file}" lower)
  if(lower MATCHES "/([^/]+)/([^/]+)ops.td$" AND CMAKE_MATCH_1 STREQUAL CMAKE_MATCH_2)
    braid_reference(${CMAKE_MATCH_1}-ops "${file}" -gen-dialect-doc -dialect=${CMAKE_MATCH_1})
  endif()
endforeach()
file(GLOB pass_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/passes/*/Passes.td")
foreach(file IN LISTS pass_files)
  cmake_path(GET file PARENT_PATH folder)
  cmake_path(GET folder FILENAME phase)
  braid_reference(${phase}-passes "${file}" -gen-pass-doc)
endforeach()

add_custom_target(braid_manual ALL DEPENDS ${pages})
