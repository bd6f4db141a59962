braid_tool(braid-client
  SOURCES Main.cpp
  USES braid_client braid_command_line)
set_target_properties(braid-client PROPERTIES BRAID_SHARED_RUNTIME ON)
