braid_library(braid_interpreter MLIR
  SOURCES
    Interpreter.cpp
    PacketOps.cpp
    PipeProgram.cpp
  USES braid_ir_support braid_pipe_analysis braid_sim_model braid_sim_state)
