braid_library(braid_command_line
  SOURCES CommandLine.cpp
  USES braid_support)

braid_library(braid_pipelines MLIR
  SOURCES Pipelines.cpp
  USES
    braid_lower_npl
    braid_lower_p4
    braid_optimize
    braid_parallelize
    braid_pipe_dialect
    braid_place
    braid_p4_dialect
)

braid_library(braid_driver MLIR
  SOURCES
    BackEnd.cpp
    Compilation.cpp
    Driver.cpp
    FrontEnds.cpp
    Import.cpp
    Reports.cpp
  USES
    braid_config_file
    braid_emit
    braid_api_header
    braid_ir_support
    braid_frontend_common
    braid_frontend_npl
    braid_frontend_p4_14
    braid_frontend_p4_16
    braid_p4info
    braid_pipelines
    braid_report
    braid_sim_loader
)
