# A project of its own, which builds against an installed Braid. docs/extending.md walks through it.

cmake_minimum_required(VERSION 3.25)
project(BraidPluginExample LANGUAGES C CXX)

find_package(Braid 0.1 REQUIRED)

add_library(passes MODULE Passes.cpp)
target_link_libraries(passes PRIVATE Braid::Plugin)

add_executable(largest-first LargestFirst.cpp)
target_link_libraries(largest-first PRIVATE Braid::Placement)

add_executable(one-packet OnePacket.cpp)
target_link_libraries(one-packet PRIVATE Braid::Compiler Braid::Simulator)
