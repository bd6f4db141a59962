braid_library(braid_emit MLIR
  SOURCES
    CodeEmitter.cpp
    EmitConfig.cpp
    EmitDeparser.cpp
    EmitParser.cpp
  USES braid_config_proto braid_place)
