braid_library(braid_frontend_npl MLIR
  SOURCES
    Annotations.cpp
    EmitBlocks.cpp
    EmitCalls.cpp
    EmitDeclarations.cpp
    EmitEditor.cpp
    EmitStatements.cpp
    EmitStructs.cpp
    EmitValues.cpp
    Import.cpp
    Parser.cpp
    References.cpp
    Terms.cpp
  USES braid_frontend_common braid_npl_dialect)
braid_embed(braid_frontend_npl built_in.npl)
