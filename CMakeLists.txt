cmake_minimum_required(VERSION 3.25)
# find_package(MLIR) runs C feature checks, so C is enabled too.
project(Braid VERSION 0.1.0 LANGUAGES C CXX)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(BraidToolchain)
include(BraidDependencies)
include(BraidTargets)

# Each folder may use only the folders above it.
add_subdirectory(support)
add_subdirectory(proto)
add_subdirectory(placement)
add_subdirectory(dialects)
add_subdirectory(frontends)
add_subdirectory(passes)
add_subdirectory(targets)
add_subdirectory(driver)
add_subdirectory(server)
add_subdirectory(tools)
add_subdirectory(examples/learning)
include(BraidInstall)

option(BRAID_BUILD_TESTS "Build the tests" ON)
if(BRAID_BUILD_TESTS)
  add_subdirectory(test)
endif()
