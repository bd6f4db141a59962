braid_tool(braid-worker
  SOURCES Main.cpp
  USES braid_worker)
# Only the server runs it, and looks for it here, in a build tree as in an installed one.
set_target_properties(braid-worker PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/libexec/braid")
