braid_library(braid_ir_support MLIR
  SOURCES IrSupport.cpp
  USES braid_support)

add_subdirectory(p4)
add_subdirectory(pipe)
add_subdirectory(npl)
