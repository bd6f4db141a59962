braid_unit_test(dialects MLIR SOURCES DialectsTest.cpp
  USES braid_ir_support braid_p4_dialect braid_pipe_dialect)
