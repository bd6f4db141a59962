braid_tool(braid-server
  SOURCES Main.cpp
  USES braid_server)
set_target_properties(braid-server PROPERTIES BRAID_SHARED_RUNTIME ON)
