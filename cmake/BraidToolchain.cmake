# Language level, warnings and code generation flags for every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(BRAID_CCACHE ccache)
if(BRAID_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without this sloppiness ccache skips every file that uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER
    env CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime
    "${BRAID_CCACHE}")
  add_compile_options("SHELL:-Xclang -fno-pch-timestamp")
endif()

add_compile_options(
  -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers -Wimplicit-fallthrough -Werror
  -fno-exceptions -ffunction-sections -fdata-sections)
add_link_options(-fuse-ld=lld -Wl,--gc-sections -Wl,--as-needed)

option(BRAID_SANITIZE "Build with ASan and UBSan" OFF)
if(BRAID_SANITIZE)
  add_compile_options(-O1 -gline-tables-only
    -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

option(BRAID_FUZZ "Build braid-fuzz. Without BRAID_SANITIZE it has no coverage to steer by" OFF)
if(BRAID_FUZZ AND BRAID_SANITIZE)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

include_directories("${PROJECT_SOURCE_DIR}")
# Generated code is not ours to lint.
include_directories(SYSTEM "${PROJECT_BINARY_DIR}")
