braid_tool(braid-place
  SOURCES Commands.cpp Compare.cpp Main.cpp
  USES braid_chips braid_placement_workbench)
