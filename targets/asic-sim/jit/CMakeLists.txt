braid_library(braid_sim_jit
  SOURCES
    Builder.cpp
    Containers.cpp
    GenerateAlu.cpp
    GenerateDeparser.cpp
    GenerateParser.cpp
    GeneratePipeline.cpp
    GenerateStages.cpp
    GenerateUnits.cpp
    JitEngine.cpp
    NativeCompiler.cpp
    Runtime.cpp
    TableUse.cpp
    Values.cpp
  USES braid_sim_step)
