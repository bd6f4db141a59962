braid_library(braid_frontend_common MLIR
  SOURCES
    Condition.cpp
    Diagnostics.cpp
    Frontend.cpp
    Lexer.cpp
    MacroExpander.cpp
    ParserBase.cpp
    Preprocessor.cpp
    SourceManager.cpp
  USES braid_support)
