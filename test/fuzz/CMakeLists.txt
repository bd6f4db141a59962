braid_tool(braid-fuzz
  SOURCES Fuzz.cpp Mutate.cpp ../../server/Address.cpp ../../tools/braid-sim/Images.cpp
  USES braid_command_line braid_driver braid_interpreter braid_placement_workbench braid_sim_files
       braid_sim_network)
target_link_options(braid-fuzz PRIVATE -fsanitize=fuzzer)
set_target_properties(braid-fuzz PROPERTIES BRAID_SHARED_RUNTIME ON)
# The mutators' own branches say nothing about an input.
set_source_files_properties(Mutate.cpp PROPERTIES
  COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link SKIP_PRECOMPILE_HEADERS ON)
