braid_library(braid_support
  SOURCES
    AtomicFile.cpp
    Diagnostic.cpp
    Flags.cpp
    Json.cpp
    Numbers.cpp
    Subprocess.cpp
    Suggest.cpp
    TextFile.cpp)
set_source_files_properties(Flags.cpp PROPERTIES
  COMPILE_DEFINITIONS BRAID_VERSION="${PROJECT_VERSION}")
