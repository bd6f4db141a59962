braid_tool(braidc
  SOURCES Main.cpp
  USES braid_command_line braid_driver)
