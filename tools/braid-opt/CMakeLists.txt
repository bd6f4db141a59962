braid_tool(braid-opt MLIR SHARED_LLVM
  SOURCES Main.cpp
  USES braid_ir_support braid_pipelines)
# A plugin calls into the dialects and analyses that this executable holds, even those parts that
# no pass here uses.
set_target_properties(braid-opt PROPERTIES ENABLE_EXPORTS ON)
target_link_options(braid-opt PRIVATE "LINKER:--undefined-glob=_ZN5braid*")
# Debian keeps libMLIR.so off the loader's path.
set_target_properties(braid-opt PROPERTIES INSTALL_RPATH "${LLVM_LIBRARY_DIR}")
