braid_tool(braid-sim
  SOURCES Images.cpp Inputs.cpp Main.cpp Outputs.cpp Prompt.cpp Run.cpp
  USES braid_interpreter braid_sim_files braid_sim_network braid_sim_observers)
# LLVM's line editor is a thin layer over libedit, on which LLVM's own package depends.
target_link_libraries(braid-sim PRIVATE "${LLVM_LIBRARY_DIR}/libLLVMLineEditor.a" -l:libedit.so.2)
